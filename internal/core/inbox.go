package core

import (
	"errors"

	"github.com/sddm/sddm/internal/wire"
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

// errPast cannot happen among federates that keep the protocol. If it does, stopping is better than
// a wrong result.
var errPast = errors.New("a message lies in the granted past")

// The inbox queues passels by sender. A sender numbers its passels in delivery order, so copies and
// retractions of one passel end up side by side however late they come.
type inbox struct {
	senders []sender // nil once the federate has resigned
	message assembly
}

type sender struct {
	queue   stm.Agenda[arrival]
	objects acquaintances
}

type arrival struct {
	round  int64
	passel []byte // what follows the header; empty for a retraction
}

func (f *Federate) enqueue(from int, r *wire.Reader) error {
	h, passel := r.Header()
	switch {
	case r.Err() != nil || f.inbox.senders == nil:
		return r.Err()
	case f.beforeStart(h.At.Time): // a late joiner is in groups for the sake of later times
		f.stats.Extra++
		return nil
	case !f.clock.position.Before(h.At):
		return errPast
	}
	f.inbox.senders[from].queue.Push(h.At.Time, h.Number, arrival{h.At.Round, passel})
	return nil
}

func (f *Federate) beforeStart(at stm.Time) bool {
	start := f.schema.Federates[f.self].Start
	return start > 0 && at <= start
}

func (s *sender) first() lbts.Moment {
	if item := s.queue.First(); item != nil {
		return lbts.Moment{Time: item.At, Round: item.Value.round}
	}
	return lbts.Never
}

// take removes the first passel's copies and retractions, and returns how many copies stand.
func (s *sender) take() (number uint64, passel []byte, copies int) {
	item := s.queue.First()
	for at, number := item.At, item.Order; ; {
		if a := s.queue.Pop(); len(a.passel) == 0 {
			copies--
		} else {
			passel, copies = a.passel, copies+1
		}
		if item = s.queue.First(); item == nil || item.Order != number || item.At != at {
			return number, passel, copies
		}
	}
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
