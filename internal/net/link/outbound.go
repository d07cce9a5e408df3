package link

import "time"

// windowPieces bounds the pieces that a peer has been sent and has not taken.
const windowPieces = 1024

// An outbound is the stream to one peer. Always taken <= acked <= sent <= last().
type outbound struct {
	queue              []kept // the pieces after taken
	taken, acked, sent uint64
	queuedBytes        int      // of queue
	flyingBytes        int      // of the pieces after taken, up to sent
	repairs            []uint64 // pieces to send again

	polls    uint64
	pollDue  bool
	watching bool          // a tick has passed since the last progress
	stalled  time.Duration // since that tick, or the last poll
	backoff  time.Duration // added to the wait for the next poll
	ignored  time.Duration // for which the peer was heard, and acknowledged none of what it owes
}

type kept struct {
	*piece
	// repairPoll is the first poll that followed the piece's last repair. A request that does not
	// echo it may have crossed the repair, and is ignored.
	repairPoll uint64
}

func (o *outbound) last() uint64 { return o.taken + uint64(len(o.queue)) }

func (o *outbound) at(number uint64) *kept { return &o.queue[number-o.taken-1] }

func (o *outbound) push(p *piece) {
	o.queue = append(o.queue, kept{piece: p})
	o.queuedBytes += p.size
}

// next returns the piece to send now, or nil if there is none or the window is full.
func (o *outbound) next(windowBytes int) *piece {
	if o.sent == o.last() || o.sent-o.taken >= windowPieces || o.flyingBytes >= windowBytes {
		return nil
	}
	return o.at(o.sent + 1).piece
}

func (o *outbound) advance() {
	o.sent++
	o.flyingBytes += o.at(o.sent).size
}

func (o *outbound) overflows(windowBytes int) bool {
	return len(o.queue) > windowPieces || o.queuedBytes > windowBytes
}

func (o *outbound) acknowledge(m mark) {
	if m.received > o.sent || m.received <= o.acked && m.taken <= o.taken {
		return
	}
	o.watching, o.backoff, o.ignored = false, 0, 0
	o.acked = max(o.acked, m.received)
	for ; o.taken < m.taken; o.taken++ {
		o.queuedBytes -= o.queue[0].size
		o.flyingBytes -= o.queue[0].size
		o.queue[0] = kept{}
		o.queue = o.queue[1:]
	}
}

func (o *outbound) request(r report) {
	for _, g := range r.gaps {
		for number := max(g.first, o.acked+1); number < g.first+g.count && number <= o.sent; number++ {
			if k := o.at(number); r.echo >= k.repairPoll {
				k.repairPoll = o.polls + 1
				o.repairs = append(o.repairs, number)
			}
		}
	}
}

// tick polls a peer that owes an acknowledgement or room in its window. That is how the loss of a
// burst's last piece comes to light. Polls start one whole tick after the last progress, so a stream
// whose acknowledgements ride on data has none.
func (o *outbound) tick(elapsed time.Duration, lim *limits) {
	if o.acked == o.sent && !o.overflows(lim.windowBytes) {
		return
	}
	if !o.watching {
		o.watching, o.stalled = true, 0
		return
	}
	o.stalled += elapsed
	if o.stalled >= min(lim.roundDelay+o.backoff, lim.heartbeat) {
		o.pollDue, o.stalled, o.backoff = true, 0, o.stalled
	}
}
