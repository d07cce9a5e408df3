package fdk

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheGovernorHoldsBackWhileThatCostsLessThanResendsDid(t *testing.T) {
	const ms = time.Millisecond
	g := governor{federates: 5}
	for range averagedGrants {
		assert.False(t, g.review(0, 0))
	}
	assert.False(t, g.review(10*fewLateCopies, 0), "once is no habit")

	g = governor{federates: 5}
	assert.False(t, g.review(1000, 100*ms), "20 ms of late copies are little beside the wait")
	assert.True(t, g.review(1000, 30*ms))
	for range 20 {
		assert.True(t, g.review(0, 30*ms), "less than the 50 ms that a grant cost before")
	}
	assert.True(t, g.review(0, 150*ms), "one long wait is borne")
	assert.False(t, g.review(0, 150*ms))

	assert.True(t, g.review(1000, 30*ms))
	grants := 0
	for grants < 1000 && g.review(0, 30*ms) {
		grants++
	}
	assert.InDelta(t, forgetInGrants, grants, forgetInGrants/2, "in time it tries without")
}

func TestResendsForFirstSubscriptionsAreNoReasonToHoldBack(t *testing.T) {
	var still, moving governor
	assert.Zero(t, still.newLateCopies(5000, 0))
	assert.EqualValues(t, 300, still.newLateCopies(5300, 0), "later resends all count")
	assert.EqualValues(t, 800, moving.newLateCopies(5000, 400))
	assert.EqualValues(t, 30, moving.newLateCopies(5010, 420))
}

func TestWhatIsHeldBackForAnIdleFederateGoesOutInTheEnd(t *testing.T) {
	federation := Federation{
		Interactions: []InteractionClass{{Name: "Ping"}},
		Members:      []Member{{Name: "idle", Lookahead: 100}, {Name: "listener", Lookahead: 100}, {Name: "sender", Lookahead: 100}},
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	heard := make(chan []Event, 1)
	require.NoError(t, Run(ctx, Local(), federation, map[string]Model{
		"idle": func(ctx context.Context, f *Federate) error {
			if _, err := f.Advance(ctx, 0); err != nil {
				return err
			}
			select {
			case events := <-heard:
				assert.Len(t, events, 1)
				return nil
			case <-ctx.Done():
				return ctx.Err()
			}
		},
		"listener": func(ctx context.Context, f *Federate) error {
			err := f.SubscribeInteraction(0, "Ping", nil)
			events, waitErr := f.Advance(ctx, 60)
			heard <- events
			return errors.Join(err, waitErr)
		},
		"sender": func(ctx context.Context, f *Federate) error {
			f.mu.Lock()
			f.core.HoldBack(f.governor.review(fewLateCopies, 0))
			f.mu.Unlock()
			_, err := f.Send(50, "Ping", nil)
			_, waitErr := f.Advance(ctx, 200)
			return errors.Join(err, waitErr)
		},
	}))
}
