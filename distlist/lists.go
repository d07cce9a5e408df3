package distlist

import "github.com/sddm/sddm/stm"

// An Outlet does what the lists decide. Lists hold listeners; copies and groups are for federates.
type Outlet interface {
	// Receivers returns the federates of those listeners that want some part of the topic.
	Receivers(listeners, topic stm.Set) stm.Set
	// Federates returns the federates of the listeners.
	Federates(listeners stm.Set) stm.Set

	Resend(record []byte, to stm.Set)
	Retract(record []byte, from stm.Set)

	// Regroup says who joins and who leaves a list's multicast group. Its members are the federates
	// that are on the list at any time from the reclaim floor on.
	Regroup(list int, joined, left stm.Set)
}

// Lists is one publisher's distribution lists, numbered from 0, and their log.
//
// Deprecated: the engine keeps a [List] for each region, and a [Log] for each tile.
type Lists struct {
	out     Outlet
	lists   []list
	log     log
	floor   stm.Time
	expires stm.Agenda[int] // lists, by when the floor will pass one of their versions
}

type list struct {
	listeners stm.Timeline[stm.Set]
	last      stm.Version[stm.Set] // holds to the end of time; a copy, which spares most updates a trip to memory
	members   stm.Set
	newest    position // its last update in the log
	expiring  bool     // it is in Lists.expires
}

// New returns lists that are all empty.
//
// Deprecated: see [Lists].
func New(out Outlet) *Lists { return &Lists{out: out, log: log{first: 1, next: 1}} }

func (d *Lists) list(number int) *list {
	if number >= len(d.lists) {
		d.lists = append(d.lists, make([]list, max(number+1-len(d.lists), len(d.lists)))...)
	}
	return &d.lists[number]
}

// Listeners returns who is on a list at a time, and until when.
func (d *Lists) Listeners(number int, at stm.Time) (listeners stm.Set, until stm.Time) {
	l := d.list(number)
	if at >= l.last.At {
		return l.last.Value, stm.Forever
	}
	return l.listeners.At(at), l.listeners.Next(at)
}

// Update logs a copy of an update's record, and returns the federates that the caller must send it to.
func (d *Lists) Update(number int, at stm.Time, topic stm.Set, record []byte) (to stm.Set) {
	l := d.list(number)
	to = d.out.Receivers(l.at(at), topic)
	l.newest = d.log.append(l.newest, at, topic, to, record)
	return to
}

// Restate replaces a list from since on. The operations are Adds and Deletes in time order, none
// before since, that start from an empty list. Each logged update is resent or retracted at most
// once for each federate.
func (d *Lists) Restate(number int, since stm.Time, operations []stm.Crossing) {
	l := d.list(number)
	if since <= l.last.At {
		l.listeners.Cut(since)
		l.last = l.listeners.Last()
	}
	var listeners stm.Set
	at := since
	for _, op := range operations {
		if op.At > at {
			l.extend(at, listeners)
			at = op.At
		}
		if op.Positive {
			listeners = listeners.With(op.Counter)
		} else {
			listeners = listeners.Without(op.Counter)
		}
	}
	l.extend(at, listeners)
	d.regroup(number)

	for e := d.log.entry(l.newest); e != nil && e.latest >= since; e = d.log.entry(e.previous) {
		if e.at >= since {
			d.amend(e, d.out.Receivers(l.at(e.at), e.topic))
		}
	}
}

func (l *list) extend(at stm.Time, listeners stm.Set) {
	if l.last.Value != listeners {
		l.last.At, l.last.Value = at, listeners
		l.listeners.Set(at, listeners)
	}
}

func (l *list) at(t stm.Time) stm.Set {
	if t >= l.last.At {
		return l.last.Value
	}
	return l.listeners.At(t)
}

func (d *Lists) amend(e *entry, due stm.Set) {
	if missing := due.Minus(e.holders); !missing.Empty() {
		d.out.Resend(e.record, missing)
	}
	if surplus := e.holders.Minus(due); !surplus.Empty() {
		d.out.Retract(e.record, surplus)
	}
	e.holders = due
}

func (d *Lists) regroup(number int) {
	l := &d.lists[number]
	l.listeners.Reclaim(d.floor)
	listeners, later := l.listeners.From(d.floor)
	for i := range later {
		listeners = listeners.Union(later[i].Value)
	}
	if members := d.out.Federates(listeners); members != l.members {
		d.out.Regroup(number, members.Minus(l.members), l.members.Minus(members))
		l.members = members
	}
	if len(later) > 0 && !l.expiring {
		// Looking again half way keeps the cost linear in the length of the list.
		d.expires.Push(later[len(later)/2].At, 0, number)
		l.expiring = true
	}
}

// Reclaim forgets the updates and versions before floor, and lets federates leave the groups that
// they no longer need. No later Update or Restate may lie before floor.
func (d *Lists) Reclaim(floor stm.Time) {
	d.floor = floor
	d.log.trim(floor)
	for d.expires.Len() > 0 && d.expires.Next() <= floor {
		number := d.expires.Pop()
		d.lists[number].expiring = false
		d.regroup(number)
	}
}

// Preload does nothing.
//
// Deprecated: it was only ever a hint.
func (d *Lists) Preload([]int) stm.Time { return 0 }

// Logged returns the number of updates in the log.
func (d *Lists) Logged() int { return int(d.log.next - d.log.first) }
