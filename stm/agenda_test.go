package stm_test

import (
	"cmp"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sddm/sddm/stm"
)

func TestAgendaAgreesWithASortedList(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var agenda stm.Agenda[uint64]
		var twin []stm.Item[uint64]
		var clock stm.Time
		var pushed uint64
		t.Repeat(map[string]func(*rapid.T){
			"push": func(t *rapid.T) {
				for _, lateness := range rapid.SliceOfN(rapid.IntRange(-1, 9), 1, 12).Draw(t, "lateness") {
					clock, pushed = clock+1, pushed+1
					item := stm.Item[uint64]{At: clock - stm.Time(lateness), Order: pushed ^ 5, Value: pushed}
					agenda.Push(item.At, item.Order, item.Value)
					twin = append(twin, item)
				}
				slices.SortFunc(twin, func(a, b stm.Item[uint64]) int {
					return cmp.Or(cmp.Compare(a.At, b.At), cmp.Compare(a.Order, b.Order))
				})
			},
			"pop": func(t *rapid.T) {
				for range min(rapid.IntRange(1, 16).Draw(t, "items"), len(twin)) {
					require.Equal(t, twin[0], *agenda.First())
					require.Equal(t, twin[0].At, agenda.Next())
					require.Equal(t, twin[0].Value, agenda.Pop())
					twin = twin[1:]
				}
			},
			"": func(t *rapid.T) {
				require.Equal(t, len(twin), agenda.Len())
				if len(twin) == 0 {
					require.Nil(t, agenda.First())
					require.Equal(t, stm.Forever, agenda.Next())
				}
			},
		})
	})
}

func TestASteadyAgendaReusesItsStorage(t *testing.T) {
	var agenda stm.Agenda[int]
	var now stm.Time
	require.Zero(t, testing.AllocsPerRun(1, func() { // after one run to warm up
		for range 10_000 {
			now++
			agenda.Push(now-now%3*5, 0, 0)
			if agenda.Len() > 50 {
				agenda.Pop()
			}
		}
	}))
}
