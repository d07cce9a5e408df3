package core

import (
	"errors"
	"math"

	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

// errPast cannot happen among federates that keep the protocol. If it does, stopping is better than
// a wrong result.
var errPast = errors.New("a message lies in the granted past")

// The inbox queues passels by sender, as runs of records that stay in their packets. A sender
// numbers its passels in delivery order, so merging the runs by number brings the copies and
// retractions of one passel side by side however late they come.
type inbox struct {
	senders []sender // nil once the federate has resigned

	buffers stm.Agenda[[]byte] // packets that are this federate's own, by the time of their last passel
	latest  stm.Time           // that time, for the packet being read

	// Scratch.
	arrivals  [batch]arrival
	shapes    [batch]interest.Shape
	witnesses [batch]int32
	wanted    stm.Set
}

type sender struct {
	runs  stm.Agenda[run] // by time and first number
	hints hints
}

// A run is consecutive passels and retractions of one moment, whose numbers rise.
type run struct {
	round   int64
	records []byte
}

// enqueue queues the run at the start of a packet's remainder, and returns what follows it.
func (f *Federate) enqueue(from int, packet []byte) (rest []byte, err error) {
	first, length := wire.Run(packet)
	switch {
	case length == 0:
		return nil, wire.ErrMalformed
	case f.inbox.senders == nil:
	case f.beforeStart(first.At.Time): // a late joiner is in groups for the sake of later times
		for run := packet[:length]; len(run) > 0; f.stats.Extra++ {
			_, _, run = wire.NextInRun(run)
		}
	case !f.clock.position.Before(first.At):
		return nil, errPast
	default:
		f.inbox.latest = max(f.inbox.latest, first.At.Time)
		f.inbox.senders[from].runs.Push(first.At.Time, first.Number, run{first.At.Round, packet[:length]})
	}
	return packet[length:], nil
}

func (f *Federate) beforeStart(at stm.Time) bool {
	start := f.schema.Federates[f.self].Start
	return start > 0 && at <= start
}

func (s *sender) first() lbts.Moment {
	if item := s.runs.First(); item != nil {
		return lbts.Moment{Time: item.At, Round: item.Value.round}
	}
	return lbts.Never
}

// An arrival is a passel that has come, and not been retracted.
type arrival struct {
	number uint64
	body   []byte
	copies int

	wire.Passel
	hint *int32
}

// take removes the next passels of a moment, in order, until it has filled into or there are none
// left. It returns those that have a copy which stands.
func (s *sender) take(at lbts.Moment, into []arrival) []arrival {
	n := 0 // into[n-1] may get more copies and retractions
	for full := false; !full && s.first() == at; {
		records, rival := s.runs.Pop().records, uint64(math.MaxUint64)
		if s.first() == at {
			rival = s.runs.First().Order
		}
		for len(records) > 0 {
			number, body, rest := wire.NextInRun(records)
			fresh := number <= rival && (n == 0 || number != into[n-1].number)
			if fresh && n > 0 && into[n-1].copies <= 0 {
				n--
			}
			if full = fresh && n == len(into); full || number > rival {
				s.runs.Push(at.Time, number, run{at.Round, records})
				break
			}
			if fresh {
				into[n].number, into[n].copies = number, 0
				n++
			}
			if a := &into[n-1]; len(body) == 0 {
				a.copies--
			} else {
				a.body, a.copies = body, a.copies+1
			}
			records = rest
		}
	}
	if n > 0 && into[n-1].copies <= 0 {
		n--
	}
	return into[:n]
}

// firstQueued returns the earliest moment at which there may be an event, or lbts.Never.
func (f *Federate) firstQueued() lbts.Moment {
	first := lbts.Never
	if f.scope != nil {
		first.Time = min(f.scope.due.Next(), f.sub.changes.Next())
		first.Time = max(first.Time, f.clock.position.Time+1)
	}
	for i := range f.inbox.senders {
		first = lbts.Earlier(first, f.inbox.senders[i].first())
	}
	return first
}

// hints holds a hint (see subscriber.match) for each of one sender's objects, in pages by number.
// Its interactions share that of the first.
type hints struct{ pages []*[hintsPerPage]int32 }

const hintsPerPage = 1024

func (h *hints) of(object int) *int32 {
	page := uint(object) / hintsPerPage
	for page >= uint(len(h.pages)) {
		h.pages = append(h.pages, nil)
	}
	if h.pages[page] == nil {
		h.pages[page] = new([hintsPerPage]int32)
	}
	return &h.pages[page][uint(object)%hintsPerPage]
}
