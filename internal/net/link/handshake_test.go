package link

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/net/transport"
)

func TestNewcomerMeetsAllWithinFourHopsAndNoTick(t *testing.T) {
	n := newNetwork(t)
	f := n.openAll(7)
	n.run(time.Second)
	newcomer := n.open()
	for range 4 {
		n.step()
	}
	for _, nd := range f {
		assert.Equal(t, []string{"met"}, nd.newsOf(newcomer))
		assert.Contains(t, newcomer.news, transport.Arrival{Kind: transport.Met, From: nd.config.Self, Name: nd.config.Name, Senior: true})
		assert.False(t, nd.hasSenior(newcomer))
	}
}

func TestSixtyFourMeetWithFewHellosAndThenFallQuiet(t *testing.T) {
	n := newNetwork(t)
	n.frameBytes = minFrameBytes // so that hellos travel in fragments
	f := n.openAll(64)
	assert.Less(t, len(n.published), 64*10)
	n.run(time.Second)
	n.published = nil
	n.run(time.Second)
	assert.Len(t, n.published, 2*64, "two heartbeats each")
	for _, nd := range f {
		assert.Len(t, nd.news, 63)
	}
}

func TestJustOneOfTwoIsSeniorWhateverTheirClocks(t *testing.T) {
	for gap := clearAgeGap - 10*testTick; gap < clearAgeGap+10*testTick; gap += testTick {
		n := newNetwork(t)
		n.maxDelay = 8
		elder := n.open(func(c *Config) { c.Self = idOf(9) }) // its clock is ahead
		n.run(gap)
		younger := n.open()
		n.run(time.Second)
		require.NotEqual(t, elder.hasSenior(younger), younger.hasSenior(elder), "opened %v apart", gap)
	}

	n := newNetwork(t)
	elder := n.open(func(c *Config) { c.Self = idOf(9) })
	elder.Pause(time.Minute)
	younger := n.open()
	n.run(time.Second)
	assert.True(t, younger.hasSenior(elder))
}

func TestFederationsThatWereApartMeetByTheirHeartbeats(t *testing.T) {
	n := newNetwork(t)
	n.drop = func(to *node, _ Subject, f frame) bool { return (to.config.Self < idOf(2)) != (f.from < idOf(2)) }
	f := append(n.openAll(2), n.openAll(2)...)
	n.run(time.Second)
	require.Empty(t, f[0].newsOf(f[2]))
	n.drop = nil
	n.run(time.Second)
	for _, nd := range f {
		assert.Len(t, nd.peers, 3)
	}
}

func TestSurvivorsOfACrashStayOutOfTheNextRun(t *testing.T) {
	n := newNetwork(t)
	old := n.openAll(3)
	old[2].crashed = true
	next := n.openAll(3)
	n.runUntil("the crash is noticed", func() bool { return len(old[0].newsOf(old[2])) == 2 && len(old[1].newsOf(old[2])) == 2 })
	n.run(10 * testTick) // the owners take a moment
	old[0].Abort("f2 was lost")
	old[1].Abort("f2 was lost")
	n.run(time.Second)
	for _, nd := range next {
		assert.Len(t, nd.news, 2, "%s has had news of a survivor", nd.config.Name)
	}
}

func TestRollCallGoesOnWithoutAPeerThatIsNotNeeded(t *testing.T) {
	for name, release := range map[string]func(*network){
		"never was":           func(n *network) { n.nodes[0].Rely(idOf(1), false); n.settle() },
		"lost, and let go":    func(n *network) { n.run(testTimeout + testTick); n.nodes[0].Rely(idOf(1), false); n.settle() },
		"lost, and life goes": func(n *network) { n.run(testTimeout + testTimeout/4) },
	} {
		t.Run(name, func(t *testing.T) {
			n := newNetwork(t)
			f := n.openAll(2)
			f[1].crashed = true
			newcomer := n.open()
			n.settle()
			require.Empty(t, newcomer.news)
			release(n)
			assert.Equal(t, []string{"met"}, newcomer.newsOf(f[0]))
		})
	}
}

func TestStaleFramesBringNobodyBack(t *testing.T) {
	n := newNetwork(t)
	old := n.openAll(2)
	old[0].say("stale", 1)
	old[0].Close()
	n.settle()
	newcomer := n.open()
	for _, f := range slices.Clone(n.published) {
		old[1].Handle(f.Data)
		newcomer.Handle(f.Data)
	}
	n.run(time.Second)
	assert.Equal(t, []string{"met", "left"}, old[1].newsOf(old[0]))
	assert.Len(t, old[1].got, 1)
	assert.Empty(t, newcomer.newsOf(old[0]))
}

func TestHeartbeatsSuitTheLeastPatientPeer(t *testing.T) {
	n := newNetwork(t)
	hasty := n.open(func(c *Config) { c.Timeout = time.Second })
	patient := n.open(func(c *Config) { c.Timeout = 2 * time.Minute })
	n.run(10 * time.Second)
	assert.Equal(t, []string{"met"}, hasty.newsOf(patient))
	requireHealthy(t, hasty, patient)
}

func TestVersion1IsRefusedByName(t *testing.T) {
	const want = "this process speaks wire version 2 where f1 speaks version 1"
	n := newNetwork(t)
	f := n.openAll(2)
	n.run(time.Minute)
	n.published = nil
	for _, name := range []string{"data", "groups", "packed", "status", "failure", "hello", "refusal"} {
		for _, nd := range f {
			nd.Handle(readGolden(t, "v1", name))
		}
	}
	n.settle()
	assert.NotEmpty(t, n.subjectsOf(kindRefusal))
	assert.Equal(t, []string{fmt.Sprint("refused a newcomer: ", transport.ErrMismatch, ": ", want)}, f[0].warnings)
	requireHealthy(t, f...)

	newcomer := newNetwork(t).open(func(c *Config) { c.Self = 1003 }) // whom the sample refuses
	newcomer.Handle(readGolden(t, "v1", "refusal"))
	assert.ErrorIs(t, newcomer.Err(), transport.ErrMismatch)
	assert.ErrorContains(t, newcomer.Err(), want)
}

func TestStrangerThatHearsNothingIsWarnedOf(t *testing.T) {
	n := newNetwork(t)
	first, deaf := n.open(), n.open()
	n.flying, n.drop = nil, func(to *node, _ Subject, _ frame) bool { return to == deaf }
	n.run(3 * testTimeout)
	assert.Equal(t, []string{"f1 is heard, but does not hear this process: look at the subject permissions of the servers between"}, first.warnings)
}

func TestHeldLinkOnlyKeepsAlive(t *testing.T) {
	n := newNetwork(t)
	f := n.openAll(2)
	n.drop = dropOnce("a")
	f[0].Hold()
	f[0].say("a", 1)
	newcomer := n.open()
	n.run(3 * testTimeout)
	assert.Empty(t, f[1].got)
	assert.Empty(t, newcomer.newsOf(f[0]))
	assert.Empty(t, f[0].warnings)

	f[0].Release()
	n.run(time.Second)
	assert.Equal(t, []string{"a"}, f[1].texts())
	assert.Equal(t, []string{"met"}, newcomer.newsOf(f[0]))
	requireHealthy(t, f...)
}
