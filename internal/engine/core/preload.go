package core

import (
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

// Work is done in batches, each after tight loops that only read what it will need, so that the cache
// misses overlap. interest/preload.go says more. Nothing here changes a result.
const batch = 256

// preloadDrafts looks at the next drafts before end, and returns how many that may serve: at least one.
func (f *Federate) preloadDrafts(end lbts.Moment) int {
	regions, drafts := f.pub.upcoming[:0], f.drafts.queue.Upcoming(batch)
	n := 0
	for ; n < len(drafts) && drafts[n].Value.at.Before(end); n++ {
		if o := drafts[n].Value.object; o != nil && len(o.associations) > 0 {
			regions = append(regions, o.associations[len(o.associations)-1].region)
		}
	}
	if f.pub.upcoming = regions; n > 1 {
		f.junk += f.pub.lists.Preload(f.pub.matcher.Preload(regions, f.effective(drafts[0].At)))
	}
	return max(n, 1)
}

// preloadRecords fetches the start of some records. Reading them finds each only from the one before.
func preloadRecords(records []byte, bytes int) (junk byte) {
	const cacheLine = 64
	for i := 0; i < min(len(records), bytes); i += cacheLine {
		junk += records[i]
	}
	return junk
}

func (f *Federate) preloadMoves() {
	for _, m := range f.sub.moves {
		f.junk += m.region.shapes.Preload()
	}
	for _, m := range f.sub.moves {
		f.junk += m.region.shapes.At(m.at).Preload()
	}
}

// preloadChanges is like preloadDrafts, for the changes that the exact index is to follow.
func (f *Federate) preloadChanges(to stm.Time) int {
	var numbers [batch]int32
	changes, n := f.sub.changes.Upcoming(batch), 0
	for ; n < len(changes) && changes[n].At <= to; n++ {
		numbers[n] = int32(changes[n].Value.number)
	}
	for _, c := range changes[:n] {
		f.junk += c.Value.shapes.Preload() + stm.Time(f.sub.indexed[c.Value.number])
	}
	for _, c := range changes[:n] {
		f.junk += c.Value.shapes.At(to).Preload()
	}
	f.sub.index.Preload(numbers[:n])
	return max(n, 1)
}
