package table

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
)

// A census watches for an id that is none: one that numbers the rows, or that several files use for
// different things.
type census struct {
	entities    map[intake.Key]struct{} // until an id comes twice; then nil
	firstTime   int64
	timesDiffer bool
	first, last *Table // with records
	stays       []stay // one for each file with records
}

// A stay is the records of one file.
type stay struct {
	file     intake.Source // only its names
	key      intake.Key
	mixed    bool // there are other keys too
	from, to int64
}

func (c *census) count(t *Table, k intake.Key, at int64) {
	if t.records == 1 {
		c.firstTime, c.entities = at, map[intake.Key]struct{}{}
	}
	c.timesDiffer = c.timesDiffer || at != c.firstTime
	if c.entities != nil {
		if c.entities[k] = struct{}{}; len(c.entities) < t.records {
			c.entities = nil
		}
	}
	if c.last != t {
		c.first, c.last = cmp.Or(c.first, t), t
		c.stays = append(c.stays, stay{file: intake.Source{Path: t.src.Path, Name: t.src.Name}, key: k, from: at, to: at})
	}
	s := &c.stays[len(c.stays)-1]
	s.mixed, s.from, s.to = s.mixed || k != s.key, min(s.from, at), max(s.to, at)
}

func (c *census) report(r *Reader) error {
	t := c.first
	id, others := t.bodies[0].id, t.spare(func(int) bool { return true })
	// By a coarser column of times the table may be one snapshot, which is no fault.
	isSure := t.timeReason == byName || t.timeReason == byFlag
	if isSure && c.entities != nil && c.timesDiffer && r.Options.IDColumn == "" && id != absent && len(others) > 0 {
		if h := t.headings[id]; idRole.rank(h) >= namedRank {
			return fmt.Errorf("column %q differs in every row, like a row number: choose the entity among %s with --id-column", h.text, t.list(append(others, id)))
		}
	}
	stays := slices.DeleteFunc(c.stays, func(s stay) bool { return s.mixed })
	slices.SortStableFunc(stays, func(a, b stay) int { return cmp.Or(cmp.Compare(a.key, b.key), cmp.Compare(a.from, b.from)) })
	for i := 1; i < len(stays); i++ {
		a, b := stays[i-1], stays[i]
		if a.key != b.key || b.from >= a.to {
			continue
		}
		doubt := fmt.Sprintf("%s and %s both hold only %q, at times that overlap", a.file.Place(0), b.file.Place(0), r.IDs.Name(a.key))
		if a.file.Name != b.file.Name {
			r.Notes.Advise(idRole.flag+" "+FileID, "%s; if each file is an entity, give", doubt)
		} else {
			r.Notes.Warn("%s; if each file is an entity, give them different names", doubt)
		}
		break
	}
	return nil
}
