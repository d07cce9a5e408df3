package link

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestCloseNeedsNoTickAndNoReader(t *testing.T) {
	n := newNetwork(t, 2)
	f := n.openAll()
	f[1].busy = true
	f[0].say("bye", 1)
	f[0].Close()
	n.settle()
	assert.Equal(t, Closed, f[0].Phase())

	f[1].busy = false
	f[1].say("dropped", 0)
	n.run(2 * testTimeout)
	assert.Equal(t, []string{"bye"}, f[1].texts())
	f[1].Close()
	assert.Equal(t, Closed, f[1].Phase())
	requireHealthy(t, f...)
}

func TestMembersThatCloseWithFullWindowsDoNotDeadlock(t *testing.T) {
	n := newNetwork(t, 2)
	f := n.openAll()
	for member, nd := range f {
		nd.busy = true
		for range 3 * windowPieces {
			nd.say("x", 1-member)
		}
	}
	n.settle()
	f[0].Close()
	f[1].Close()
	n.settle()
	assert.Equal(t, []Phase{Closed, Closed}, []Phase{f[0].Phase(), f[1].Phase()})
	requireHealthy(t, f...)
}

func TestCloseSurvivesTheLossOfTheLastAnswers(t *testing.T) {
	n := newNetwork(t, 2)
	f := n.openAll()
	n.drop = func(to *node, _ frame) bool { return to == f[0] && to.Phase() == Leaving }
	f[0].say("bye", 1)
	f[0].Close()
	n.settle()
	f[1].Close()
	n.settle()
	require.Equal(t, []Phase{Leaving, Closed}, []Phase{f[0].Phase(), f[1].Phase()})
	n.run(testTimeout)
	assert.Equal(t, Closed, f[0].Phase())
	requireHealthy(t, f...)
}

func TestCloseAwaitsAnUnseenMemberOnlyIfItWasSentSomething(t *testing.T) {
	n := newNetwork(t, 3)
	a, b := n.open(0), n.open(1)
	a.say("kept", 2)
	n.settle()
	a.Close()
	b.Close()
	n.run(time.Minute)
	assert.Equal(t, Closed, b.Phase())
	assert.Equal(t, []string{"f2"}, a.Awaited())

	c := n.open(2)
	c.say("too late", 0, 1)
	n.settle()
	assert.Equal(t, []string{"kept"}, c.texts())
	c.Close() // it has learnt from the first that the second has come and gone
	assert.Equal(t, []Phase{Closed, Closed}, []Phase{a.Phase(), c.Phase()})
	requireHealthy(t, a, b, c)
}

func TestCloseReportsAMemberThatDiesFirst(t *testing.T) {
	n := newNetwork(t, 2)
	f := n.openAll()
	f[1].crashed = true
	f[0].say("bye", 1)
	f[0].Close()
	n.run(testTimeout)
	requireLost(t, f[0], "f1", "nothing was heard")
}

func TestAbortTellsTheOthersAtOnce(t *testing.T) {
	n := newNetwork(t, 3)
	f := n.openAll()
	f[1].Abort("out of fuel" + strings.Repeat("é", testFrameBytes))
	n.step()
	requireLost(t, f[0], "f1", "out of fuel")
	requireLost(t, f[2], "f1", "out of fuel")
}

func TestMemberThatEndsBeforeTheHandshakeIsNotAwaited(t *testing.T) {
	n := newNetwork(t, 3)
	a := n.open(0)
	n.open(1).Close()
	n.settle()
	assert.Equal(t, []string{"f2"}, a.Awaited())
	n.open(2).Abort("no trace")
	n.settle()
	requireLost(t, a, "f2", "no trace")
}

func TestMemberThatWasGivenUpIsTold(t *testing.T) {
	n := newNetwork(t, 2)
	f := n.openAll()
	n.drop = func(to *node, _ frame) bool { return to == f[0] }
	n.run(testTimeout + time.Second)
	requireLost(t, f[1], "f0", "it gave this federate up")
}
