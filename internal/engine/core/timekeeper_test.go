package core

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

func opening(t stm.Time) lbts.Moment { return lbts.Moment{Time: t} }

// keeperAt returns a timekeeper that has nothing waiting. One at 0 is a founder's.
func keeperAt(start, lookahead stm.Time) *timekeeper {
	k := newTimekeeper(schema.Federate{Start: start, Lookahead: lookahead})
	k.FirstDraft, k.FirstEvent, k.FirstChange = lbts.Never, lbts.Never, stm.Forever
	return &k
}

func (k *timekeeper) firstStamps() [3]stm.Time {
	return [...]stm.Time{k.firstSubscription(), k.firstChange(), k.firstMessage()}
}

func (k *timekeeper) reach(r Request) {
	k.ask(r)
	k.arrive(k.Stop(), 0)
}

func TestLookaheadBindsFromTheFirstGrantAndNeverSubscriptions(t *testing.T) {
	k := keeperAt(0, 5)
	require.Equal(t, [3]stm.Time{0, 0, 0}, k.firstStamps())
	k.ask(Request{To: 10})
	require.Equal(t, opening(15), k.Final, "an advance promises at once")
	k.arrive(k.Stop(), 0)
	require.Equal(t, [3]stm.Time{11, 15, 15}, k.firstStamps())
	require.Equal(t, k.firstStamps(), keeperAt(10, 5).firstStamps(), "a late joiner")
}

func TestALowerLookaheadTakesHoldOnlyAsTimeMoves(t *testing.T) {
	k := keeperAt(10, 5)
	k.setLookahead(1)
	k.reach(Request{To: 12})
	require.Equal(t, [3]stm.Time{13, 15, 15}, k.firstStamps())
	k.setLookahead(8)
	require.Equal(t, [3]stm.Time{13, 20, 20}, k.firstStamps())
}

func TestAnInstantStaysOpenUntilAPlainGrant(t *testing.T) {
	k := keeperAt(0, 0)
	for round := range int64(3) {
		k.reach(Request{To: 4, Available: true})
		require.Equal(t, lbts.Moment{Time: 4, Round: round + 1}, k.Final)
		require.Equal(t, [3]stm.Time{5, 5, 4}, k.firstStamps())
	}
	k.reach(Request{To: 4})
	k.reach(Request{To: 4, Available: true})
	require.False(t, k.Waiting())
	require.Equal(t, [3]stm.Time{5, 5, 5}, k.firstStamps(), "it cannot be opened again")
}

func TestNextPromisesNoMoreThanWhatCouldWakeIt(t *testing.T) {
	k := keeperAt(10, 2)
	k.ask(Request{To: 100, Next: true})
	finalWith := func(bound, unanswered stm.Time) lbts.Moment {
		k.bound, k.unanswered = opening(bound), unanswered
		k.raiseFinal()
		return k.Final
	}
	require.Equal(t, opening(22), finalWith(20, stm.Forever))
	require.Equal(t, opening(32), finalWith(50, 30), "a resend may come from 30 on")
	k.FirstEvent = opening(40)
	require.Equal(t, opening(42), finalWith(50, stm.Forever))
}

func TestAStopWithNoEventsIsNoGrant(t *testing.T) {
	k := keeperAt(10, 0)
	k.ask(Request{To: 100, Next: true})
	k.arrive(closing(20), 0)
	require.True(t, k.Waiting())
	require.EqualValues(t, 10, k.Now)
	k.arrive(closing(30), 1)
	require.False(t, k.Waiting())
	require.EqualValues(t, 30, k.Now)
}

func TestACutStopsOnlyARequestThatGoesBeyondIt(t *testing.T) {
	k := keeperAt(0, 50)
	k.setCut(10)
	k.reach(Request{To: 10})
	require.False(t, k.Waiting())
	k.reach(Request{To: 15})
	require.True(t, k.atCut())
	require.Equal(t, closing(10), k.publishable(), "later drafts belong in the checkpoint")
	k.setCut(20)
	k.arrive(k.Stop(), 0)
	require.EqualValues(t, 15, k.Now)
}

func TestObjectsGoAfterAllThatWasStampedOrPromised(t *testing.T) {
	idle, stamped, asking := keeperAt(10, 5), keeperAt(10, 5), keeperAt(10, 5)
	stamped.accept(40)
	asking.ask(Request{To: 60})
	require.Equal(t, []stm.Time{15, 41, 65}, []stm.Time{idle.resign(), stamped.resign(), asking.resign()})
	require.Equal(t, lbts.Never, asking.publishable())
}
