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
	age  time.Duration
}

// A hello tells everyone what its sender knows about who is there.
type hello struct {
	introduction
	timeout    time.Duration // the silence that the sender bears
	frameBytes int           // the largest message that its server takes
	presence   presence
	asks       bool       // the sender has unsettled business, and wants to hear the others' hellos
	sightings  []sighting // by rising peer
	reason     string     // from aborted on
}

type presence byte

const (
	present      presence = iota
	departed              // in good order
	aborted               // which concerns those that it has admitted
	abortedAlone          // before it belonged to any run, which concerns whoever hears it
)

// A sighting is what the sender of a hello makes of one other process.
type sighting struct {
	peer        transport.Peer
	standing    standing
	seemsJunior bool
	sent        uint64 // if the sender has departed: how many pieces it had for peer
}

// A standing only ever rises.
type standing byte

const (
	unknown  standing = iota
	heard             // its hello has arrived
	admitted          // the roll call for it is over
	met               // each has admitted the other
	gone              // it has left or is lost; never sent
)

// A refusal turns away a newcomer of another version.
type refusal struct {
	introduction
	newcomer transport.Peer
}

// A verdict tells a process that its sender has done with it.
type verdict struct {
	peer   transport.Peer
	needed bool   // the sender relied on it
	reason string // why it was given up; empty if its departure was seen
}

func (h *hello) sightingOf(id transport.Peer) sighting {
	i, found := slices.BinarySearchFunc(h.sightings, id, func(s sighting, id transport.Peer) int { return cmp.Compare(s.peer, id) })
	if !found {
		return sighting{}
	}
	return h.sightings[i]
}

func appendMilliseconds(b []byte, d time.Duration) []byte {
	return binary.AppendUvarint(b, uint64(d.Milliseconds()))
}

func (r *reader) milliseconds() time.Duration {
	return time.Duration(r.upTo(math.MaxInt64/uint64(time.Millisecond))) * time.Millisecond
}

func (in introduction) appendTo(b []byte) []byte {
	return appendMilliseconds(appendText(b, in.name), in.age)
}

func readIntroduction(r *reader) introduction {
	return introduction{name: r.text(), age: r.milliseconds()}
}

func (*hello) kind() kind { return kindHello }

func (h *hello) appendTo(b []byte) []byte {
	b = appendInt(appendMilliseconds(h.introduction.appendTo(b), h.timeout), h.frameBytes)
	b = appendInt(appendFlag(append(b, byte(h.presence)), h.asks), len(h.sightings))
	for _, s := range h.sightings {
		b = appendFlag(append(appendPeer(b, s.peer), byte(s.standing)), s.seemsJunior)
		b = binary.AppendUvarint(b, s.sent)
	}
	return appendText(b, h.reason)
}

func readHello(r *reader) *hello {
	h := &hello{
		introduction: readIntroduction(r),
		timeout:      r.milliseconds(),
		frameBytes:   int(r.upTo(math.MaxInt32)),
		presence:     presence(r.upTo(uint64(abortedAlone))),
		asks:         r.flag(),
		sightings:    make([]sighting, r.count(11)),
	}
	var previous transport.Peer
	for i := range h.sightings {
		s := sighting{peer: r.peer(), standing: standing(r.upTo(uint64(met))), seemsJunior: r.flag(), sent: r.counter()}
		r.require(s.peer > previous)
		h.sightings[i], previous = s, s.peer
	}
	h.reason = r.text()
	r.require(h.timeout >= minTimeout && h.frameBytes >= minFrameBytes)
	return h
}

func (*refusal) kind() kind { return kindRefusal }

// appendTo ends with the digest and declaration that version 1 reads there, both empty.
func (f *refusal) appendTo(b []byte) []byte {
	return append(appendPeer(f.introduction.appendTo(b), f.newcomer), make([]byte, 8+1)...)
}

func readRefusal(r *reader) *refusal {
	f := &refusal{introduction: readIntroduction(r), newcomer: r.peer()}
	r.rest = nil
	return f
}

func (*verdict) kind() kind { return kindVerdict }

func (v *verdict) appendTo(b []byte) []byte {
	return appendText(appendFlag(appendPeer(b, v.peer), v.needed), v.reason)
}

func readVerdict(r *reader) *verdict {
	return &verdict{peer: r.peer(), needed: r.flag(), reason: r.text()}
}
