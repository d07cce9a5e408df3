package stm_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/stm"
)

func TestDeleteFuncLeavesTheRestOfAnAgendaInOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, size := range []int{0, 1, 7, 3000} {
		var agenda stm.Agenda[int]
		var twin []int // each is its own time
		for _, divisor := range []int{2, 3, 1, 5} {
			for i := range size {
				at := i + random.IntN(20) // some come in order, and some straggle
				agenda.Push(stm.Time(at), 0, at)
				twin = append(twin, at)
			}
			agenda.DeleteFunc(func(item stm.Item[int]) bool { return item.Value%divisor == 0 })
			twin = slices.DeleteFunc(twin, func(at int) bool { return at%divisor == 0 })
			slices.Sort(twin)
			require.Equal(t, len(twin), agenda.Len())
			for half := len(twin) / 2; len(twin) > half; twin = twin[1:] {
				require.EqualValues(t, twin[0], agenda.Next())
				require.Equal(t, twin[0], agenda.Pop())
			}
		}
	}
}
