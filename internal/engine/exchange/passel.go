package exchange

import (
	"encoding/binary"
	"slices"

	"github.com/sddm/sddm/distlist"
	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

// A Batch is some of one federate's passels of one moment, in the order of its calls. The passels of a
// message are never in two batches. Once submitted it is read by many, and changed by none.
type Batch struct {
	From    int
	At      lbts.Moment
	Dims    int // of the passels' shapes
	Passels []Passel
	Ranges  []interest.Range // the storage of those shapes
}

// WorthReusing reports whether the batch has filled a fair part of its storage. If a large batch were kept after
// a small use, in the end every batch would be large.
func (b *Batch) WorthReusing() bool {
	const fewPassels = 16
	return cap(b.Passels) <= max(fewPassels, 8*len(b.Passels))
}

// A Passel is the part of an update or interaction that travels with one update region.
type Passel struct {
	Message uint64 // its place among its sender's messages
	Topic   *Topic
	Object  string         // empty for an interaction
	Shape   interest.Shape // the region at the message's stamp
	Values  Values
	Ordinal uint64  // how many updates of each of these attributes the object has had before
	Detail  *Detail // nil for most
	Source  *Source // nil outside the sender's process
}

// Detail is what few passels need.
type Detail struct {
	Part     int      // how many passels of the same message come before it
	Ordinals []uint64 // by value, if they differ

	// These do not leave the sender's process.
	Whole      Values   // all the values of the message, if the passel has only some
	Addressed  bool     // only the recipients may get it
	Recipients []string // in order
}

// Part returns how many passels of the same message come before this one.
func (p *Passel) Part() int {
	if p.Detail == nil {
		return 0
	}
	return p.Detail.Part
}

// OrdinalOf returns the ordinal of the passel's i-th value.
func (p *Passel) OrdinalOf(i int) uint64 {
	if p.Detail == nil || p.Detail.Ordinals == nil {
		return p.Ordinal
	}
	return p.Detail.Ordinals[i]
}

// A Topic is some attributes of the objects of one class, or the interactions of one class, for which
// it has just schema.Occurrence. It never changes.
type Topic struct {
	Class      *schema.Class
	Attributes stm.Set
}

// Meets reports whether an interest wants some of a topic, if its filter lets it.
func (i *Interest) Meets(t *Topic) bool {
	return i.Attributes.Meets(t.Attributes) && slices.Contains(t.Class.Lineage, i.Class)
}

// A Source is an update region as its gateway knows it. Its federate sets Number, and leaves the rest alone.
type Source struct {
	List     distlist.List
	Number   int32 // 0 is the whole space
	Grouped  bool  // it has had an audience
	Expiring bool  // the gateway awaits a stamp of its list
}

// A Parcel gives one listener copies of some passels of a batch, or takes them back.
type Parcel struct {
	Batch    *Batch
	Picks    []int32 // places in the batch, in rising order
	Listener int     // or Unasked
	Retracts bool
}

// A Delivery is a parcel, and the federate that it is for.
type Delivery struct {
	Federate int
	Parcel
}

// Unasked is the listener of a copy that only a multicast group brought, which its receiver drops.
const Unasked = 0

// Values is a sequence of values in the order of their names: each the number of its attribute or
// parameter, its length, and its bytes.
type Values []byte

// Append adds a value.
func (v Values) Append(member int, data []byte) Values {
	return append(binary.AppendUvarint(binary.AppendUvarint(v, uint64(member)), uint64(len(data))), data...)
}

// Single returns the value if there is just one, and it is short.
func (v Values) Single() (member int, data []byte, single bool) {
	if len(v) >= 2 && v[0]|v[1] < 0x80 && int(v[1]) == len(v)-2 {
		return int(v[0]), v[2:], true
	}
	return 0, nil, false
}

// Next takes the first value off. The member is negative if it is malformed.
func (v Values) Next() (member int, data []byte, rest Values) {
	if len(v) >= 2 && v[0]|v[1] < 0x80 && 2+int(v[1]) <= len(v) { // two short numbers
		return int(v[0]), v[2 : 2+int(v[1])], v[2+int(v[1]):]
	}
	return v.nextLong()
}

func (v Values) nextLong() (member int, data []byte, rest Values) {
	number, n := binary.Uvarint(v)
	if n <= 0 {
		return -1, nil, nil
	}
	length, m := binary.Uvarint(v[n:])
	if m <= 0 || length > uint64(len(v)-n-m) {
		return -1, nil, nil
	}
	return int(number), v[n+m:][:length], v[n+m:][length:]
}
