package link

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"
	"time"

	"github.com/sddm/sddm/internal/net/transport"
)

// An introduction says who speaks, and for how long its port has been open.
type introduction struct {
	name string
	age  time.Duration // travels as whole milliseconds
}

// A hello tells everyone what its sender knows about who is there.
type hello struct {
	introduction
	digest    uint64 // of the federation's name, roster and declaration
	member    int
	presence  presence
	asks      bool       // the sender has unsettled business, and wants to hear the others' hellos
	sightings []sighting // by rising incarnation
	culprit   int        // from aborted on: who was lost,
	reason    string     // and why
}

type presence byte

const (
	present presence = iota
	departed
	aborted // by its owner
	failed  // was refused, or lost a member
)

// A sighting is what the sender of a hello makes of one other process.
type sighting struct {
	incarnation uint64
	standing    standing
	member      int // from bound on
}

// A standing only ever rises.
type standing byte

const (
	unknown  standing = iota
	heard             // its hello has arrived
	admitted          // it may take its seat
	bound             // it holds its seat for good
	left              // it has closed in good order
)

// A refusal turns a newcomer away. The newcomer works out why from the version, name and declaration.
type refusal struct {
	introduction
	newcomer    uint64
	digest      uint64
	declaration transport.Declaration // empty if it does not fit in a frame
}

func (h *hello) standingOf(incarnation uint64) standing {
	i, found := slices.BinarySearchFunc(h.sightings, incarnation, func(s sighting, target uint64) int {
		return cmp.Compare(s.incarnation, target)
	})
	if !found {
		return unknown
	}
	return h.sightings[i].standing
}

func (in introduction) appendTo(b []byte) []byte {
	return binary.AppendUvarint(appendText(b, in.name), uint64(in.age.Milliseconds()))
}

func readIntroduction(r *reader) introduction {
	const maxMilliseconds = math.MaxInt64 / 2 / uint64(time.Millisecond)
	return introduction{name: r.text(), age: time.Duration(r.upTo(maxMilliseconds)) * time.Millisecond}
}

func (*hello) kind() kind { return kindHello }

func (h *hello) appendTo(b []byte) []byte {
	b = binary.LittleEndian.AppendUint64(h.introduction.appendTo(b), h.digest)
	b = append(appendInt(b, h.member), byte(h.presence), 0)
	if h.asks {
		b[len(b)-1] = 1
	}
	b = appendInt(b, len(h.sightings))
	for _, s := range h.sightings {
		b = append(binary.LittleEndian.AppendUint64(b, s.incarnation), byte(s.standing))
		b = appendInt(b, s.member)
	}
	if h.presence >= aborted {
		b = appendText(appendInt(b, h.culprit), h.reason)
	}
	return b
}

func readHello(r *reader) *hello {
	h := &hello{
		introduction: readIntroduction(r),
		digest:       r.fixed64(),
		member:       r.member(),
		presence:     presence(r.upTo(uint64(failed))),
		asks:         r.upTo(1) == 1,
		sightings:    make([]sighting, r.count(10)),
	}
	var previous uint64
	for i := range h.sightings {
		s := sighting{incarnation: r.fixed64(), standing: standing(r.upTo(uint64(left))), member: r.member()}
		r.require(s.incarnation > previous)
		h.sightings[i], previous = s, s.incarnation
	}
	if h.presence >= aborted {
		h.culprit, h.reason = r.member(), r.text()
	}
	return h
}

func (*refusal) kind() kind { return kindRefusal }

func (f *refusal) appendTo(b []byte) []byte {
	b = binary.LittleEndian.AppendUint64(f.introduction.appendTo(b), f.newcomer)
	b = appendInt(binary.LittleEndian.AppendUint64(b, f.digest), len(f.declaration))
	for _, line := range f.declaration {
		b = appendText(b, line)
	}
	return b
}

func readRefusal(r *reader) *refusal {
	f := &refusal{
		introduction: readIntroduction(r),
		newcomer:     r.fixed64(),
		digest:       r.fixed64(),
		declaration:  make(transport.Declaration, r.count(1)),
	}
	for i := range f.declaration {
		f.declaration[i] = r.text()
	}
	return f
}
