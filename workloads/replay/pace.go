package replay

import (
	"context"
	"time"
)

const longestPause = 100 * 365 * 24 * time.Hour // well within what a Duration holds

// A pacer keeps a federate from running ahead of the clock. The zero pacer never waits.
type pacer struct {
	rate   float64 // simulated seconds in a real one
	began  time.Time
	origin int64 // the simulated time at began
}

// await returns once a time is due. The clock starts at the first call, which follows the first
// grant, so that time spent waiting for other processes is not made up for in a rush.
func (p *pacer) await(ctx context.Context, at int64) error {
	if p.rate == 0 {
		return nil
	}
	if p.began.IsZero() {
		p.began, p.origin = time.Now(), at
	}
	due := time.Duration(min(float64(at-p.origin)*float64(time.Microsecond)/p.rate, float64(longestPause)))
	select {
	case <-time.After(due - time.Since(p.began)):
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}
