package proofs

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/stm"
)

// These are the statements of thesis_test.go again, of the production router. It keeps no list for a time
// without an update, so a list is known by who holds that update.

func TestLemma1HoldsOfTheRouter(t *testing.T) {
	alternating := regexp.MustCompile(`^(sr)*s?$`)
	var resentAfterRetraction, deferrals int
	rapid.Check(t, func(t *rapid.T) {
		r := newRouterRig(t, anyCell.Draw(t, "cell"))
		r.run(func() {
			for _, u := range r.live() {
				for federate, s := range subscribers {
					equal(t, r.listed(u, federate), strings.HasSuffix(u.sent[s], "s"), u)
				}
			}
		})
		for _, u := range r.updates {
			for _, s := range subscribers {
				require.Regexp(t, alternating, u.sent[s], "%+v, subscriber %d", u, s)
				resentAfterRetraction += strings.Count(u.sent[s], "rs")
			}
		}
		deferrals += r.deferrals
	})
	assert.Positive(t, resentAfterRetraction)
	assert.Positive(t, deferrals)
}

// The router keeps no cumulative strength, so this takes the twin's, which Lemma 3 has checked.
func TestLemma4HoldsOfTheRouter(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		cell := anyCell.Draw(t, "cell")
		r := newRouterRig(t, cell)
		r.twin = newRig(cell)
		r.run(func() {
			for _, u := range r.live() {
				for federate, s := range subscribers {
					equal(t, r.twin.strength(pairing{u.region, s, u.at}) != 0, r.listed(u, federate), u)
				}
			}
		})
	})
}

func TestTheorem1HoldsOfTheRouter(t *testing.T) {
	var delivered, dropped int
	rapid.Check(t, func(t *rapid.T) {
		r := newRouterRig(t, anyCell.Draw(t, "cell"))
		r.run(nil)
		for _, s := range subscribers {
			index := interest.NewIndex(2)
			for _, u := range r.updates {
				where, own, events := r.placeOf(u), r.snapshot(s, u.at), 0
				for number, p := range own {
					index.Set(number, p.shape())
				}
				if index.Meets(where.shape()) {
					events = u.copies(s)
				}
				equal(t, min(own.overlapping(where), 1), events, u)
				delivered, dropped = delivered+events, dropped+u.copies(s)-events
			}
		}
	})
	assert.Positive(t, delivered)
	assert.Positive(t, dropped)
}

func requireCorrectHolders(r *routerRig, updates []*update) {
	for _, u := range updates {
		for _, s := range subscribers {
			equal(r.t, min(r.snapshot(s, u.at).sharedCells(r.placeOf(u)), 1), u.copies(s), u)
		}
	}
}

func TestTheorem2HoldsOfTheRouter(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := newRouterRig(t, unitCell)
		r.run(nil)
		requireCorrectHolders(r, r.updates)
	})
}

func TestTheorem3HoldsOfTheRouter(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := newRouterRig(t, unitCell)
		for at := range stm.Time(4 + rapid.IntRange(0, 8).Draw(t, "changes")) {
			r.apply(r.drawChange())
			r.settle()
			r.update(drawRegion(t), at)
			requireCorrectHolders(r, r.updates)
		}
	})
}

// One router hears of every change before the updates, and the other only after them, in another order.
func TestTheOrderOfChangesAndUpdatesDoesNotMatterToTheRouter(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		cell, changes := anyCell.Draw(t, "cell"), drawDistinctChanges(t)
		early, late := newRouterRig(t, cell), newRouterRig(t, cell)
		for _, c := range changes {
			early.apply(c)
			if c.owner == publisher {
				late.apply(c)
			}
		}
		early.settle()
		for i := range regionsEach * (horizon + 4) {
			early.update(i%regionsEach, stm.Time(i/regionsEach))
			late.update(i%regionsEach, stm.Time(i/regionsEach))
		}
		changes = slices.DeleteFunc(changes, func(c change) bool { return c.owner == publisher })
		for _, c := range rapid.Permutation(changes).Draw(t, "order") {
			late.apply(c)
			late.announce()
		}
		late.settle()
		for i, u := range early.updates {
			for _, s := range subscribers {
				equal(t, u.copies(s), late.updates[i].copies(s), u)
			}
		}
	})
}

func TestAGroupOfTheRouterHoldsAllWhoHaveAnUpdateNotReclaimed(t *testing.T) {
	var leaves int64
	rapid.Check(t, func(t *rapid.T) {
		r := newRouterRig(t, anyCell.Draw(t, "cell"))
		r.run(func() {
			for _, u := range r.live() {
				for slot, s := range subscribers {
					equal(t, false, u.copies(s) > 0 && !r.sources[u.region].List.Audience().Has(slot), u)
				}
			}
		})
		r.reclaim(max(r.floor, r.final) + 1)
		latest := map[int]*update{}
		for _, u := range r.updates {
			latest[u.region] = u
		}
		for number := range r.sources {
			for slot, s := range subscribers {
				u := latest[number]
				equal(t, u != nil && u.copies(s) > 0, r.sources[number].List.Audience().Has(slot), u)
			}
		}
		leaves += r.publisher.Leaves
	})
	assert.Positive(t, leaves)
}

func TestTheRouterAndItsTwinHaveTheSameHolders(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		cell := anyCell.Draw(t, "cell")
		r := newRouterRig(t, cell)
		r.twin = newRig(cell)
		r.run(func() {
			for i, u := range r.updates {
				for _, s := range subscribers {
					equal(t, r.twin.updates[i].copies(s), u.copies(s), u)
				}
			}
		})
	})
}
