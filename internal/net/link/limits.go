package link

import (
	"fmt"
	"time"
)

const (
	// All windows towards one process together stay below the 64 MiB at which a NATS server cuts it off.
	allWindowsBytes = 32 << 20
	minWindowBytes  = 128 << 10
	maxWindowBytes  = 4 << 20

	minFrameBytes  = 512
	maxReasonBytes = 1024

	minTimeout           = time.Millisecond
	heartbeatsPerTimeout = 16
)

// limits are the sizes and times that suit this link and every process that it knows.
type limits struct {
	frameBytes  int
	windowBytes int
	heartbeat   time.Duration
	roundDelay  time.Duration // about what it takes for a frame from all to all
	helloBurst  int
}

// LimitFrames says that the network now takes no more than that many bytes in a message. The limit
// never rises again, as a connection may return to the server that had it.
func (l *Link) LimitFrames(bytes int) error {
	if bytes < minFrameBytes {
		return fmt.Errorf("its max_payload is %d bytes, and a federation needs %d", bytes, minFrameBytes)
	}
	l.config.MaxFrameBytes = min(l.config.MaxFrameBytes, bytes)
	l.fitLimits()
	l.announce()
	return nil
}

// fitLimits counts strangers too: a frame for everyone also crosses the servers that lead to them.
func (l *Link) fitLimits() {
	frameBytes, timeout := l.config.MaxFrameBytes, l.config.Timeout
	for _, p := range l.known {
		if p.version == wireVersion {
			frameBytes, timeout = min(frameBytes, p.hello.frameBytes), min(timeout, p.hello.timeout)
		}
	}
	processes, heartbeat := len(l.known)+1, timeout/heartbeatsPerTimeout
	l.limits = limits{
		frameBytes:  frameBytes,
		windowBytes: min(max(allWindowsBytes/processes, minWindowBytes), maxWindowBytes),
		heartbeat:   heartbeat,
		roundDelay:  min(time.Duration(processes)*time.Duration(processes)*25*time.Microsecond, heartbeat),
		helloBurst:  max(4, 256/processes),
	}
}

// pieceBytes leaves room in a frame for the marks, unless they would crowd out the piece.
func (lim *limits) pieceBytes(receivers int) int {
	return min(maxPieceBytes, max(lim.frameBytes-dataFrameBytes(receivers), lim.frameBytes/2))
}

// RoundDelay returns about what it takes for a frame from all to all. Ticks need not be much closer.
func (l *Link) RoundDelay() time.Duration { return l.roundDelay }

// grace is how long the link waits for what it can do without.
func (l *Link) grace() time.Duration { return l.config.Timeout / 8 }
