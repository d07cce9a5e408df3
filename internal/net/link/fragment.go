package link

import (
	"encoding/binary"
	"slices"

	"github.com/sddm/sddm/internal/net/transport"
)

const (
	fragmentFrameBytes = headerBytes + binary.MaxVarintLen64 + 2*2 + checksumBytes // without the bytes that it carries
	maxFragments       = 4096
	maxPartialFrames   = 128
)

// A fragment is part of a frame that the network would not take whole. Pieces are cut to fit, so that
// is rare: one that was cut before the limit fell, or a frame that names very many peers. A frame that
// lacks a fragment is lost.
type fragment struct {
	serial       uint64 // the same in all fragments of a frame
	index, count int
	bytes        []byte
}

func (*fragment) kind() kind { return kindFragment }

func (f *fragment) appendTo(b []byte) []byte {
	return append(appendInt(appendInt(binary.AppendUvarint(b, f.serial), f.index), f.count), f.bytes...)
}

func readFragment(r *reader) *fragment {
	f := &fragment{serial: r.counter(), index: int(r.upTo(maxFragments)), count: int(r.upTo(maxFragments))}
	r.require(f.index < f.count && len(r.rest) > 0)
	f.bytes = r.bytes(len(r.rest))
	return f
}

func (l *Link) emitFragments(to Subject, whole []byte) {
	l.serial++
	parts := slices.Collect(slices.Chunk(whole, l.frameBytes-fragmentFrameBytes))
	for i, part := range parts {
		f := frame{wireVersion, l.config.Self, &fragment{l.serial, i, len(parts), part}}
		l.out.Frames = append(l.out.Frames, Frame{to, f.encode()})
	}
}

// A reassembly holds the latest frames that lack some fragments, oldest first.
type reassembly []*partialFrame

type partialFrame struct {
	from    transport.Peer
	serial  uint64
	parts   [][]byte
	missing int
}

// add returns the frame that f completes, or nil.
func (r *reassembly) add(from transport.Peer, f *fragment) []byte {
	i := slices.IndexFunc(*r, func(p *partialFrame) bool { return p.from == from && p.serial == f.serial && len(p.parts) == f.count })
	if i < 0 {
		if len(*r) == maxPartialFrames {
			*r = slices.Delete(*r, 0, 1)
		}
		i, *r = len(*r), append(*r, &partialFrame{from, f.serial, make([][]byte, f.count), f.count})
	}
	p := (*r)[i]
	if p.parts[f.index] == nil {
		p.parts[f.index] = f.bytes
		p.missing--
	}
	if p.missing > 0 {
		return nil
	}
	*r = slices.Delete(*r, i, i+1)
	return slices.Concat(p.parts...)
}
