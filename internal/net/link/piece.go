package link

import (
	"github.com/klauspost/compress/s2"
)

const (
	// maxPieceBytes keeps a repair cheap, and lets heartbeats pass between the parts of a large packet.
	maxPieceBytes = 256 << 10

	// minCompressBytes is a few network segments: below it, fewer bytes save less than each receiver spends on them.
	minCompressBytes = 4096
)

// A piece is a packet or part of one, as it travels. Its receivers' queues share it.
type piece struct {
	serial uint64 // rises in the order of sending
	to     []*peer
	flags  pieceFlags
	body   []byte
	size   int // before compression, which is what the receiver has to hold
}

// compress shrinks the body if that saves an eighth of it.
func (p *piece) compress() {
	if p.size < minCompressBytes {
		return
	}
	if packed := s2.Encode(nil, p.body); len(packed) <= p.size-p.size/8 {
		p.body, p.flags = packed, p.flags|flagCompressed
	}
}

// content is a piece as its receiver holds it.
type content struct {
	flags pieceFlags
	bytes []byte
}

func (d *data) content() (content, error) {
	c := content{d.flags, d.body}
	if d.flags&flagCompressed != 0 {
		size, err := s2.DecodedLen(d.body)
		if err != nil || size > maxPieceBytes {
			return content{}, errDamaged
		}
		c.bytes, err = s2.Decode(nil, d.body)
		if err != nil {
			return content{}, errDamaged
		}
	}
	if len(c.bytes) > maxPieceBytes || d.flags&flagGroups != 0 && len(c.bytes) != groupMaskBytes {
		return content{}, errDamaged
	}
	return c, nil
}
