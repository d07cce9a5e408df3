package session

import (
	"net"

	"github.com/sddm/sddm/hla/internal/wire"
)

const (
	smallestChunk = 4 << 10
	largestChunk  = 64 << 10
)

// A chunk holds whole frames. It is only appended to, so what a write has taken stays as it is.
type chunk struct {
	frames []byte
	last   wire.Sequence // of its last response or callback
}

// A queue holds the frames for a client, from the oldest that it may ask for again to the newest.
// The chunks before head are written, and so are the first offset bytes of that one.
type queue struct {
	chunks       []chunk
	head, offset int
	taken        bool // a write is under way, so no chunk may be used again
	bytes        int
	forgotten    wire.Sequence // the last response or callback that is no longer here
	spare        []byte
}

func isKept(t wire.FrameType) bool { return t == wire.CallResponse || t == wire.CallbackRequest }

// add appends a frame whose payload has two parts.
func (q *queue) add(h wire.Header, prefix, body []byte) {
	size := wire.HeaderBytes + len(prefix) + len(body)
	n := len(q.chunks)
	if n == 0 || cap(q.chunks[n-1].frames)-len(q.chunks[n-1].frames) < size {
		q.grow(size)
	}
	c := &q.chunks[len(q.chunks)-1]
	c.frames = append(append(h.Append(c.frames, len(prefix)+len(body)), prefix...), body...)
	if isKept(h.Type) {
		c.last = h.Sequence
	}
	q.bytes += size
}

func (q *queue) grow(size int) {
	next := chunk{last: q.forgotten}
	if n := len(q.chunks); n > 0 {
		next.last = q.chunks[n-1].last
	}
	if cap(q.spare) >= size {
		next.frames, q.spare = q.spare, nil
	} else {
		next.frames = make([]byte, 0, max(size, min(smallestChunk+q.bytes, largestChunk)))
	}
	q.chunks = append(q.chunks, next)
}

func (q *queue) hasUnwritten() bool {
	return len(q.chunks) > 0 && (q.head < len(q.chunks)-1 || q.offset < len(q.chunks[q.head].frames))
}

// take appends what has not been written to buffers, and counts it as written.
func (q *queue) take(buffers net.Buffers) net.Buffers {
	for i := q.head; i < len(q.chunks); i++ {
		unwritten := q.chunks[i].frames
		if i == q.head {
			unwritten = unwritten[q.offset:]
		}
		if len(unwritten) > 0 {
			buffers = append(buffers, unwritten)
		}
	}
	if n := len(q.chunks); n > 0 {
		q.head, q.offset = n-1, len(q.chunks[n-1].frames)
	}
	q.taken = len(buffers) > 0
	return buffers
}

func (q *queue) dropOldest() {
	oldest := q.chunks[0]
	if !q.taken && cap(oldest.frames) == largestChunk {
		q.spare = oldest.frames[:0]
	}
	q.forgotten, q.bytes = oldest.last, q.bytes-len(oldest.frames)
	q.chunks[0] = chunk{}
	q.chunks, q.head = q.chunks[1:], q.head-1
}

// acknowledge lets go of what the client has received.
func (q *queue) acknowledge(received wire.Sequence) {
	for q.head > 0 && !q.chunks[0].last.After(received) {
		q.dropOldest()
	}
}

// shrink gives up written frames until the queue is within limit, if that is enough.
func (q *queue) shrink(limit int) {
	for q.head > 0 && q.bytes > limit {
		q.dropOldest()
	}
}

// holdsAllAfter reports whether a client that has received so much can be sent the rest.
func (q *queue) holdsAllAfter(received wire.Sequence) bool { return !q.forgotten.After(received) }

// rewind leaves just the responses and callbacks after received, all unwritten.
func (q *queue) rewind(received wire.Sequence) {
	old := q.chunks
	*q = queue{forgotten: received}
	for _, c := range old {
		for rest := c.frames; len(rest) > 0; {
			var h wire.Header
			var payload []byte
			h, payload, rest = wire.CutFrame(rest)
			if isKept(h.Type) && h.Sequence.After(received) {
				q.add(h, nil, payload)
			}
		}
	}
}
