package router

import (
	"slices"

	"github.com/sddm/sddm/distlist"
	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/stm"
)

// The log owns the batches that may yet be resent. The tiles' logs only point into them.
//
// A batch that the floor has passed is spent, but federates here may not have read their copies yet. Once
// they have, it goes back to its publisher, so that a steady run leaves the collector little to do.
type log struct {
	live   stm.Agenda[*loggedBatch]
	spent  stm.Agenda[*loggedBatch]
	unused []*loggedBatch
	// endedStates has the sizes of the states that have ended, by their last time. They are log too.
	endedStates stm.Agenda[int]

	bytes    int      // of the live batches and the ended states
	mostLive int      // how many there have ever been at once
	latest   stm.Time // the greatest stamp ever logged, or -1
}

// A loggedBatch is a batch, with who has which of its passels and where they lie.
type loggedBatch struct {
	*exchange.Batch
	publisher *Publisher
	logged    []logged // by passel
	entries   []distlist.Entry[logged]
	tiles     []*tile // those in whose logs it has begun its stamp
	picks     []int32 // the storage of its first parcels
	bytes     int
	verdicts  map[verdictKey]bool
}

// logged is one passel in the log.
type logged struct {
	holders distlist.Roll // the listeners that have a copy which was not retracted
	batch   *loggedBatch
	place   int32
	spots   int32 // how many tiles it lay in when it was routed
}

func (e *logged) passel() *exchange.Passel { return &e.batch.Passels[e.place] }

func (e *logged) area() exchange.Area {
	return exchange.Area{Shape: e.passel().Shape, Dims: e.batch.Dims}
}

func (l *log) open(pub *Publisher, b *exchange.Batch) (lb *loggedBatch) {
	if last := len(l.unused) - 1; last >= 0 {
		lb, l.unused = l.unused[last], l.unused[:last]
	} else {
		lb = new(loggedBatch)
	}
	n := len(b.Passels)
	lb.Batch, lb.publisher, lb.bytes = b, pub, 0
	lb.logged, lb.entries, lb.picks = slices.Grow(lb.logged[:0], n)[:n], slices.Grow(lb.entries[:0], n+n/2), lb.picks[:0]
	for i := range lb.logged {
		lb.logged[i] = logged{batch: lb, place: int32(i)}
	}
	return lb
}

// place logs a passel in a tile. If entries has to grow, the tiles go on pointing into its old array.
func (lb *loggedBatch) place(t *tile, cells uint64, e *logged) {
	lb.entries = append(lb.entries, distlist.Entry[logged]{Cells: cells, Update: e})
	if first := t.log.Append(lb.At.Time, &lb.entries[len(lb.entries)-1]); first {
		lb.tiles = append(lb.tiles, t)
	}
}

// keep holds a batch that has been routed until the floor passes it.
func (l *log) keep(lb *loggedBatch) {
	const overheadBytes = 512
	lb.bytes += overheadBytes
	l.live.Push(lb.At.Time, 0, lb)
	l.bytes += lb.bytes
	l.mostLive, l.latest = max(l.mostLive, l.live.Len()), max(l.latest, lb.At.Time)
	lb.publisher.Logged += int64(len(lb.Passels))
}

func (l *log) keepEnded(s *loggedState) {
	const stateBytes, faceBytes = 256, 128
	bytes := stateBytes + len(s.Name) + faceBytes*len(s.Faces)
	for _, v := range s.Retained {
		bytes += len(v.Data)
	}
	l.endedStates.Push(s.until-1, 0, bytes)
	l.bytes += bytes
}

func (l *log) trim(floor stm.Time) {
	for l.endedStates.Next() < floor {
		l.bytes -= l.endedStates.Pop()
	}
	for l.live.Next() < floor {
		lb := l.live.Pop()
		for _, t := range lb.tiles {
			t.log.Reclaim(floor)
		}
		clear(lb.tiles)
		lb.tiles, lb.verdicts = lb.tiles[:0], nil
		l.bytes -= lb.bytes
		lb.publisher.Logged -= int64(len(lb.Passels))
		l.spent.Push(lb.At.Time, 0, lb)
	}
}

// Recycle takes the earliest stamp of a copy that a federate here has yet to read.
func (r *Router) Recycle(unread stm.Time) {
	const fewBatches, fewPassels = 64, 16
	l := &r.log
	for l.spent.Next() < unread {
		lb := l.spent.Pop()
		if len(lb.publisher.Spare) < l.mostLive+fewBatches {
			lb.publisher.Spare = append(lb.publisher.Spare, lb.Batch)
		}
		if cap(lb.logged) <= max(fewPassels, 8*len(lb.logged)) && len(l.unused) < l.mostLive+fewBatches {
			lb.Batch, lb.publisher, l.unused = nil, nil, append(l.unused, lb)
		}
	}
	// One federate that leaves an old copy unread must not keep every later batch alive.
	for l.spent.Len() > 2*l.mostLive+fewBatches {
		l.spent.Drop()
	}
}

// LogBytes returns about how much memory the log takes.
func (r *Router) LogBytes() int { return r.log.bytes }

// Oldest returns the earliest stamp in the log, or stm.Forever.
func (r *Router) Oldest() stm.Time { return min(r.log.live.Next(), r.log.endedStates.Next()) }

// Latest returns the greatest stamp that has been logged, or -1.
func (r *Router) Latest() stm.Time { return r.log.latest }
