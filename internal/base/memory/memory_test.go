package memory

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestHugeGivesZeroedSlicesOfAnySize(t *testing.T) {
	for _, n := range []int{0, 1, worthwhileBytes/16 + 1} {
		s := Huge[string](n)
		require.Len(t, s, n)
		require.False(t, slices.ContainsFunc(s, func(v string) bool { return v != "" }))
	}
}
