// Package transport is what a gateway asks of a network: to meet the other gateways of its
// federation, and to exchange packets that arrive once, whole, and in the order sent.
//
// A transport knows nothing of federates or declarations. Gateways settle those in their packets.
package transport

import (
	"context"
	"log/slog"

	"github.com/sddm/sddm/internal/engine/gateway"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/internal/engine/wire"
)

// A Transport connects the gateways of federations.
type Transport interface {
	// Open does not wait for other gateways.
	Open(ctx context.Context, m Member) (Port, error)
}

// A Member is one gateway as a transport sees it.
type Member struct {
	Federation string
	Name       string       // what messages call the gateway: the name of its first federate
	Log        *slog.Logger // never nil
}

// A Packet is a batch of records for some peers. Nobody changes its data once it is sent.
type Packet = wire.Packet

// A Peer identifies one opening of a port. It is never 0, and never used again.
type Peer = wire.Peer

// An Arrival is a packet from a peer, or news of that peer. For each peer, Met comes first, then any
// number of Data, and at most one of Left and Lost, which is last.
type Arrival struct {
	Kind ArrivalKind
	From Peer
	Data []byte // of Data

	Name   string // of Met: the peer's Member.Name
	Senior bool   // of Met: the peer opened its port before this one. The two never both say so
	Reason string // of Lost: what the peer gave to Abort, or how it was found to be gone
}

// An ArrivalKind says what has arrived.
type ArrivalKind uint8

// The kinds of arrival.
const (
	Met  ArrivalKind = iota + 1 // the peer can be sent to, and will meet this port too
	Data                        // a packet
	Left                        // the peer has closed in good order, and all its packets have arrived
	Lost                        // the peer has aborted, fallen silent or, if expendable, too far behind
)

// A Port is one gateway's end of a transport. Its owner calls one method at a time.
type Port interface {
	// Self returns what the other ports know this one as.
	Self() Peer

	// Send never blocks, and keeps no reference to the slice or to any To. A packet may have any size.
	// One for a peer that has left or is lost is dropped.
	Send(packets []Packet)

	// Receive appends what has arrived, and never blocks. An error is final: the network cannot be
	// reached, has refused this port, or a peer has given up on it.
	Receive(into []Arrival) ([]Arrival, error)

	// Rely says whether the federation needs a peer. Until then the peer is expendable: it causes no
	// congestion, holds up no newcomer, Close waits for it only briefly, and it is lost once more than
	// [ExpendableBacklogBytes] wait for it.
	Rely(peer Peer, needed bool)

	// Congested reports that a needed peer is slow to take what it was sent, so that the owner should
	// make no more work for now. The owner keeps receiving meanwhile.
	Congested() bool

	// Ready always returns the same channel. It holds a token whenever Receive or Congested may
	// have a new answer.
	Ready() <-chan struct{}

	// Repairs counts the frames that had to be sent again.
	Repairs() int64

	// Close leaves in good order, once all that was sent to needed peers is sure to arrive.
	Close(ctx context.Context) error

	// Abort leaves at once. The peers get a Lost with the reason, after what has arrived in order.
	Abort(reason string)
}

// ExpendableBacklogBytes is the most that a port keeps for a peer that nobody needs.
const ExpendableBacklogBytes = 128 << 20

// ErrMismatch is why a port of another version is refused.
var ErrMismatch = schema.ErrMismatch

// A LostError says that a peer failed or vanished.
type LostError = gateway.LostError

// Signal puts a token in a channel with room for one, unless one is there.
func Signal(ready chan<- struct{}) {
	select {
	case ready <- struct{}{}:
	default:
	}
}
