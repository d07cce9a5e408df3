package trace

import (
	"cmp"
	"math"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/sddm/sddm/internal/base/memory"
	"github.com/sddm/sddm/workloads/trace/internal/intake"
)

// assemble sorts the records into tracks by counting, and brings them to the clock of the run.
func (d *draft) assemble() error {
	l := count(d.Collector)
	if l.records == 0 {
		return d.noRecords()
	}
	if err := d.Budget.Admit(0, len(l.keys)); err != nil {
		return err
	}
	d.Tracks, d.records = memory.Huge[Track](len(l.keys)), l.records
	if !d.format.Commands {
		d.Start = l.earliest
	}
	d.endAt(l.latest)

	// Workers own disjoint ranges of tracks, and so of the one array of fixes.
	fixes := memory.Huge[Fix](l.records)
	workers := min(runtime.GOMAXPROCS(0), 4, 1+l.records/100_000)
	tallies := make([]tally, workers)
	shares := l.share(workers)
	var group sync.WaitGroup
	for w := 1; w < workers; w++ {
		group.Go(func() { tallies[w] = d.fill(l, fixes, shares[w], shares[w+1]) })
	}
	tallies[0] = d.fill(l, fixes, shares[0], shares[1])
	group.Wait()
	d.Release()
	d.starts = [2]Fix{d.Tracks[0].Fixes[0], d.Tracks[0].Fixes[0]}
	for _, t := range tallies {
		widenBox(&d.starts, &t.starts[0])
		widenBox(&d.starts, &t.starts[1])
		t.same.Reason, t.same.Expected = "repeated by a later record", true
		t.moved.Reason = "a later record has the same id and time but another position"
		d.Notes.Add(t.same)
		d.Notes.Add(t.moved)
		d.clashes, d.longestStep = d.clashes+t.moved.Count, max(d.longestStep, t.longestStep)
	}
	return nil
}

// endAt takes the file's time of the last record. A timestep that lists nobody may come later.
func (d *draft) endAt(latest int64) {
	if n := len(d.Steps); n > 0 {
		latest = max(latest, d.Steps[n-1])
	}
	d.Duration = latest - d.Start
}

// A layout says where each entity's records go in the array of fixes.
type layout struct {
	keys   []intake.Key // of each track
	starts []int32      // of each track's fixes, and then their end
	// slots holds, at key+named, the count of the key's records. The worker that has the first track
	// then takes it over.
	slots            []int32
	named            intake.Key
	records          int
	earliest, latest int64
}

func count(c *intake.Collector) *layout {
	l := &layout{named: intake.Key(c.IDs.Named()), earliest: forever, latest: -forever}
	top := intake.Key(-1)
	for _, b := range c.Batches {
		if len(b.Keys) > 0 {
			top = max(top, slices.Max(b.Keys))
		}
	}
	l.slots = make([]int32, l.named+top+1)
	for _, b := range c.Batches {
		l.records += len(b.Keys)
		for i, k := range b.Keys {
			l.slots[k+l.named]++
			l.earliest, l.latest = min(l.earliest, b.Points[i].At), max(l.latest, b.Points[i].At)
		}
	}
	l.keys = make([]intake.Key, 0, min(len(l.slots), l.records))
	for i, count := range l.slots {
		if count > 0 {
			l.keys = append(l.keys, intake.Key(i)-l.named)
		}
	}
	c.IDs.Sort(l.keys)
	l.starts = make([]int32, len(l.keys)+1)
	for i, k := range l.keys {
		l.starts[i+1] = l.starts[i] + l.slots[k+l.named]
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
func (d *draft) fill(l *layout, fixes []Fix, first, last int) (t tally) {
	d.scatter(l, fixes, first, last)

	var numerals strings.Builder // one allocation for all ids that are their own keys
	numerals.Grow((last - first) * len(strconv.Itoa(len(l.slots))))
	for i := first; i < last; i++ {
		track, k := &d.Tracks[i], l.keys[i]
		if k < 0 {
			track.ID = d.IDs.Name(k)
		} else {
			var digits [8]byte
			from := numerals.Len()
			numerals.Write(strconv.AppendInt(digits[:0], int64(k), 10))
			track.ID = numerals.String()[from:]
		}
		track.Fixes = slices.Clip(d.order(&t, track.ID, fixes[l.starts[i]:l.starts[i+1]]))
		if i == first {
			t.starts = [2]Fix{track.Fixes[0], track.Fixes[0]}
		}
		widenBox(&t.starts, &track.Fixes[0])
		if d.Labels != nil {
			track.Label = d.Labels[k]
		}
	}
	return t
}

// scatter copies the records of some entities to their places.
func (d *draft) scatter(l *layout, fixes []Fix, first, last int) {
	// next is private, and is -1 for the entities of other workers.
	next := l.slots
	if first > 0 || last == 0 {
		next = make([]int32, len(l.slots))
	}
	for i := range next {
		next[i] = -1
	}
	for i := first; i < last; i++ {
		next[l.keys[i]+l.named] = l.starts[i]
	}
	own := make([]int32, 0, len(d.Batches[len(d.Batches)/2].Keys)*5/4)
	named, start := l.named, d.Start
	for _, b := range d.Batches {
		// Whose a record is cannot be predicted, so they are picked out without a branch.
		own = slices.Grow(own[:0], len(b.Keys))[:len(b.Keys)]
		found := 0
		for i, k := range b.Keys {
			own[found] = int32(i)
			found += 1 + int(next[k+named]>>31)
		}
		for _, i := range own[:found] {
			to, p := &next[b.Keys[i]+named], &b.Points[i]
			f := &fixes[*to]
			*to++
			f.At, f.X, f.Y = p.At-start, p.X, p.Y
			if b.Heights != nil {
				f.Z = b.Heights[i]
			}
		}
	}
}

// A tally is what one worker learns of its tracks.
type tally struct {
	same, moved intake.Skip // records that gave way to a later one with the same id and time
	longestStep float64
	starts      [2]Fix
}

// order sorts one entity's fixes by time, and keeps the last of each time. It measures the steps
// here, where the fixes are in the cache, so that a plausible trace needs no second pass.
func (d *draft) order(t *tally, id string, fixes []Fix) []Fix {
	ascending, longest := 1, t.longestStep
	for ; ascending < len(fixes) && fixes[ascending-1].At < fixes[ascending].At; ascending++ {
		if step := stepBetween(&fixes[ascending-1], &fixes[ascending]); step > longest {
			longest = step
		}
	}
	if t.longestStep = longest; ascending == len(fixes) {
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
		skip := &t.moved
		if f == *last {
			skip = &t.same
		}
		if skip.Count++; skip.Count == 1 {
			skip.First = d.instant(id, f.At)
		}
		*last = f
	}
	return d.order(t, id, kept)
}

func widenBox(box *[2]Fix, f *Fix) {
	widen(&box[0].X, &box[1].X, f.X)
	widen(&box[0].Y, &box[1].Y, f.Y)
}

// stepBetween is at least the distance between two fixes, and cheaper.
func stepBetween(a, b *Fix) float64 { return math.Abs(b.X-a.X) + math.Abs(b.Y-a.Y) }
