package trace

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// chooseColumns gives each role a column, by the options or else by name.
func (t *table) chooseColumns(o *Options) {
	t.found = 0
	t.id = t.need(&idRole, o.IDColumn)
	t.date, t.suffix, t.hemispheres = absent, absent, [2]int{absent, absent}
	if parts := strings.SplitN(o.TimeColumn, "+", 3); len(parts) > 1 && t.named(o.TimeColumn) == absent {
		t.date, t.time = t.need(&dateRole, parts[0]), t.need(&timeRole, parts[1])
		if t.found = min(t.found, 2); len(parts) == 3 {
			t.suffix = t.given(parts[2], timeRole.flag)
		}
	} else {
		t.time = t.need(&timeRole, o.TimeColumn)
	}

	// Longitude and latitude say what they are, so they beat x and y unless their names are vague.
	quality := func(r *role, override string) int {
		candidates, rank := t.candidates(r)
		if i := t.named(override); i != absent {
			candidates, rank = []int{i}, r.rank(t.headings[i])
		}
		if len(candidates) == 0 || rank < 0 {
			return 0
		}
		return 2 - rank/guessRank
	}
	globe := quality(&longitudeRole, o.XColumn) + quality(&latitudeRole, o.YColumn)
	plane := quality(&xRole, o.XColumn) + quality(&yRole, o.YColumn)
	t.geographic = globe > 0 && (globe > plane || globe == plane && (o.Geo == nil || *o.Geo))
	if t.geographic {
		t.x, t.y = t.need(&longitudeRole, o.XColumn), t.need(&latitudeRole, o.YColumn)
	} else {
		t.x, t.y = t.need(&xRole, o.XColumn), t.need(&yRole, o.YColumn)
	}
	if t.x != absent && t.x == t.y {
		t.refuse("x and y cannot both be column %q", t.headings[t.x].text)
	}

	t.z, t.label = absent, absent
	if o.ZColumn != "" {
		t.z = t.given(o.ZColumn, zRole.flag)
	} else if candidates, _ := t.candidates(&zRole); len(candidates) == 1 {
		t.z = candidates[0]
	}
	if o.LabelColumn != "" {
		t.label = t.given(o.LabelColumn, "the assignment")
	}
}

// need returns the column for a role that the trace cannot do without.
func (t *table) need(r *role, override string) int {
	if override != "" {
		i := t.given(override, r.flag)
		if i != absent {
			t.found++
		}
		return i
	}
	candidates, rank := t.candidates(r)
	if len(candidates) == 0 {
		t.refuse("no column is named like the %s: choose one of %s with %s", r.name, t.list(nil), r.flag)
		return absent
	}
	if t.found++; len(candidates) > 1 {
		t.refuse("the %s could be any of %s: choose one, by name or number, with %s", r.name, t.list(candidates), r.flag)
	} else if rank == guessRank {
		t.guessed = append(t.guessed, candidates[0])
	}
	return candidates[0]
}

// candidates returns the columns that fit a role best, and how well.
func (t *table) candidates(r *role) (columns []int, best int) {
	for i, h := range t.headings {
		switch rank := r.rank(h); {
		case rank < 0:
		case len(columns) == 0 || rank < best:
			columns, best = []int{i}, rank
		case rank == best:
			columns = append(columns, i)
		}
	}
	return columns, best
}

func (t *table) given(name, asker string) int {
	i := t.named(name)
	if i == absent {
		t.refuse("%s names the column %q, but there are only %s", asker, name, t.list(nil))
	}
	return i
}

// named finds a column by its number, its exact name, or its name however spelt.
func (t *table) named(name string) int {
	if n, err := strconv.Atoi(name); err == nil && n >= 1 && n <= len(t.headings) {
		return n - 1
	}
	if name == "" {
		return absent
	}
	loose := newHeading(name)
	if i := slices.IndexFunc(t.headings, func(h heading) bool { return h.text == name }); i >= 0 || loose.name == "" {
		return i
	}
	return slices.IndexFunc(t.headings, func(h heading) bool {
		return h.name == loose.name && (loose.unit == "" || h.unit == loose.unit)
	})
}

// chosen lists the columns that make a record, with absent for those that the table lacks.
func (t *table) chosen() []int {
	return []int{t.id, t.time, t.date, t.suffix, t.x, t.y, t.hemispheres[0], t.hemispheres[1], t.z}
}

func (t *table) refuse(format string, args ...any) {
	t.problem = cmp.Or(t.problem, fmt.Errorf(format, args...))
}

// list shows some columns in a message, or all for nil.
func (t *table) list(columns []int) string {
	const most = 30
	var names []string
	for i, h := range t.headings {
		if len(names) == most {
			return strings.Join(names, ", ") + " and more"
		}
		if columns == nil || slices.Contains(columns, i) {
			names = append(names, quote([]byte(h.text)))
		}
	}
	return strings.Join(names, ", ")
}
