package link

import (
	"bytes"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/net/transport"
)

// dropOnce loses the first data frame with the given body.
func dropOnce(body string) func(*node, Subject, frame) bool {
	dropped := false
	return func(_ *node, _ Subject, f frame) bool {
		d, ok := f.message.(*data)
		drop := ok && !dropped && string(d.body) == body
		dropped = dropped || drop
		return drop
	}
}

func TestGapIsRepairedOnceWithoutATick(t *testing.T) {
	n := newNetwork(t)
	f := n.openAll(2)
	n.drop = dropOnce("b")
	for _, text := range []string{"a", "b", "c", "d"} {
		f[0].say(text, 1)
	}
	n.settle()
	assert.Equal(t, []string{"a", "b", "c", "d"}, f[1].texts())
	n.run(time.Second)
	assert.EqualValues(t, 1, f[0].Repairs())
}

func TestLastFrameOfABurstIsRepairedAfterTwoTicks(t *testing.T) {
	n := newNetwork(t)
	f := n.openAll(2)
	n.drop = dropOnce("last")
	f[0].say("last", 1)
	n.settle()
	require.Empty(t, f[1].got)
	n.run(2 * testTick)
	n.settle()
	assert.Equal(t, []string{"last"}, f[1].texts())
}

func TestSlowNetworkCausesNoSecondRepair(t *testing.T) {
	n := newNetwork(t)
	f := n.openAll(2)
	n.drop = dropOnce("a")
	f[0].say("a", 1)
	for range 300 { // many polls are under way before the first is answered
		f[0].Tick(testTick)
		n.flush(f[0])
	}
	for _, poll := range n.flying {
		f[1].Handle(poll.data)
		for _, answer := range f[1].Flush().Frames {
			f[0].Handle(answer.Data)
			f[0].Flush()
		}
	}
	assert.EqualValues(t, 1, f[0].Repairs())
}

func TestAcknowledgementsRideOnData(t *testing.T) {
	n := newNetwork(t)
	f := n.openAll(3)
	n.run(10 * testTick) // past the first heartbeat and the last hello
	n.settle()
	n.published = nil
	for round := range 3000 {
		f[round%3].say("x", (round+1)%3, (round+2)%3)
		n.settle()
		if round%100 == 0 {
			n.tick()
		}
	}
	assert.Equal(t, 3000, len(n.published))
	assert.Len(t, f[0].got, 2000)
}

func TestHugePacketArrivesWhole(t *testing.T) {
	n := newNetwork(t)
	n.frameBytes = 1 << 20
	f := n.openAll(2)
	payload := make([]byte, 70<<20)
	copy(payload[1<<20:], n.noise(1<<20))
	f[0].send(payload, 1)
	assert.True(t, f[0].Congested())
	n.settle()
	require.Len(t, f[1].got, 1)
	assert.True(t, bytes.Equal(payload, f[1].got[0].Data))
	assert.False(t, f[0].Congested())
}

func TestFramesShrinkWithTheNetworksLimit(t *testing.T) {
	n := newNetwork(t)
	n.frameBytes = 1 << 20
	f := n.openAll(3)
	payload := n.noise(600_000)
	f[0].send(payload, 1, 2) // is cut into pieces now, and sent later
	require.NoError(t, f[0].LimitFrames(2000))
	n.settle()
	assert.NotEmpty(t, n.subjectsOf(kindFragment))

	f[1].send(payload, 0, 2)
	n.settle()
	for _, sent := range n.published {
		require.LessOrEqual(t, len(sent.Data), 2000, "the others keep to the least limit")
	}
	assert.Empty(t, n.subjectsOf(kindFragment))
	assert.Equal(t, []string{string(payload), string(payload)}, f[2].texts())
	assert.ErrorContains(t, f[0].LimitFrames(100), "max_payload is 100 bytes")
}

func TestSubjectThatIsDroppedIsGoneAround(t *testing.T) {
	n := newNetwork(t)
	n.drop = func(_ *node, on Subject, _ frame) bool { return on != everyone }
	f := n.openAll(4)
	for range 3 * windowPieces {
		f[0].say("x", 1, 2)
	}
	n.run(testTimeout / 2)
	assert.Len(t, f[1].got, 3*windowPieces)
	assert.Empty(t, f[3].got)
	assert.Contains(t, f[0].warnings, "f1 is heard, but nothing reaches it on the subject to.1001: using the subject all instead")
	requireHealthy(t, f...)
}

func TestPeerThatNothingReachesIsLostWithThatCause(t *testing.T) {
	n := newNetwork(t)
	f := n.openAll(2)
	n.drop = func(_ *node, _ Subject, f frame) bool { return f.message.kind() == kindData }
	f[0].say("x", 1)
	n.run(3 * testTimeout)
	assert.Contains(t, f[0].newsOf(f[1])[1], "permissions and max_payload")
	assert.ErrorContains(t, f[1].Err(), "permissions and max_payload")
}

func TestOnlookerCongestsNobodyAndIsLostWhenFarBehind(t *testing.T) {
	n := newNetwork(t)
	n.frameBytes = 1 << 20
	f := n.openAll(2)
	onlooker := n.openOnlooker()
	onlooker.busy = true
	megabyte := make([]byte, 1<<20)
	for range transport.ExpendableBacklogBytes >> 20 {
		f[0].send(megabyte, 2)
	}
	n.settle()
	assert.False(t, f[0].Congested())
	assert.Equal(t, []string{"met"}, f[0].newsOf(onlooker))

	f[0].send(megabyte, 1, 2)
	n.settle()
	assert.Equal(t, []string{"met", "lost: it fell more than 128 MiB behind"}, f[0].newsOf(onlooker))
	assert.EqualError(t, onlooker.Err(), "f0 has declared this process lost: it fell more than 128 MiB behind")
	assert.Len(t, f[1].got, 1)
	requireHealthy(t, f...)
}

func TestCompressionIsUsedOnlyWhereItPays(t *testing.T) {
	n := newNetwork(t)
	n.frameBytes = 1 << 20
	f := n.openAll(2)
	for body, want := range map[string]pieceFlags{
		strings.Repeat("a", 100):  0,
		strings.Repeat("a", 6000): flagCompressed,
		string(n.noise(6000)):     0,
	} {
		n.published, f[1].got = nil, nil
		f[0].say(body, 1)
		n.settle()
		assert.Equal(t, want, n.decode(n.published[0]).message.(*data).flags)
		assert.Equal(t, []string{body}, f[1].texts())
	}
}

func TestBusyPeerSlowsItsSenderAndStays(t *testing.T) {
	for name, size := range map[string]int{"small packets": 1, "large packets": 100_000} {
		t.Run(name, func(t *testing.T) {
			n := newNetwork(t)
			n.frameBytes = 1 << 20
			f := n.openAll(3)
			f[1].busy = true
			sent := 0
			for ; !f[0].Congested(); sent++ {
				require.Less(t, sent, 2*windowPieces)
				f[0].say(strings.Repeat("x", size), 1, 2)
				n.settle()
			}
			f[0].say("more", 1, 2)
			n.run(3 * time.Minute)
			requireHealthy(t, f...)
			assert.True(t, f[0].Congested())
			assert.LessOrEqual(t, len(f[1].inbox), sent, "the window is exceeded")
			assert.Len(t, f[2].got, sent+1, "the others are held up")

			f[1].busy = false
			n.step()
			n.settle()
			assert.False(t, f[0].Congested())
			assert.Len(t, f[1].got, sent+1)
			assert.Zero(t, f[0].Repairs())
		})
	}
}

func TestGroupTakesOverFromDirectCopies(t *testing.T) {
	n := newNetwork(t)
	f := n.openAll(4)
	send := func(to ...int) []Subject {
		n.published = nil
		f[0].say("x", to...)
		n.settle()
		return n.subjectsOf(kindData)
	}
	assert.Equal(t, []Subject{"all"}, send(1, 2, 3))
	assert.Equal(t, []Subject{"to.1001", "to.1002"}, send(1, 2))
	for range usesBeforeGroup - 1 {
		assert.NotContains(t, send(1, 2), Subject("group.1000.0"))
	}
	assert.Equal(t, []Subject{"group.1000.0"}, send(1, 2))
	assert.Len(t, f[1].got, usesBeforeGroup+2)
	assert.Len(t, f[3].got, 1)
	assert.Zero(t, f[0].Repairs())

	f[0].Close()
	n.settle()
	assert.NotContains(t, f[1].subjects, Subject("group.1000.0"))
}

func TestLateJoinOfAGroupIsCoveredByRepair(t *testing.T) {
	n := newNetwork(t)
	f := n.openAll(4)
	n.maxJoin = 1000
	for range 10 {
		f[0].say("x", 1, 2)
		n.settle()
	}
	n.run(time.Second)
	assert.Len(t, f[1].got, 10)
	assert.Len(t, f[2].got, 10)
	assert.Positive(t, f[0].Repairs())
}

func TestGroupsAreBoundedAndIdleOnesAreLeft(t *testing.T) {
	n := newNetwork(t)
	f := n.openAll(12)
	want := make([]int, len(f))
	for a := 1; a < len(f); a++ {
		for b := 1; b < a; b++ {
			for range 20 {
				f[0].say("x", b, a)
				want[a]++
				want[b]++
				n.settle()
			}
		}
	}
	n.published = nil
	f[0].say("x", 10, 11)
	want[10]++
	want[11]++
	n.settle()
	assert.Len(t, n.subjectsOf(kindData), 1, "the latest set has a group")
	joins := 0
	for member, nd := range f {
		assert.Len(t, nd.got, want[member])
		joins += len(nd.subjects) - 2
	}
	assert.Equal(t, 2*maxGroups, joins)
}
