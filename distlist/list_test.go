package distlist_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/distlist"
)

func TestAListenerLingersInTheAudienceUntilItExpires(t *testing.T) {
	var list distlist.List
	require.Equal(t, rollOf(1, 200), list.Advance(10, rollOf(1, 200)))
	require.False(t, list.Lingering())

	require.Equal(t, rollOf(3), list.Advance(20, rollOf(1, 3)))
	require.Equal(t, rollOf(1, 3, 200), list.Audience())
	require.True(t, list.Lingering())
	require.EqualValues(t, 20, list.Await())

	list.Advance(30, rollOf(3))
	require.Equal(t, rollOf(200), list.Expire(), "1 was on the list at the awaited stamp")
	require.EqualValues(t, 30, list.Await())
	require.Equal(t, rollOf(1), list.Expire())
	require.False(t, list.Lingering())
}

func TestAListenerThatReturnsNeitherLeavesNorJoinsAgain(t *testing.T) {
	for name, comeBack := range map[string]func(*distlist.List) distlist.Roll{
		"with an update":  func(l *distlist.List) distlist.Roll { return l.Advance(30, rollOf(1)) },
		"with a late Add": func(l *distlist.List) distlist.Roll { return l.Add(20, 1) },
	} {
		var list distlist.List
		list.Advance(10, rollOf(1))
		list.Advance(20, rollOf())
		list.Await()
		require.Zero(t, comeBack(&list), name)
		list.Advance(40, rollOf())
		require.Zero(t, list.Expire(), name)
		require.Equal(t, rollOf(1), list.Audience(), name)
	}
}

func TestALateChangeAltersTheCurrentListOnlyAtItsStamp(t *testing.T) {
	var list distlist.List
	list.Advance(20, rollOf(1, 2))
	require.Equal(t, rollOf(3), list.Add(10, 3))
	list.Delete(10, 1)
	require.Equal(t, rollOf(1, 2), list.Current())

	require.Equal(t, rollOf(4), list.Add(20, 4))
	list.Delete(20, 2)
	require.Equal(t, rollOf(1, 4), list.Current())
	require.Equal(t, rollOf(1, 2, 3, 4), list.Audience())
}
