package link

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/net/transport"
)

func TestConfigIsChecked(t *testing.T) {
	for want, change := range map[string]func(*Config){
		"no federate 2": func(c *Config) { c.Member.Self = 2 },
		"incarnation":   func(c *Config) { c.Incarnation = 0 },
		"timeout":       func(c *Config) { c.Timeout = 0 },
		"only 100 byte": func(c *Config) { c.MaxFrameBytes = 100 },
	} {
		c := Config{Member: transport.Member{Roster: []string{"a", "b"}}, Incarnation: 1, MaxFrameBytes: 4096, Timeout: time.Second}
		change(&c)
		_, err := New(c)
		assert.ErrorContains(t, err, want)
	}
}

func TestLateJoinerIsAwaitedAndServedWithinTwoRoundTrips(t *testing.T) {
	n := newNetwork(t, 3)
	a, b := n.open(0), n.open(1)
	for range 2 * windowPieces {
		a.say("kept", 1, 2)
	}
	n.run(3 * time.Minute)
	requireHealthy(t, a, b)
	assert.False(t, a.Congested())
	assert.Equal(t, []string{"f2"}, a.Awaited())

	c := n.open(2)
	c.say("here", 0)
	for range 4 {
		n.step()
	}
	assert.NotEmpty(t, c.got)
	n.settle()
	assert.Len(t, c.got, 2*windowPieces)
	assert.Equal(t, []string{"here"}, a.texts())
	assert.Empty(t, a.Awaited())
	assert.Zero(t, a.Repairs()+c.Repairs())
}

func TestLargeFederationSharesHellos(t *testing.T) {
	const members = 48
	n := newNetwork(t, members)
	for member := range members { // each arrival is news to all who came before
		n.open(member).say("hi", 0)
		n.settle()
	}
	n.runUntil("all have met", func() bool {
		return !slices.ContainsFunc(n.nodes, func(nd *node) bool { return len(nd.Awaited()) > 0 })
	})
	n.settle()
	assert.Len(t, n.nodes[0].got, members)
	assert.Less(t, len(n.subjectsOf(kindHello)), 12*members)
}

func TestSettledFederationSendsOnlyHeartbeats(t *testing.T) {
	n := newNetwork(t, 5)
	n.openAll()
	n.run(time.Second)
	n.published = nil
	n.run(testTimeout)
	assert.Len(t, n.published, 5*heartbeatsPerTimeout)
	assert.Empty(t, n.subjectsOf(kindHello))
}

func TestNewcomerIsRefusedAndHarmsNobody(t *testing.T) {
	for name, c := range map[string]struct {
		member      int
		declaration []string
		is          error
		says        string
	}{
		"name in use":             {1, []string{"cell 5"}, transport.ErrNameTaken, "federate name f1"},
		"declaration, free seat":  {2, []string{"cell 7"}, transport.ErrMismatch, "declares cell 7 where f0 declares cell 5"},
		"declaration, taken seat": {1, []string{"cell 7"}, transport.ErrMismatch, "declares cell 7 where f0 declares cell 5"},
	} {
		t.Run(name, func(t *testing.T) {
			n := newNetwork(t, 3)
			a, b := n.open(0, "cell 5"), n.open(1, "cell 5")
			n.settle()
			newcomer := n.open(c.member, c.declaration...)
			newcomer.say("intruder", 0)
			n.settle()
			assert.ErrorIs(t, newcomer.Err(), c.is)
			assert.ErrorContains(t, newcomer.Err(), c.says)
			require.Len(t, b.refused, 1)
			assert.ErrorIs(t, b.refused[0], c.is)

			last := n.open(2, "cell 5")
			b.say("b", 0)
			last.say("c", 0)
			n.run(2 * testTimeout)
			requireHealthy(t, a, b, last)
			assert.Equal(t, []string{"b", "c"}, a.texts())
		})
	}
}

func TestNewcomerWithASlowClockIsStillTheNewcomer(t *testing.T) {
	n := newNetwork(t, 2)
	a := n.open(0)
	n.run(2 * clearAgeGap)
	rival := n.open(0)
	n.flying = nil
	rival.incarnation, rival.peers[0].incarnation = 1, 1
	n.run(time.Second)
	requireHealthy(t, a)
	assert.ErrorIs(t, rival.Err(), transport.ErrNameTaken)
}

func TestOtherRosterAndOverlongDeclarationAreRefused(t *testing.T) {
	n := newNetwork(t, 2)
	a := n.open(0)
	n.roster = []string{"f0", "f1", "f2"}
	b := n.open(2)
	n.settle()
	requireHealthy(t, a)
	assert.ErrorContains(t, b.Err(), `["f0" "f1" "f2"] where f0 declares the federates ["f0" "f1"]`)

	n = newNetwork(t, 2)
	n.open(0, strings.Repeat("x", testFrameBytes))
	b = n.open(1)
	n.settle()
	assert.EqualError(t, b.Err(), "the declarations differ between this federate and f0")
}

func TestOtherWireVersionIsRefusedByName(t *testing.T) {
	n := newNetwork(t, 2)
	a := n.open(0)
	n.published = nil
	a.Handle(frame{2, 5000, &hello{introduction: introduction{name: "future"}}}.encode())
	n.settle()
	requireHealthy(t, a)
	assert.Len(t, n.subjectsOf(kindRefusal), 1)
	require.Len(t, a.refused, 1)
	assert.ErrorContains(t, a.refused[0], "future speaks version 2")

	a.Handle(frame{2, 5, &refusal{introduction: introduction{name: "elder"}, newcomer: a.incarnation}}.encode())
	assert.ErrorIs(t, a.Err(), transport.ErrMismatch)
	assert.ErrorContains(t, a.Err(), "wire version 1 where elder speaks version 2")
}

func TestNameIsFreeStraightAfterACrash(t *testing.T) {
	for name, declaration := range map[string][]string{"same declaration": nil, "new declaration": {"new"}} {
		t.Run(name, func(t *testing.T) {
			n := newNetwork(t, 3)
			survivor, victim := n.open(0), n.open(1) // the third never came, so its seat is a temptation
			survivor.say("old", 1, 2)
			victim.say("old", 0, 2)
			n.run(time.Second)
			victim.crashed = true
			stale := n.published

			c := n.open(2, declaration...)
			n.run(time.Second)
			a, b := n.open(0, declaration...), n.open(1, declaration...)
			for _, f := range stale {
				n.publish(victim, f)
			}
			a.say("new", 1, 2)
			c.say("new", 0)
			n.settle()
			for _, nd := range []*node{a, b, c} {
				assert.Equal(t, []string{"new"}, nd.texts())
			}
			n.run(3 * testTimeout)
			requireHealthy(t, a, b, c)
			requireLost(t, survivor, "f1", "nothing was heard")
			assert.Equal(t, []string{"old"}, survivor.texts())
			assert.Empty(t, a.strangers)
		})
	}
}

func TestAllNameTheMemberThatDied(t *testing.T) {
	n := newNetwork(t, 3)
	f := n.openAll()
	f[1].crashed = true
	f[0].Tick(testTimeout / heartbeatsPerTimeout) // so that it gives up first, and tells the other
	n.run(testTimeout - time.Second)
	requireHealthy(t, f[0], f[2])
	n.run(time.Second - 2*testTick)
	requireLost(t, f[0], "f1", "nothing was heard from it for 8s")
	requireLost(t, f[2], "f1", "nothing was heard from it for 8s")
}

func TestOwnPauseIsNotTheOthersSilence(t *testing.T) {
	n := newNetwork(t, 2)
	f := n.openAll()
	f[0].Tick(time.Hour)
	n.run(2 * testTimeout)
	requireHealthy(t, f...)
}
