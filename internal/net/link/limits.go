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
	roundDelay   time.Duration // about what it takes for a frame from all to all
	helloBurst   int
}

func limitsFor(c Config) (limits, error) {
	members := len(c.Member.Roster)
	switch {
	case c.Member.Self < 0 || c.Member.Self >= members:
		return limits{}, fmt.Errorf("there is no federate %d in a roster of %d", c.Member.Self, members)
	case c.Incarnation == 0:
		return limits{}, errors.New("the incarnation must not be 0")
	case c.Timeout < time.Millisecond:
		return limits{}, fmt.Errorf("the timeout must be at least 1ms, not %v", c.Timeout)
	}
	// Each member adds a mark or report to a frame, or up to three sightings.
	overhead := 64 + 48*members
	if need := overhead + 512 + maxReasonBytes + len(c.Member.Roster[c.Member.Self]); c.MaxFrameBytes < need {
		return limits{}, fmt.Errorf("messages may have only %d bytes, and a federation of %d needs %d",
			c.MaxFrameBytes, members, need)
	}
	heartbeat := c.Timeout / heartbeatsPerTimeout
	return limits{
		frameBytes:   c.MaxFrameBytes,
		pieceBytes:   min(maxPieceBytes, c.MaxFrameBytes-overhead),
		windowBytes:  min(max(allWindowsBytes/members, minWindowBytes), maxWindowBytes),
		maxStrangers: 2*members + 32,
		timeout:      c.Timeout,
		heartbeat:    heartbeat,
		roundDelay:   min(time.Duration(members)*time.Duration(members)*10*time.Microsecond, heartbeat),
		helloBurst:   max(4, 256/members),
	}, nil
}
