package proofs

import (
	"math/bits"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sddm/sddm/interest"
)

// These are the statements of section 3.4.5 of the thesis. Its regions fill whole cells and ours do
// not, so all but Theorem 1 are about the candidates that share a cell. Lemmas 2 to 4 count cells, and an
// update region may change after its updates have gone, so these run on the router's plain twin.

// equal is require.Equal at a price that suits inner loops.
func equal[V, W comparable](t *rapid.T, want, got V, where W) {
	if want != got {
		require.Equal(t, want, got, "at %+v", where)
	}
}

func TestLemma1SendsAndRetractionsAlternateAndEndAsTheListSays(t *testing.T) {
	listed, unlisted := regexp.MustCompile(`^(sr)*s$`), regexp.MustCompile(`^(sr)*$`)
	resentAfterRetraction := 0
	rapid.Check(t, func(t *rapid.T) {
		r := newRig(anyCell.Draw(t, "cell"))
		r.run(t, nil)
		for _, u := range r.updates {
			for _, s := range subscribers {
				want := unlisted
				if u.listed.Has(s) {
					want = listed
				}
				require.Regexp(t, want, u.sent[s], "%+v, subscriber %d", u, s)
				resentAfterRetraction += strings.Count(u.sent[s], "rs")
			}
		}
	})
	assert.Positive(t, resentAfterRetraction)
}

func TestLemma2CellStrengthCountsTheSubscriptionRegionsOnACell(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := newRig(unitCell)
		patches := make([]interest.Patch, len(unitCells))
		for i, c := range unitCells {
			x, y := float64(c.x), float64(c.y)
			footprint := r.grid.Footprint(nil, place{{span{x, x}, span{y, y}}}.shape())
			require.Len(t, footprint, 1)
			patches[i] = footprint[0]
		}
		r.run(t, func() {
			s, at := rapid.SampledFrom(subscribers).Draw(t, "subscriber"), drawStamp(t, r.floor)
			regions := r.snapshot(s, at)
			for i, c := range unitCells {
				strength := r.coverage[s].Strength(patches[i].Tile, bits.TrailingZeros64(patches[i].Cells), at)
				equal(t, regions.overlapping(c.place()), strength, c)
			}
		})
	})
}

// A subscriber reports only where its cell strength crosses zero, so each covered cell counts once.
func TestLemma3CumulativeStrengthCountsTheCoveredCellsUnderAnUpdateRegion(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := newRig(unitCell)
		r.run(t, func() {
			for _, s := range subscribers {
				p := pairing{drawRegion(t), s, drawStamp(t, r.floor)}
				equal(t, r.sharedCells(p), r.strength(p), p)
			}
		})
	})
}

func TestLemma4ASubscriberIsListedJustWhereItsCumulativeStrengthIsNotZero(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := newRig(anyCell.Draw(t, "cell"))
		r.run(t, func() {
			for p := range r.pairings() {
				equal(t, r.strength(p) != 0, r.listed(p), p)
			}
		})
	})
}

func TestTheorem1AnUpdateIsDeliveredOnceWhereRegionsOverlapAndNowhereElse(t *testing.T) {
	var delivered, dropped int
	rapid.Check(t, func(t *rapid.T) {
		r := newRig(anyCell.Draw(t, "cell"))
		r.run(t, nil)
		for _, s := range subscribers {
			index := interest.NewIndex(2)
			for _, u := range r.updates {
				where := r.placeOf(u)
				own, matches := r.snapshot(s, u.at), 0
				for number, p := range own {
					index.Set(number, p.shape())
				}
				index.Search(where.shape(), func(int) bool { matches = 1; return false })

				copies := u.copies(s)
				equal(t, min(own.overlapping(where), 1), copies*matches, u)
				delivered, dropped = delivered+copies*matches, dropped+copies*(1-matches)
			}
		}
	})
	assert.Positive(t, delivered)
	assert.Positive(t, dropped)
}

func requireCorrectLists(t *rapid.T, r *rig) {
	for p := range r.pairings() {
		equal(t, r.sharedCells(p) > 0, r.listed(p), p)
	}
}

func TestTheorem2TheFinalListsAreTheCorrectOnes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := newRig(unitCell)
		r.run(t, nil)
		requireCorrectLists(t, r)
	})
}

func TestTheorem3EachChangeOfEitherKindKeepsTheListsCorrect(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := newRig(unitCell)
		for range 4 + rapid.IntRange(0, 8).Draw(t, "changes") {
			r.apply(drawChange(t, 0))
			r.settle()
			requireCorrectLists(t, r)
		}
	})
}

func TestTheOrderOfRegionChangesDoesNotMatter(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		changes := drawDistinctChanges(t)
		cell := anyCell.Draw(t, "cell")
		atOnce, oneByOne := newRig(cell), newRig(cell)
		for i, c := range rapid.Permutation(changes).Draw(t, "order") {
			atOnce.apply(changes[len(changes)-1-i])
			oneByOne.apply(c)
			oneByOne.settle()
		}
		atOnce.settle()
		for p := range atOnce.pairings() {
			equal(t, atOnce.listed(p), oneByOne.listed(p), p)
			equal(t, atOnce.strength(p), oneByOne.strength(p), p)
		}
	})
}

// This is the rule for JOIN and LEAVE. A leave may come late, but not after the last change is reclaimed.
func TestAGroupHoldsAllWhoAreListedAtATimeNotReclaimed(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := newRig(anyCell.Draw(t, "cell"))
		r.run(t, func() {
			for p := range r.pairings() {
				equal(t, false, r.listed(p) && !r.members[p.region].Has(p.subscriber), p)
			}
		})
		r.reclaim(r.floor + horizon)
		for region, members := range r.members {
			equal(t, r.list(region, r.floor), members, region)
		}
	})
}
