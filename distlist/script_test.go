package distlist_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/distlist"
	"github.com/sddm/sddm/stm"
)

// An audience has ten listeners for each federate: listener 12 is federate 1's. An even listener
// wants attribute 0, and an odd one attribute 1.
type audience struct{}

var bothAttributes = stm.SetOf(0, 1)

func (audience) Receivers(listeners, topic stm.Set) (federates stm.Set) {
	for l := range listeners.All() {
		if topic.Has(l % 2) {
			federates = federates.With(l / 10)
		}
	}
	return federates
}

func (a audience) Federates(listeners stm.Set) stm.Set { return a.Receivers(listeners, bothAttributes) }

// A transcript writes down what the lists decide.
type transcript struct {
	audience
	*distlist.Lists
	t     *testing.T
	lines []string
}

func newTranscript(t *testing.T) *transcript {
	s := &transcript{t: t}
	s.Lists = distlist.New(s)
	return s
}

func (s *transcript) note(what string, who stm.Set) {
	if !who.Empty() {
		s.lines = append(s.lines, fmt.Sprint(what, " ", slices.Collect(who.All())))
	}
}

func (s *transcript) Resend(record []byte, to stm.Set)    { s.note("resend "+string(record), to) }
func (s *transcript) Retract(record []byte, from stm.Set) { s.note("retract "+string(record), from) }

func (s *transcript) Regroup(_ int, joined, left stm.Set) {
	s.note("join", joined)
	s.note("leave", left)
}

func (s *transcript) update(stamps ...stm.Time) {
	for _, at := range stamps {
		record := fmt.Sprint("u", at)
		s.note("send "+record, s.Update(0, at, bothAttributes, []byte(record)))
	}
}

func (s *transcript) restate(since stm.Time, operations ...stm.Crossing) {
	s.Restate(0, since, operations)
}

// expect checks what has happened since the last time.
func (s *transcript) expect(lines ...string) {
	s.t.Helper()
	require.ElementsMatch(s.t, lines, s.lines)
	s.lines = nil
}

func add(listener int, at stm.Time) stm.Crossing {
	return stm.Crossing{At: at, Counter: listener, Positive: true}
}

func del(listener int, at stm.Time) stm.Crossing { return stm.Crossing{At: at, Counter: listener} }

func TestAnAddAndADeleteHoldFromTheirOwnStamps(t *testing.T) {
	s := newTranscript(t)
	s.restate(0, add(10, 5), del(10, 8))
	s.expect("join [1]")
	s.update(4, 5, 7, 8)
	s.expect("send u5 [1]", "send u7 [1]")
}

func TestALateAddResendsAndALateDeleteRetracts(t *testing.T) {
	s := newTranscript(t)
	s.update(30, 10, 20) // the publisher is ahead, and knows of nobody
	s.expect()

	s.restate(20, add(10, 20)) // federate 1 turns out to have subscribed
	s.expect("join [1]", "resend u20 [1]", "resend u30 [1]")

	s.restate(30) // and then to have stopped
	s.expect("retract u30 [1]")

	s.restate(30, add(10, 30)) // no, it has changed its mind
	s.expect("resend u30 [1]")
}

func TestOnlyTheNetDifferenceIsSent(t *testing.T) {
	s := newTranscript(t)
	s.restate(0, add(10, 0))
	s.update(10, 20)
	s.expect("join [1]", "send u10 [1]", "send u20 [1]")

	// Federate 1 leaves between the updates, and comes back as another listener. Two more arrive.
	s.restate(0, add(10, 0), del(10, 12), add(20, 15), add(30, 15), add(12, 18))
	s.expect("join [2 3]", "resend u20 [2 3]")
}

func TestAResendNeedsAWantedAttribute(t *testing.T) {
	s := newTranscript(t)
	s.Update(0, 10, stm.SetOf(1), []byte("odd"))
	s.restate(0, add(10, 0), add(21, 0))
	s.expect("join [1 2]", "resend odd [2]")
}

func TestAFederateLeavesTheGroupOnceTheFloorHasPassedItsDelete(t *testing.T) {
	s := newTranscript(t)
	s.restate(0, add(10, 5), del(10, 8))
	s.Reclaim(7)
	s.expect("join [1]")
	s.Reclaim(8)
	s.expect("leave [1]")
}

func TestTheLogKeepsAnUpdateAtTheFloor(t *testing.T) {
	s := newTranscript(t)
	s.update(10, 20, 30)
	s.Reclaim(20)
	require.Equal(t, 2, s.Logged())
	s.restate(20, add(10, 20))
	s.expect("join [1]", "resend u20 [1]", "resend u30 [1]")
	s.Reclaim(31)
	require.Zero(t, s.Logged())
}
