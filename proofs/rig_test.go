package proofs

import (
	"iter"
	"strconv"

	"pgregory.net/rapid"

	"github.com/sddm/sddm/distlist"
	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/stm"
)

// The sides of a grid's cells. With unitCell every region lies on the grid's finest level, so that
// brute force can name its cells. With the first two of anyCell, large regions lie on coarser levels.
const unitCell = 1.0

var anyCell = rapid.SampledFrom([]float64{0.0001, 0.05, unitCell, 3.7, 100})

// A rig joins the production coverage to the router's plain twin, which keeps every list at all times, for
// one publisher and its subscribers. Each subscriber is one listener.
type rig struct {
	history
	floor stm.Time

	grid     *interest.Grid
	coverage map[int]*interest.Coverage
	matcher  *interest.Matcher //nolint:staticcheck // the twin, on purpose
	lists    *distlist.Lists   //nolint:staticcheck // the twin, on purpose

	updates []*update
	members [regionsEach]stm.Set // of each region's group
}

type update struct {
	region int
	at     stm.Time
	sent   map[int]string // by subscriber: an s for each send and an r for each retraction
	listed stm.Set        // the list at its stamp, when last settled
}

func newRig(cellSide float64) *rig {
	r := &rig{coverage: map[int]*interest.Coverage{}}
	r.grid = interest.NewGrid([]interest.Dimension{{Hi: width, Cell: cellSide}, {Hi: height, Cell: cellSide}})
	r.matcher, r.lists = interest.NewMatcher(r.grid), distlist.New(r) //nolint:staticcheck // the twin, on purpose
	for range regionsEach {
		r.matcher.Need(r.matcher.Add(), 0, stm.MaxTime, r.lists.Restate)
	}
	for _, s := range subscribers {
		r.coverage[s] = interest.NewCoverage(r.grid, s)
	}
	return r
}

// run takes random steps: changes in any order of time, alone or in bursts, with updates between
// them and a rising floor. It calls check, if there is one, whenever all is settled.
func (r *rig) run(t *rapid.T, check func()) {
	for range 10 + rapid.IntRange(0, 30).Draw(t, "steps") {
		for range rapid.SampledFrom([]int{1, 1, 2, 5}).Draw(t, "burst") {
			r.apply(drawChange(t, r.floor))
		}
		if r.settle(); check != nil {
			check()
		}
		if rapid.Bool().Draw(t, "update") {
			r.update(drawRegion(t), drawStamp(t, r.floor))
		}
		r.reclaim(r.floor + rapid.SampledFrom([]stm.Time{0, 0, 0, 1, 3}).Draw(t, "reclaim"))
	}
}

func (r *rig) apply(c change) {
	if c.owner == publisher {
		r.matcher.Move(c.number, c.at, c.to.shape())
	} else {
		before, until := r.at(c.region, c.at)
		r.coverage[c.owner].Move(c.at, until, before.shape(), c.to.shape())
	}
	r.history = append(r.history, c)
}

func (r *rig) settle() {
	for _, s := range subscribers {
		r.matcher.Flip(r.coverage[s].Settle(nil))
	}
	r.matcher.Settle(r.lists.Restate)
	for _, u := range r.updates {
		if u.at >= r.floor {
			u.listed = r.list(u.region, u.at)
		}
	}
}

func (r *rig) update(region int, at stm.Time) {
	record := []byte(strconv.Itoa(len(r.updates)))
	r.updates = append(r.updates, &update{region, at, map[int]string{}, r.list(region, at)})
	r.Resend(record, r.lists.Update(region, at, stm.SetOf(0), record))
}

func (r *rig) reclaim(floor stm.Time) {
	r.floor = floor
	for _, c := range r.coverage {
		c.Reclaim(floor)
	}
	r.matcher.Reclaim(floor)
	r.lists.Reclaim(floor)
}

// list returns the subscribers for which the thesis's subscription function S is true.
func (r *rig) list(region int, at stm.Time) stm.Set {
	listeners, _ := r.lists.Listeners(region, at)
	return listeners
}

// A pairing is an update region and a subscriber at one time.
type pairing struct {
	region, subscriber int
	at                 stm.Time
}

// pairings yields all that have not been reclaimed, up to a time after every change.
func (r *rig) pairings() iter.Seq[pairing] {
	return func(yield func(pairing) bool) {
		for at := r.floor; at <= r.floor+horizon; at++ {
			for i := range regionsEach * len(subscribers) {
				if !yield(pairing{i % regionsEach, subscribers[i/regionsEach], at}) {
					return
				}
			}
		}
	}
}

func (r *rig) listed(p pairing) bool { return r.list(p.region, p.at).Has(p.subscriber) }

func (r *rig) strength(p pairing) int {
	return r.matcher.Strength(p.region, p.subscriber, p.at)
}

// sharedCells is what strength ought to be with unit cells.
func (r *rig) sharedCells(p pairing) int {
	where, _ := r.at(region{publisher, p.region}, p.at)
	return r.snapshot(p.subscriber, p.at).sharedCells(where)
}

// The rig is the lists' distlist.Outlet.

func (r *rig) Receivers(listeners, _ stm.Set) stm.Set { return listeners }
func (r *rig) Federates(listeners stm.Set) stm.Set    { return listeners }
func (r *rig) Resend(record []byte, to stm.Set)       { r.note(record, to, "s") }
func (r *rig) Retract(record []byte, from stm.Set)    { r.note(record, from, "r") }

func (r *rig) Regroup(region int, joined, left stm.Set) {
	r.members[region] = r.members[region].Union(joined).Minus(left)
}

func (r *rig) note(record []byte, to stm.Set, what string) {
	number, err := strconv.Atoi(string(record))
	if err != nil {
		panic(err)
	}
	for s := range to.All() {
		r.updates[number].sent[s] += what
	}
}
