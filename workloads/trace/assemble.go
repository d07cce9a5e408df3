package trace

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/sddm/sddm/internal/base/memory"
)

// assemble sorts the records into tracks by counting, and brings them to metres and to the
// clock of the run.
func (c *collector) assemble() (*Trace, error) {
	l := c.count()
	if l.records == 0 {
		return nil, c.noRecords()
	}
	if err := c.budget.admit(0, len(l.keys)); err != nil {
		return nil, err
	}
	t := &Trace{Tracks: memory.Huge[Track](len(l.keys)), Dated: c.dated, Columns: c.columns}
	if !c.fromZero {
		t.Start = l.earliest
	}
	t.Duration = max(l.latest, c.lastsUntil) - t.Start

	// Workers own disjoint ranges of tracks, and so of the one array of fixes.
	fixes := memory.Huge[Fix](l.records)
	workers := min(runtime.GOMAXPROCS(0), 4, 1+l.records/100_000)
	repeats := make([]repeats, workers)
	shares := l.share(workers)
	var group sync.WaitGroup
	for w := 1; w < workers; w++ {
		group.Go(func() { repeats[w] = c.fill(t, l, fixes, shares[w], shares[w+1]) })
	}
	repeats[0] = c.fill(t, l, fixes, shares[0], shares[1])
	group.Wait()
	c.batches, c.keySlab, c.pointSlab = nil, nil, nil
	c.noteRepeats(repeats)
	if len(c.ids.names) > 0 {
		warnOfMangledIDs(t.Tracks, &c.notes)
	}

	if geo := c.options.Geo; geo != nil && *geo || geo == nil && c.geographic {
		return t, project(t, &c.notes)
	}
	if c.maybeDegrees && c.options.Geo == nil && looksLikeDegrees(t) {
		c.notes.warn("x and y were read as metres, but look like longitude and latitude: settle it with --geo or --geo=false")
	}
	return t, nil
}

func (c *collector) noRecords() error {
	message := "there are no records"
	for _, s := range c.notes.skips {
		message += "; skipped " + s.String()
	}
	return errors.New(message)
}

// A layout says where each entity's records go in the array of fixes.
type layout struct {
	keys   []key   // of each track
	starts []int32 // of each track's fixes, and then their end
	// slots holds, at key+named, first the count of the key's records and then where they start.
	slots            []int32
	named            key
	records          int
	earliest, latest int64
}

func (c *collector) count() *layout {
	l := &layout{named: key(len(c.ids.names)), earliest: forever, latest: -forever}
	top := key(-1)
	for _, b := range c.batches {
		if len(b.keys) > 0 {
			top = max(top, slices.Max(b.keys))
		}
	}
	l.slots = make([]int32, l.named+top+1)
	for _, b := range c.batches {
		l.records += len(b.keys)
		for i, k := range b.keys {
			l.slots[k+l.named]++
			l.earliest, l.latest = min(l.earliest, b.points[i].at), max(l.latest, b.points[i].at)
		}
	}
	l.keys = make([]key, 0, min(len(l.slots), l.records))
	for i, count := range l.slots {
		if count > 0 {
			l.keys = append(l.keys, key(i)-l.named)
		}
	}
	c.ids.sort(l.keys)
	l.starts = make([]int32, len(l.keys)+1)
	for i, k := range l.keys {
		slot := &l.slots[k+l.named]
		l.starts[i+1], *slot = l.starts[i]+*slot, l.starts[i]
	}
	return l
}

// share cuts the tracks into ranges with about as many records each, and returns the borders.
func (l *layout) share(workers int) []int {
	borders := make([]int, workers+1)
	for w := range borders {
		borders[w], _ = slices.BinarySearch(l.starts, int32(l.records*w/workers))
	}
	return borders
}

// fill completes the tracks from first up to but not including last.
func (c *collector) fill(t *Trace, l *layout, fixes []Fix, first, last int) (r repeats) {
	// next is private, and is -1 for the entities of other workers.
	next := slices.Repeat([]int32{-1}, len(l.slots))
	for _, k := range l.keys[first:last] {
		next[k+l.named] = l.slots[k+l.named]
	}
	for _, b := range c.batches {
		for i, k := range b.keys {
			if to := next[k+l.named]; to >= 0 {
				next[k+l.named]++
				p := &b.points[i]
				fixes[to] = Fix{At: p.at - t.Start, X: p.x, Y: p.y}
				if b.heights != nil {
					fixes[to].Z = b.heights[i]
				}
			}
		}
	}

	var numerals strings.Builder // one allocation for all ids that are their own keys
	numerals.Grow((last - first) * len(strconv.Itoa(len(l.slots))))
	for i := first; i < last; i++ {
		track, k := &t.Tracks[i], l.keys[i]
		if k < 0 {
			track.ID = c.ids.name(k)
		} else {
			var digits [8]byte
			from := numerals.Len()
			numerals.Write(strconv.AppendInt(digits[:0], int64(k), 10))
			track.ID = numerals.String()[from:]
		}
		track.Fixes = slices.Clip(r.order(track.ID, fixes[l.starts[i]:l.starts[i+1]]))
		if c.life != nil {
			track.Life = c.life(track.Fixes, t.Start)
		}
		if c.labels != nil {
			track.Label = c.labels[k]
		}
	}
	return r
}

// repeats counts the records that gave way to a later one with the same id and time.
type repeats struct{ same, moved Skip }

// order sorts one entity's fixes by time, and keeps the last of each time.
func (r *repeats) order(id string, fixes []Fix) []Fix {
	ascending := 1
	for ascending < len(fixes) && fixes[ascending-1].At < fixes[ascending].At {
		ascending++
	}
	if ascending == len(fixes) {
		return fixes
	}
	slices.SortStableFunc(fixes, func(a, b Fix) int { return cmp.Compare(a.At, b.At) })
	kept := fixes[:1]
	for _, f := range fixes[1:] {
		last := &kept[len(kept)-1]
		if f.At != last.At {
			kept = append(kept, f)
			continue
		}
		tally := &r.moved
		if f == *last {
			tally = &r.same
		}
		if tally.Count++; tally.Count == 1 {
			tally.First = fmt.Sprintf("id %q, %s s into the run", id, strconv.FormatFloat(float64(f.At)/1e6, 'f', -1, 64))
		}
		*last = f
	}
	return kept
}

func (c *collector) noteRepeats(all []repeats) {
	for _, r := range all {
		c.notes.add("repeated by a later record", false, r.same)
		c.notes.add("a later record has the same id and time but another position", true, r.moved)
	}
}
