package lbts_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

func leastOf(standings []lbts.Standing) lbts.Standing {
	l := lbts.Unbounded
	for _, s := range standings {
		l = lbts.Standing{
			Forecast: lbts.Earlier(l.Forecast, s.Forecast), Alarm: lbts.Earlier(l.Alarm, s.Alarm),
			Lookahead: min(l.Lookahead, s.Lookahead), Request: min(l.Request, s.Request), Unread: min(l.Unread, s.Unread),
			Floor: min(l.Floor, s.Floor), ObserverFloor: min(l.ObserverFloor, s.ObserverFloor),
		}
	}
	return l
}

func TestTournamentAgreesWithAScan(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	tick := func() stm.Time { return stm.Time(random.IntN(50)) }
	var tournament lbts.Tournament
	require.Equal(t, lbts.Unbounded, tournament.Least())
	require.Equal(t, -1, tournament.Find(func(*lbts.Standing) bool { return true }))

	twin := slices.Repeat([]lbts.Standing{lbts.Unbounded}, 128)
	for step := range 1000 {
		number := random.IntN(1 + step/10) // so that the tree grows
		twin[number] = lbts.Unbounded
		if random.IntN(3) > 0 {
			twin[number] = lbts.Standing{
				Forecast: round(tick(), random.Int64N(3)), Alarm: at(tick()),
				Lookahead: tick(), Request: tick(), Floor: tick(), ObserverFloor: tick(), Unread: tick(),
			}
		}
		tournament.Set(number, twin[number])
		require.Equal(t, twin[number], tournament.Of(number))
		require.Equal(t, leastOf(twin), tournament.Least())
		require.Equal(t, leastOf(slices.Concat(twin[:number], twin[number+1:])), tournament.LeastBut(number))

		bound := at(tick() / 4)
		want := slices.IndexFunc(twin, func(s lbts.Standing) bool { return s.Alarm.Before(bound) })
		require.Equal(t, want, tournament.Find(func(s *lbts.Standing) bool { return s.Alarm.Before(bound) }))
	}
	var all []lbts.Standing
	for _, s := range tournament.All() {
		all = append(all, s)
	}
	require.Equal(t, twin, all)
}
