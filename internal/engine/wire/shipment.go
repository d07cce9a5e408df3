package wire

import (
	"encoding/binary"
	"math"
	"slices"
	"strings"

	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/internal/engine/schema"
)

// A Shipment is some passels of a batch, each once however many federates get it, and who gets which.
type Shipment struct {
	Batch      exchange.Batch
	Deliveries []exchange.Delivery
}

// Spares holds shipments whose storage can be read into again. The zero value is empty.
type Spares struct{ shipments []*Shipment }

// Add takes a shipment that has been read, and that nobody refers to any more.
func (s *Spares) Add(r *Shipment) {
	const most = 64
	b := &r.Batch
	if len(s.shipments) < most && b.WorthReusing() {
		clear(b.Passels) // they point into a packet
		b.Ranges, s.shipments = b.Ranges[:0], append(s.shipments, r)
	}
}

func (*Shipment) kind() kind { return kindShipment }

func (r *Shipment) code(c *Coder, s *schema.Schema) {
	b := &r.Batch
	Below(c, &b.From, len(s.Federates))
	c.Stamp(&b.At.Time)
	Int(c, &b.At.Round)
	c.dims(&b.Dims)
	var previous *exchange.Topic
	var names strings.Builder // a reader's, so that they take a few allocations and not one each
	List(c, &b.Passels, func(p *exchange.Passel) {
		c.topicAfter(previous, &p.Topic, s)
		previous = p.Topic
		c.passel(p, b, &names, s)
	})
	List(c, &r.Deliveries, func(d *exchange.Delivery) {
		Below(c, &d.Federate, len(s.Federates))
		Int(c, &d.Listener)
		c.Bool(&d.Retracts)
		c.picks(&d.Picks, len(b.Passels))
		if c.reading {
			d.Batch = b
		}
	})
}

// everyPlace has each place in a batch of any usual size. Readers share it, and nobody changes it.
var everyPlace = func() (places [2048]int32) {
	for i := range places {
		places[i] = int32(i)
	}
	return places
}()

// picks codes places in a batch of so many passels, in one byte if they are all of them.
func (c *Coder) picks(picks *[]int32, passels int) {
	all := passels <= len(everyPlace) && slices.Equal(*picks, everyPlace[:passels])
	c.Bool(&all)
	switch {
	case !all:
		List(c, picks, func(pick *int32) { Below(c, pick, passels) })
	case c.reading && c.Require(passels <= len(everyPlace)):
		*picks = everyPlace[:passels:passels]
	}
}

// topicAfter codes a topic, in one byte if it is the previous one.
func (c *Coder) topicAfter(previous *exchange.Topic, t **exchange.Topic, s *schema.Schema) {
	same := *t == previous
	c.Bool(&same)
	switch {
	case same && c.reading:
		*t = previous
		c.Require(previous != nil)
	case c.reading:
		*t = new(exchange.Topic)
		fallthrough
	case !same:
		c.Class(&(*t).Class, s)
		c.Set(&(*t).Attributes, len(s.MemberNames))
	}
}

// Class codes a class by its number.
func (c *Coder) Class(class **schema.Class, s *schema.Schema) {
	number := 0
	if !c.reading {
		number = (*class).Number
	}
	Below(c, &number, len(s.Classes))
	if c.reading && !c.bad {
		*class = s.Classes[number]
	}
}

func (c *Coder) passel(p *exchange.Passel, b *exchange.Batch, names *strings.Builder, s *schema.Schema) {
	Int(c, &p.Message)
	c.name(&p.Object, names)
	if c.reading && b.Ranges == nil { // most have one extent
		b.Ranges = make([]interest.Range, 0, min(cap(b.Passels)*b.Dims, len(c.data)/rangeBytes))
	}
	c.shape(&p.Shape, b.Dims, &b.Ranges)
	values := c.Values(&p.Values, s)
	Int(c, &p.Ordinal)
	Optional(c, &p.Detail, func(d *exchange.Detail) {
		Int(c, &d.Part)
		List(c, &d.Ordinals, func(ordinal *uint64) { Int(c, ordinal) })
		c.Require(d.Ordinals == nil || len(d.Ordinals) == values)
	})
}

// name is String, but a reader puts short texts side by side. One that a model keeps holds few others in memory.
func (c *Coder) name(text *string, into *strings.Builder) {
	const chunkBytes = 128
	if !c.reading {
		c.String(text)
		return
	}
	var b []byte
	Bytes(c, &b)
	if len(b) > into.Cap()-into.Len() {
		into.Reset()
		into.Grow(max(len(b), chunkBytes))
	}
	into.Write(b)
	*text = into.String()[into.Len()-len(b):]
}

// Values codes a sequence of values, and returns how many a reader has found.
func (c *Coder) Values(v *exchange.Values, s *schema.Schema) (count int) {
	Bytes(c, v)
	for rest := *v; c.reading && len(rest) > 0; count++ {
		var member int
		member, _, rest = rest.Next()
		c.Require(member >= 0 && member < len(s.MemberNames))
	}
	return count
}

func (c *Coder) dims(dims *int) {
	Below(c, dims, schema.MaxDimensions+1)
	c.Require(*dims > 0)
}

const rangeBytes = 16

// shape codes a shape. A reader appends its ranges to storage.
func (c *Coder) shape(shape *interest.Shape, dims int, storage *[]interest.Range) {
	ranges := len(*shape)
	Int(c, &ranges)
	if !c.reading {
		for i := range *shape {
			c.Float(&(*shape)[i].Lo)
			c.Float(&(*shape)[i].Hi)
		}
		return
	}
	if !c.Require(!c.bad && ranges >= 0 && ranges <= len(c.data)/rangeBytes && (ranges == dims || ranges%dims == 0)) {
		return
	}
	start, ordered := len(*storage), true
	for rest := c.data[:ranges*rangeBytes]; len(rest) > 0; rest = rest[rangeBytes:] {
		lo, hi := math.Float64frombits(binary.LittleEndian.Uint64(rest)), math.Float64frombits(binary.LittleEndian.Uint64(rest[8:]))
		*storage, ordered = append(*storage, interest.Range{Lo: lo, Hi: hi}), ordered && lo <= hi
	}
	*shape, c.data = (*storage)[start:len(*storage):len(*storage)], c.data[ranges*rangeBytes:]
	c.Require(ordered)
}

// Area codes an area.
func (c *Coder) Area(a *exchange.Area) {
	empty := len(a.Shape) == 0
	c.Bool(&empty)
	if !empty {
		var storage []interest.Range
		c.dims(&a.Dims)
		c.shape(&a.Shape, a.Dims, &storage)
	}
}

// A Sighting is an object's state for some of the receiver's federates.
type Sighting struct {
	To []int
	exchange.Sighting
}

func (*Sighting) kind() kind { return kindSighting }

func (r *Sighting) code(c *Coder, s *schema.Schema) {
	List(c, &r.To, func(id *int) { Below(c, id, len(s.Federates)) })
	Below(c, &r.From, len(s.Federates))
	Int(c, &r.Object)
	c.Time(&r.Until)
	Optional(c, &r.State, func(state *exchange.State) {
		c.Stamp(&state.Since)
		c.String(&state.Name)
		c.Class(&state.Class, s)
		List(c, &state.Faces, func(f *exchange.Face) {
			c.Set(&f.Attributes, len(s.MemberNames))
			c.Area(&f.Area)
		})
		c.Retained(&state.Retained, s)
	})
}

// Retained codes an object's retained values.
func (c *Coder) Retained(values *[]exchange.Retained, s *schema.Schema) {
	List(c, values, func(v *exchange.Retained) {
		Below(c, &v.Member, len(s.MemberNames))
		c.Stamp(&v.At)
		Bytes(c, &v.Data)
	})
}
