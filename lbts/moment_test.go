package lbts_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

func at(t stm.Time) lbts.Moment             { return lbts.Moment{Time: t} }
func round(t stm.Time, r int64) lbts.Moment { return lbts.Moment{Time: t, Round: r} }

func TestMomentsGoByTimeThenRound(t *testing.T) {
	rising := []lbts.Moment{at(0), round(0, 1), round(0, lbts.Closed), at(1), round(stm.MaxTime, lbts.Closed), lbts.Never}
	for i, m := range rising {
		for j, n := range rising {
			require.Equal(t, i < j, m.Before(n))
			require.Equal(t, rising[min(i, j)], lbts.Earlier(m, n))
			require.Equal(t, rising[max(i, j)], lbts.Later(m, n))
		}
	}
}

func TestAfterMovesOnWithAnyLookahead(t *testing.T) {
	require.Equal(t, at(12), round(5, 3).After(7))
	require.Equal(t, round(5, 4), round(5, 3).After(0))
	require.Equal(t, at(6), round(5, lbts.Closed).After(0))
	require.Equal(t, at(stm.MaxTime), at(5).After(stm.MaxTime))
	require.Equal(t, round(stm.MaxTime, 1), at(stm.MaxTime).After(7))
	require.Equal(t, at(stm.MaxTime+1), round(stm.MaxTime, lbts.Closed).After(7))
	require.Equal(t, lbts.Never, lbts.Never.After(7))
}
