package wire

import (
	"encoding/binary"

	"google.golang.org/protobuf/encoding/protowire"
)

// A builder appends protobuf fields to its bytes.
type builder struct{ bytes []byte }

// open starts a message in a field, with room for a length of one byte. Its result is for close.
func (b *builder) open(n protowire.Number) (start int) {
	b.bytes = append(protowire.AppendTag(b.bytes, n, protowire.BytesType), 0)
	return len(b.bytes)
}

func (b *builder) close(start int) {
	size := len(b.bytes) - start
	if more := protowire.SizeVarint(uint64(size)) - 1; more > 0 {
		b.bytes = append(b.bytes, make([]byte, more)...)
		copy(b.bytes[start+more:], b.bytes[start:])
	}
	binary.PutUvarint(b.bytes[start-1:], uint64(size))
}

func (b *builder) data(n protowire.Number, data []byte) {
	if len(data) > 0 {
		b.bytes = protowire.AppendBytes(protowire.AppendTag(b.bytes, n, protowire.BytesType), data)
	}
}

func (b *builder) text(n protowire.Number, text string) {
	b.bytes = protowire.AppendString(protowire.AppendTag(b.bytes, n, protowire.BytesType), text)
}

func (b *builder) integer(n protowire.Number, v uint32) {
	if v != 0 {
		b.bytes = protowire.AppendVarint(protowire.AppendTag(b.bytes, n, protowire.VarintType), uint64(v))
	}
}

const firstField = 1<<3 | byte(protowire.BytesType)

func (b *builder) handle(n protowire.Number, h Handle) {
	b.bytes = append(protowire.AppendTag(b.bytes, n, protowire.BytesType), 6, firstField, 4)
	b.bytes = binary.BigEndian.AppendUint32(b.bytes, uint32(h))
}

func (b *builder) eightBytes(n protowire.Number, v uint64) {
	b.bytes = append(protowire.AppendTag(b.bytes, n, protowire.BytesType), 10, firstField, 8)
	b.bytes = binary.BigEndian.AppendUint64(b.bytes, v)
}

func (b *builder) set(n protowire.Number, handles []Handle) {
	start := b.open(n)
	for _, h := range handles {
		b.handle(1, h)
	}
	b.close(start)
}

func (b *builder) labelled(n protowire.Number, label string, data []byte) {
	start := b.open(n)
	b.text(1, label)
	b.data(2, data)
	b.close(start)
}

func (b *builder) bounds(n protowire.Number, bounds Bounds) {
	start := b.open(n)
	b.integer(1, bounds.Lower)
	b.integer(2, bounds.Upper)
	b.close(start)
}

func (b *builder) module(n protowire.Number, m Module) {
	start := b.open(n)
	switch form := protowire.Number(m.Form); m.Form {
	case PlainModule:
		b.labelled(form, m.Name, m.Content)
	case ZippedModule:
		b.data(form, m.Content)
	case URLModule:
		b.text(form, m.Name)
	}
	b.close(start)
}

func (b *builder) conveyedRegion(ranges []Range) {
	region := b.open(1)
	for _, r := range ranges {
		start := b.open(1)
		b.handle(1, r.Dimension)
		b.bounds(2, r.Bounds)
		b.close(start)
	}
	b.close(region)
}

func (b *builder) message(n protowire.Number, l layout, a *Args) {
	start := b.open(n)
	for i, f := range l {
		b.field(protowire.Number(i+1), f, a)
	}
	b.close(start)
}

// field leaves out a missing time, retraction or set of regions: a client goes by their presence.
func (b *builder) field(n protowire.Number, f field, a *Args) {
	switch f {
	case class, object, member, federate, dimension, region, transport:
		b.handle(n, *a.handle(f))
	case name, federation, federateType, timeName:
		b.text(n, *a.text(f))
	case number, sentOrder, receivedOrder:
		b.integer(n, *a.integer(f))
	case joined, retractable, timeIfAny:
		b.message(n, compounds[f], a)
	case set:
		b.set(n, a.Set)
	case tag:
		b.data(n, a.Tag)
	case time:
		if a.Time.Valid {
			b.eightBytes(n, uint64(a.Time.Bits))
		}
	case retraction:
		if a.Retraction != 0 {
			b.eightBytes(n, a.Retraction)
		}
	case flag:
		b.integer(n, uint32(protowire.EncodeBool(a.Flag)))
	case bounds:
		b.bounds(n, a.Bounds)
	case names:
		for _, name := range a.Names {
			b.text(n, name)
		}
	case module:
		b.module(n, a.Modules[0])
	case mim:
		b.module(n, a.MIM)
	case credentials:
		b.labelled(n, a.Credentials.Type, a.Credentials.Data)
	default:
		if f != conveyed || a.Conveyed != nil {
			start := b.open(n)
			b.content(f, a)
			b.close(start)
		}
	}
}

func (b *builder) content(f field, a *Args) {
	switch f {
	case values:
		for _, v := range a.Values {
			start := b.open(1)
			b.handle(1, v.Member)
			b.data(2, v.Data)
			b.close(start)
		}
	case pairs:
		for _, p := range a.Pairs {
			start := b.open(1)
			b.set(1, p.Attributes)
			b.set(2, p.Regions)
			b.close(start)
		}
	case conveyed:
		for _, ranges := range a.Conveyed {
			b.conveyedRegion(ranges)
		}
	case modules:
		for _, m := range a.Modules {
			b.module(1, m)
		}
	case executions:
		for _, e := range a.Executions {
			b.labelled(1, e.Name, []byte(e.TimeName))
		}
	case configuration:
		b.text(3, a.Settings)
	}
}
