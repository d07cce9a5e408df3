package distlist_test

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sddm/sddm/distlist"
	"github.com/sddm/sddm/stm"
)

const (
	lists   = 2
	horizon = 64
	window  = 10 // calls land this far past the floor at most
)

// A twin keeps each list for every tick, every update for good, and the copies that are out there.
type twin struct {
	audience
	t         *rapid.T
	listeners [lists][horizon + window]stm.Set
	updates   []update
	members   [lists]stm.Set
}

type update struct {
	list           int
	at             stm.Time
	topic, holders stm.Set
}

func (w *twin) logged(record []byte) *update {
	number, err := strconv.Atoi(string(record))
	require.NoError(w.t, err)
	return &w.updates[number]
}

func (w *twin) Resend(record []byte, to stm.Set) {
	u := w.logged(record)
	require.False(w.t, u.holders.Meets(to), "a second copy")
	u.holders = u.holders.Union(to)
}

func (w *twin) Retract(record []byte, from stm.Set) {
	u := w.logged(record)
	require.Equal(w.t, from, u.holders.Intersect(from), "a retraction with no copy")
	u.holders = u.holders.Minus(from)
}

func (w *twin) Regroup(list int, joined, left stm.Set) {
	require.False(w.t, w.members[list].Meets(joined))
	require.Equal(w.t, left, w.members[list].Intersect(left))
	w.members[list] = w.members[list].Union(joined).Minus(left)
}

// restate draws a list from since on, and returns the operations that build it.
func (w *twin) restate(list int, since stm.Time) (operations []stm.Crossing) {
	anyListener := rapid.SampledFrom([]int{0, 1, 10, 12, 701})
	toggles := rapid.MapOfN(rapid.Custom(func(t *rapid.T) stm.Crossing {
		return stm.Crossing{At: since + stm.Time(rapid.IntRange(0, window/2-1).Draw(t, "later")), Counter: anyListener.Draw(t, "listener")}
	}), rapid.Just(true), 0, 6).Draw(w.t, "toggles")
	operations = slices.SortedFunc(maps.Keys(toggles), func(a, b stm.Crossing) int {
		return cmp.Or(cmp.Compare(a.At, b.At), cmp.Compare(a.Counter, b.Counter))
	})
	clear(w.listeners[list][since:])
	for i, op := range operations {
		listeners := w.listeners[list][op.At].Without(op.Counter)
		if operations[i].Positive = listeners == w.listeners[list][op.At]; operations[i].Positive {
			listeners = listeners.With(op.Counter)
		}
		for at := op.At; at < horizon+window; at++ {
			w.listeners[list][at] = listeners
		}
	}
	return operations
}

func TestTheCopiesOutThereAreThoseDue(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := &twin{t: t}
		d, floor := distlist.New(w), stm.Time(0)
		var record []byte
		anyList := rapid.IntRange(0, lists-1)
		soon := func(t *rapid.T) stm.Time { return floor + stm.Time(rapid.IntRange(0, window/2).Draw(t, "ahead")) }
		t.Repeat(map[string]func(*rapid.T){
			"update": func(t *rapid.T) {
				for range rapid.IntRange(1, 10).Draw(t, "updates") {
					u := update{list: anyList.Draw(t, "list"), at: soon(t)}
					u.topic = stm.SetOf(rapid.SliceOfN(rapid.IntRange(0, 1), 1, 2).Draw(t, "topic")...)
					record = strconv.AppendInt(record[:0], int64(len(w.updates)), 10) // the log must copy it
					u.holders = d.Update(u.list, u.at, u.topic, record)
					w.updates = append(w.updates, u)
				}
			},
			"restate": func(t *rapid.T) {
				list, since := anyList.Draw(t, "list"), soon(t)
				d.Restate(list, since, w.restate(list, since))
			},
			"reclaim": func(t *rapid.T) {
				floor = min(soon(t), horizon-1)
				d.Reclaim(floor)
			},
			"": func(t *rapid.T) {
				for _, u := range w.updates {
					require.True(t, w.Receivers(w.listeners[u.list][u.at], u.topic) == u.holders, "%+v", u)
				}
				for list := range lists {
					for at := floor; at < floor+window; at++ {
						listeners, until := d.Listeners(list, at)
						require.True(t, w.listeners[list][at] == listeners && until > at, "list %d at %d", list, at)
						require.True(t, w.Federates(listeners).Minus(w.members[list]).Empty(), "a receiver is not in the group")
					}
				}
			},
		})

		d.Reclaim(horizon + window)
		require.Zero(t, d.Logged())
		for list := range lists {
			require.Equal(t, w.Federates(w.listeners[list][horizon+window-1]), w.members[list])
		}
	})
}
