package link

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/net/transport"
)

const silentFor8s = "nothing was heard from it for 8s"

func TestCloseWaitsUntilAllHasArrived(t *testing.T) {
	n := newNetwork(t)
	f := n.openAll(3)
	f[1].offline = true
	f[0].say("last", 1, 2)
	f[0].Close()
	n.run(testTimeout / 2)
	assert.Equal(t, Draining, f[0].Phase())
	assert.Equal(t, []string{"f1"}, f[0].Awaited())

	f[1].offline = false
	n.run(time.Second)
	assert.Equal(t, Closed, f[0].Phase())
	assert.Equal(t, []string{"last"}, f[1].texts())
	assert.Equal(t, []string{"met", "left"}, f[1].newsOf(f[0]))
	n.run(2 * testTimeout)
	requireHealthy(t, f...)
}

func TestAllCloseAtOnceWithoutATick(t *testing.T) {
	n := newNetwork(t)
	f := n.openAll(4)
	for _, nd := range f {
		nd.say("bye", 0, 1, 2, 3)
		nd.Close()
	}
	n.settle()
	for _, nd := range f {
		assert.Equal(t, Closed, nd.Phase())
	}
	requireHealthy(t, f...)
}

func TestCloseFailsIfANeededPeerNeverGetsItsPackets(t *testing.T) {
	n := newNetwork(t)
	f := n.openAll(2)
	f[1].crashed = true
	f[0].say("last", 1)
	f[0].Close()
	n.run(testTimeout + time.Second)
	assert.Equal(t, Closed, f[0].Phase())
	assert.Equal(t, &transport.LostError{Federate: "f1", Reason: silentFor8s}, f[0].Err())
}

func TestCloseWaitsOnlyBrieflyForAnOnlooker(t *testing.T) {
	n := newNetwork(t)
	first := n.open()
	onlooker := n.openOnlooker()
	onlooker.busy = true
	for range windowPieces + 1 {
		first.say("x", 1)
	}
	first.Close()
	n.run(testTimeout/8 + 2*testTick)
	assert.Equal(t, Closed, first.Phase())
	assert.NoError(t, first.Err())
	onlooker.read()
	assert.Equal(t, []string{"met", "lost: it closed before this process had taken all that it sent"}, onlooker.newsOf(first))
}

func TestDeadOnlookerHardlyDelaysCloseHoweverLongTheTimeout(t *testing.T) {
	n := newNetwork(t)
	first := n.open(func(c *Config) { c.Timeout = time.Hour })
	n.openOnlooker().crashed = true
	first.say("x", 1)
	first.Close()
	n.run(answerPatience + testTick)
	assert.Equal(t, Closed, first.Phase())
	assert.NoError(t, first.Err())
}

func TestAbortFollowsWhatWasSent(t *testing.T) {
	n := newNetwork(t)
	f := n.openAll(3)
	f[0].say("last", 1, 2)
	f[0].Abort("out of fuel")
	n.settle()
	for _, nd := range f[1:] {
		assert.Equal(t, []string{"last"}, nd.texts())
		assert.Equal(t, []string{"met", "lost: out of fuel"}, nd.newsOf(f[0]))
	}
	f[1].say("on", 0, 2)
	n.settle()
	assert.Equal(t, []string{"last", "on"}, f[2].texts())
	requireHealthy(t, f[1:]...)
}

func TestAbortReachesThoseWhoWereNotMetYet(t *testing.T) {
	for hops := range 5 {
		n := newNetwork(t)
		waiting := n.openAll(2)
		early := n.open()
		for range hops {
			n.step()
		}
		early.Abort("bad input")
		n.settle()
		for _, nd := range waiting {
			assert.Equal(t, []string{"met", "lost: bad input"}, nd.newsOf(early), "after %d hops", hops)
		}
	}
}

func TestLostPeerIsToldWhenItComesBack(t *testing.T) {
	for name, pause := range map[string]func(*network){
		"soon": func(*network) {},
		"after its grave is gone": func(n *network) {
			for i := range maxGraves {
				n.nodes[0].graves.add(&grave{verdict: verdict{peer: idOf(10 + i)}})
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			n := newNetwork(t)
			f := n.openAll(2)
			f[1].crashed = true // suspended
			n.run(testTimeout - time.Second)
			require.Equal(t, []string{"met"}, f[0].newsOf(f[1]))
			n.run(time.Minute)
			pause(n)
			f[1].crashed = false
			f[1].Tick(time.Minute)
			n.run(time.Second)
			assert.ErrorContains(t, f[1].Err(), "f0 has declared this process lost")
			assert.Equal(t, []string{"met", "lost: " + silentFor8s}, f[0].newsOf(f[1]))
			assert.NoError(t, f[0].Err())
		})
	}
}

func TestDeafOnlookerEndsNothing(t *testing.T) {
	n := newNetwork(t)
	onlooker, run := n.open(), n.open()
	run.needsAll = false
	n.settle()
	n.drop = func(to *node, _ Subject, _ frame) bool { return to == onlooker }
	n.run(2 * testTimeout)
	assert.NoError(t, run.Err())
	assert.Equal(t, []string{"met", "lost: it declared this process lost: " + silentFor8s}, run.newsOf(onlooker))
}
