package table

import (
	"cmp"
	"math"
	"slices"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
)

// A following is what becomes of the sample if one column is the id and some are the time.
type following struct {
	records int     // that have an id
	legs    int     // pairs of an entity's successive records
	clashes int     // legs that take no time, and yet move
	path    float64 // the length of all legs, in the file's own units
	span    int64   // of the times
}

func (f following) step() float64 { return f.path / float64(max(f.legs, 1)) }

type trial struct {
	id   int
	when *timeCandidate
}

// follow takes all rows as one entity if id is absent.
func (t *Table) follow(id int, when *timeCandidate) following {
	s := &t.sample
	if f, known := s.followed[trial{id, when}]; known {
		return f
	}
	var f following
	places, last := t.samplePlaces(), map[string]int{}
	order := t.timeOrder(when)
	for _, i := range order {
		name := cell(s.rows[i], id)
		if len(name) == 0 && id != absent {
			continue
		}
		if j, seen := last[string(name)]; seen {
			step := math.Hypot(places[i].X-places[j].X, places[i].Y-places[j].Y)
			f.legs, f.path = f.legs+1, f.path+step
			if step > 0 && when.at[i] == when.at[j] {
				f.clashes++
			}
		}
		last[string(name)], f.records, f.span = i, f.records+1, when.at[i]-when.at[order[0]]
	}
	if s.followed == nil {
		s.followed = map[trial]following{}
	}
	s.followed[trial{id, when}] = f
	return f
}

// alternations counts how often, within one value of a column, a rival column goes back to a value
// that it had left. Two animals of one name do that all the time. A vehicle that serves the same
// trips every day does it seldom, and does not count.
func (t *Table) alternations(id, rival int, when *timeCandidate) (count int) {
	type history struct {
		last             string
		seen             map[string]bool
		records, returns int
	}
	histories := map[string]*history{}
	for _, i := range t.timeOrder(when) {
		name, other := cell(t.sample.rows[i], id), string(cell(t.sample.rows[i], rival))
		h := histories[string(name)]
		if h == nil {
			h = &history{seen: map[string]bool{}}
			histories[string(name)] = h
		}
		if h.last != other && h.seen[other] {
			h.returns++
		}
		h.last, h.seen[other], h.records = other, true, h.records+1
	}
	for _, h := range histories {
		if 4*h.returns >= h.records {
			count += h.returns
		}
	}
	return count
}

// timeOrder returns the indexes of the rows that have a place, by time.
func (t *Table) timeOrder(when *timeCandidate) []int {
	if when.at != nil {
		return when.order
	}
	// Errors are for the reading to report. Here a time that cannot be read need only equal its like.
	reader, doubt := t.newTimeReader(when.timeFields, &timeColumn{options: t.Options})
	unread := map[string]int64{}
	when.at = make([]int64, len(t.sample.rows))
	for i, row := range t.sample.rows {
		if math.IsNaN(t.samplePlaces()[i].X) {
			continue
		}
		var err error
		if when.at[i], err = reader.read(row); err != nil {
			text := string(cell(row, when.clock[0]))
			unread[text] = cmp.Or(unread[text], int64(len(unread)+1))
			when.at[i] = unread[text]
		}
		when.order, when.ambiguous = append(when.order, i), when.ambiguous || reader.column.inDoubt
	}
	when.ambiguous = doubt != nil || when.ambiguous && reader.column.ordersLeft() > 1
	slices.SortStableFunc(when.order, func(i, j int) int { return cmp.Compare(when.at[i], when.at[j]) })
	return when.order
}

// samplePlaces has NaN for a row whose place is unknown.
func (t *Table) samplePlaces() []intake.Fix {
	if t.sample.places == nil {
		reader := t.places[0]
		for _, row := range t.sample.rows {
			f, err := reader.read(row)
			if _, bad := t.markOn(row); err != nil || bad || t.degrees && f.X == 0 && f.Y == 0 {
				f.X = math.NaN()
			}
			t.sample.places = append(t.sample.places, f)
		}
	}
	return t.sample.places
}

// spread is the longer side of the box around the sample.
func (t *Table) spread() float64 {
	lo, hi := intake.Fix{X: math.Inf(1), Y: math.Inf(1)}, intake.Fix{X: math.Inf(-1), Y: math.Inf(-1)}
	for _, f := range t.samplePlaces() {
		if !math.IsNaN(f.X) {
			lo.X, lo.Y, hi.X, hi.Y = min(lo.X, f.X), min(lo.Y, f.Y), max(hi.X, f.X), max(hi.Y, f.Y)
		}
	}
	return max(hi.X-lo.X, hi.Y-lo.Y)
}
