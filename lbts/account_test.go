package lbts_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

const here, sender, sleeper lbts.Party = 1, 2, 3

// dozing is the summary of a gateway that will send nothing until 100, unless it is woken, and then not until 7.
func dozing(counts ...lbts.Tally) *lbts.Summary {
	s := &lbts.Summary{Standing: lbts.Unbounded, Promise: at(7), Reached: 5, Counts: counts}
	s.Forecast, s.Lookahead, s.Floor = at(100), 2, 99
	return s
}

func steady(forecast stm.Time, counts ...lbts.Tally) *lbts.Summary {
	s := &lbts.Summary{Standing: lbts.Unbounded, Promise: at(forecast), Counts: counts}
	s.Forecast, s.Floor = at(forecast), forecast
	return s
}

func TestAnAccountHasTheLeastOfTheLatestSummaries(t *testing.T) {
	account := lbts.NewAccount(here)
	require.Equal(t, lbts.Unbounded, account.Least())
	account.Hear(sleeper, dozing())
	account.Hear(sender, steady(20))
	require.Equal(t, at(20), account.Least().Forecast)
	account.Hear(sender, steady(200))
	require.Equal(t, dozing().Standing, account.Least())
	account.Drop(sleeper)
	require.Equal(t, steady(200).Standing, account.Least())
}

func TestAGatewayIsDoubtedUntilItHasAllThatWasSentToIt(t *testing.T) {
	for from, send := range map[lbts.Party]func(*lbts.Account){
		here:   func(a *lbts.Account) { a.Sent(sleeper, 2) },
		sender: func(a *lbts.Account) { a.Hear(sender, steady(200, lbts.Tally{With: sleeper, Sent: 2})) },
	} {
		account := lbts.NewAccount(here)
		account.Hear(sleeper, dozing())
		send(account)
		for received := range uint64(2) {
			account.Hear(sleeper, dozing(lbts.Tally{With: from, Received: received}))
			require.Equal(t, at(7), account.Least().Forecast)
			require.EqualValues(t, 5, account.Least().Floor, "what is woken may subscribe right after the event")
			require.Equal(t, stm.Forever, account.Least().ObserverFloor, "it has no observer")
		}
		account.Hear(sleeper, dozing(lbts.Tally{With: from, Received: 2}))
		require.Equal(t, dozing().Standing, account.Least())
	}
}

func TestAReceiptMayBeHeardOfBeforeItsSending(t *testing.T) {
	account := lbts.NewAccount(here)
	account.Hear(sleeper, dozing(lbts.Tally{With: sender, Received: 2}))
	account.Hear(sender, steady(200, lbts.Tally{With: sleeper, Sent: 2}))
	require.Equal(t, at(100), account.Of(sleeper).Forecast)
	account.Hear(sender, steady(200, lbts.Tally{With: sleeper, Sent: 3}))
	require.Equal(t, at(7), account.Of(sleeper).Forecast)
}

func TestOneSendersReceiptDoesNotCoverAnothersEvent(t *testing.T) {
	account := lbts.NewAccount(here)
	account.Sent(sleeper, 1)
	account.Hear(sender, steady(200, lbts.Tally{With: sleeper, Sent: 1}))
	account.Drop(sender)
	account.Hear(sleeper, dozing(lbts.Tally{With: here, Received: 2}))
	require.Equal(t, at(7), account.Least().Forecast, "what a vanished gateway sent still counts")
}

func TestOnlyRoundsAbsorbedFromThisGatewayCount(t *testing.T) {
	account := lbts.NewAccount(here)
	account.Hear(sender, steady(20, lbts.Tally{With: here, Absorbed: 3}, lbts.Tally{With: sleeper, Absorbed: 9}))
	account.Hear(sender, steady(30))
	require.EqualValues(t, 3, account.Absorbed(sender))
	require.Zero(t, account.Absorbed(sleeper))
}
