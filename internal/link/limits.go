package link

import (
	"errors"
	"fmt"
	"time"
)

const (
	// All windows towards one member together stay below the 64 MiB at which a NATS server cuts it off.
	allWindowsBytes = 32 << 20
	minWindowBytes  = 128 << 10
	maxWindowBytes  = 4 << 20

	heartbeatsPerTimeout = 16
	maxReasonBytes       = 512
)

// limits are the sizes and times that follow from a Config.
type limits struct {
	frameBytes   int
	pieceBytes   int
	windowBytes  int
	maxStrangers int
	timeout      time.Duration
	heartbeat    time.Duration
	pollDelay    time.Duration
}

func limitsFor(c Config) (limits, error) {
	members := len(c.Member.Roster)
	switch {
	case c.Member.Self < 0 || c.Member.Self >= members:
		return limits{}, fmt.Errorf("there is no federate %d in a roster of %d", c.Member.Self, members)
	case c.Incarnation == 0:
		return limits{}, errors.New("the incarnation must not be 0")
	case c.Timeout <= 0:
		return limits{}, fmt.Errorf("the timeout must be above 0, not %v", c.Timeout)
	}
	// Each member adds a mark or report to a frame, or up to three sightings.
	overhead := 64 + 48*members
	if need := overhead + 512 + maxReasonBytes + len(c.Member.Roster[c.Member.Self]); c.MaxFrameBytes < need {
		return limits{}, fmt.Errorf("messages may have only %d bytes, and a federation of %d needs %d",
			c.MaxFrameBytes, members, need)
	}
	return limits{
		frameBytes:   c.MaxFrameBytes,
		pieceBytes:   min(maxPieceBytes, c.MaxFrameBytes-overhead),
		windowBytes:  min(max(allWindowsBytes/members, minWindowBytes), maxWindowBytes),
		maxStrangers: 2*members + 32,
		timeout:      c.Timeout,
		heartbeat:    c.Timeout / heartbeatsPerTimeout,
		// When all poll all, the answers grow with the square of the members.
		pollDelay: time.Duration(members) * time.Duration(members) * 10 * time.Microsecond,
	}, nil
}
