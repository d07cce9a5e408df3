package core

import (
	"errors"
	"math"

	"github.com/sddm/sddm/internal/wire"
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
	message assembly

	buffers stm.Agenda[[]byte] // packets that are this federate's own, by the time of their last passel
	latest  stm.Time           // that time, for the packet being read
}

type sender struct {
	runs    stm.Agenda[run] // by time and first number
	objects acquaintances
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

// A standing is a passel, and how many of its copies have not been retracted.
type standing struct {
	number uint64
	body   []byte
	copies int
}

// take removes the passels of a moment, and yields them in order. Some may have no copy left.
func (s *sender) take(at lbts.Moment, yield func(standing) error) error {
	var p standing
	for s.first() == at {
		records, rival := s.runs.Pop().records, uint64(math.MaxUint64)
		if s.first() == at {
			rival = s.runs.First().Order
		}
		for len(records) > 0 {
			number, body, rest := wire.NextInRun(records)
			if number > rival {
				s.runs.Push(at.Time, number, run{at.Round, records})
				break
			}
			if number != p.number {
				if err := yield(p); err != nil {
					return err
				}
				p.number, p.copies = number, 0
			}
			if records = rest; len(body) == 0 {
				p.copies--
			} else {
				p.body, p.copies = body, p.copies+1
			}
		}
	}
	return yield(p)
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

// acquaintances is what a federate remembers of one sender's objects, in pages by object number.
type acquaintances struct {
	pages []*[acquaintancePage]acquaintance
}

const acquaintancePage = 256

type acquaintance struct {
	name string // kept so that events need not allocate it
	hint int32  // see subscriber.match
}

func (a *acquaintances) get(object int, name []byte) *acquaintance {
	page := object / acquaintancePage
	for page >= len(a.pages) {
		a.pages = append(a.pages, nil)
	}
	if a.pages[page] == nil {
		a.pages[page] = new([acquaintancePage]acquaintance)
	}
	known := &a.pages[page][object%acquaintancePage]
	if known.name == "" {
		known.name = string(name)
	}
	return known
}
