package core

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/stm"
)

// A viewer is a subscriber alone, with one region. Its submission is never emptied.
type viewer struct {
	*subscriber
	view SubscriptionRegion
}

func newViewer(t *testing.T) *viewer {
	v := &viewer{subscriber: newSubscriber(road(t), new(exchange.Submission))}
	v.addRegion(&v.view, &v.view)
	return v
}

func (v *viewer) look(at stm.Time, x float64) {
	v.queue(at, subscriptionChange{kind: moveSubscription, region: &v.view, area: spot(x)})
}

func (v *viewer) want(at stm.Time, kind subscriptionChangeKind, every int64, attributes ...int) {
	i := &exchange.Interest{Attributes: stm.SetOf(attributes...), Filter: exchange.Filter{Every: every}}
	v.queue(at, subscriptionChange{kind: kind, region: &v.view, interest: i})
}

// told returns the interests that publishers, going by the flips, find at a spot.
func (v *viewer) told(at stm.Time, x float64) (interests []exchange.Interest) {
	patch := v.grid.Footprint(nil, spot(x).Shape)[0]
	for _, l := range v.out.Listeners {
		var cells uint64
		for _, f := range v.out.Flips {
			if f.Listener == l.Number && f.Tile == patch.Tile && f.At <= at {
				cells ^= f.Cells
			}
		}
		if cells&patch.Cells != 0 && !slices.Contains(v.out.Retired, l.Number) {
			interests = append(interests, l.Interest)
		}
	}
	return interests
}

// matched returns the interests that the exact match finds at a spot.
func (v *viewer) matched(x float64) (interests []exchange.Interest) {
	for _, l := range v.listeners.all {
		if l.exact.meets(spot(x)) {
			interests = append(interests, l.Interest)
		}
	}
	return interests
}

// filtersOf returns, by attribute, the Every of the interest that has it, or 0.
func filtersOf(t *testing.T, interests []exchange.Interest) (every [3]int64) {
	for _, i := range interests {
		for member := range i.Attributes.All() {
			require.Zero(t, every[member], "an attribute in two subscriptions")
			every[member] = i.Filter.Every
		}
	}
	return every
}

func TestFlipsAndTheExactMatchBothFollowCallsInAnyOrderOfTime(t *testing.T) {
	const ticks, reach = 400, 6
	random, v := rand.New(rand.NewPCG(1, 2)), newViewer(t)
	spots, filters := map[stm.Time]float64{}, map[[2]stm.Time]int64{} // the latter by time and attribute
	x, want := 0.5, [3]int64{}
	v.look(0, x)
	for now := range stm.Time(ticks) {
		at, attributes := now+stm.Time(random.IntN(reach)), [][]int{{fuel}, {position}, {fuel, position}}[random.IntN(3)]
		every := []int64{0, 2, 3}[random.IntN(3)]
		if every == 0 {
			v.want(at, unsubscribe, 0, attributes...)
		} else {
			v.want(at, subscribe, every, attributes...)
		}
		for _, member := range attributes {
			filters[[2]stm.Time{at, stm.Time(member)}] = every
		}
		if at = now + stm.Time(random.IntN(reach)); now%2 == 0 {
			spots[at] = float64(random.IntN(3)) + 0.5
			v.look(at, spots[at])
		}
		v.announce(now)
		v.follow(now)

		if moved, set := spots[now]; set {
			x = moved
		}
		for member := range want {
			if every, set := filters[[2]stm.Time{now, stm.Time(member)}]; set {
				want[member] = every
			}
		}
		require.Equal(t, want, filtersOf(t, v.told(now, x)), "time %d", now)
		require.Equal(t, want, filtersOf(t, v.matched(x)), "time %d", now)
		require.Empty(t, append(v.told(now, x+1), v.matched(x+1)...), "time %d", now)
	}
}

func TestAMoveWithinACellTellsPublishersNothing(t *testing.T) {
	v := newViewer(t)
	v.look(3, 5.25)
	v.want(4, subscribe, 0, position)
	require.EqualValues(t, 4, v.announce(4))
	v.out.Reset()
	v.look(6, 5.75)
	require.Equal(t, stm.Forever, v.announce(6))
	v.follow(6)
	require.Empty(t, v.matched(5.25))
	require.Len(t, v.matched(5.75), 1)
}

func TestALongScheduleIsAnnouncedAsItComesNear(t *testing.T) {
	v := newViewer(t)
	v.want(0, subscribe, 0, position)
	for at := stm.Time(2 * fewChanges); at > 0; at-- {
		v.look(at, float64(at%2))
	}
	v.announce(10)
	require.EqualValues(t, 11, v.pending.Next())
	require.Len(t, v.told(10, 0), 1)
}

func TestListenersThatNoRegionUsesAreRetired(t *testing.T) {
	const filters = 100
	v := newViewer(t)
	v.look(0, 1)
	for now := range stm.Time(filters) {
		v.want(now, subscribe, int64(now)+2, position)
		v.announce(now)
		v.follow(now)
	}
	require.Less(t, len(v.listeners.all), filters/5)
	require.Len(t, v.out.Retired, filters-len(v.listeners.all))
	require.EqualValues(t, filters+1, filtersOf(t, v.told(filters, 1))[position])
}
