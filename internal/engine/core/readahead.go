package core

import (
	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/stm"
)

const (
	readAtOnce = 32
	fewToRead  = 2 // a loop begins to read ahead only after so many turns
)

// A reader reads ahead what a loop is about to use. In a large model each of those reads is a cache miss, and
// only in loops as short as these does the processor wait for many at once. It changes nothing but itself.
type reader struct {
	sum   int // of no use, but that it keeps the compiler from leaving the reads out
	slots []int
}

// parcels reads the first pick of each. Among many federates, most have no more.
func (r *reader) parcels(parcels []exchange.Parcel) {
	sum := 0
	for i := range parcels {
		if p := &parcels[i]; len(p.Picks) > 0 {
			sum += int(p.Picks[0]) + len(p.Batch.Passels)
		}
	}
	for i := range parcels {
		if p := &parcels[i]; len(p.Picks) > 0 {
			passel := &p.Batch.Passels[p.Picks[0]]
			sum += int(passel.Message) + len(passel.Values)
		}
	}
	r.sum += sum
}

func (r *reader) copies(copies []listenerCopy) {
	sum := 0
	for i := range copies {
		if p := copies[i].passel; len(p.Shape) > 0 && len(p.Values) > 0 && len(p.Object) > 0 {
			sum += int(p.Shape[0].Lo) + int(p.Values[0]) + int(p.Object[0])
		}
	}
	r.sum += sum
}

func (r *reader) changes(upcoming []stm.Item[subscriptionChange]) {
	sum := 0
	for i := range upcoming {
		sum += upcoming[i].Value.region.read()
	}
	r.sum += sum
}

func (r *reader) regions(upcoming []stm.Item[*SubscriptionRegion]) {
	sum := 0
	for i := range upcoming {
		sum += upcoming[i].Value.read()
	}
	var l *listener
	r.slots = r.slots[:0]
	for i := range upcoming {
		if sub := upcoming[i].Value.subscriptions; sub != nil && sub.indexed != nil && (l == nil || l == sub.indexed) {
			l, r.slots = sub.indexed, append(r.slots, sub.slot)
		}
	}
	if l != nil {
		sum += l.exact.ReadAhead(r.slots)
	}
	r.sum += sum
}

func (r *SubscriptionRegion) read() (sum int) {
	if shape := r.shapes.Last().Value.Shape; len(shape) > 0 {
		sum += int(shape[0].Lo)
	}
	if sub := r.subscriptions; sub != nil {
		sum += int(sub.wants.Last().At) + sub.slot
	}
	return sum + int(r.releasedAt)
}
