// Package transport is what a federate asks of a network: packets that arrive once, whole, and in
// the order in which their sender sent them.
package transport

import (
	"context"
	"errors"
	"log/slog"

	"github.com/sddm/sddm/stm"
)

// MaxPacketBytes is the largest packet that a federate sends and a transport must carry.
const MaxPacketBytes = 65 << 20

// Reasons for which a transport refuses a member.
var (
	ErrNameTaken = errors.New("the name is taken")
	ErrMismatch  = errors.New("the declarations differ")
)

// A Transport connects the members of federations.
type Transport interface {
	// Open does not wait for the other members. A refusal that only they can give may come later,
	// from Port.Receive.
	Open(ctx context.Context, m Member) (Port, error)
}

// A Member is one federate as a transport sees it.
type Member struct {
	Federation  string
	Roster      []string // every federate's name, sorted; a federate's number is its place here
	Self        int
	Declaration Declaration
	Log         *slog.Logger // never nil
}

// A Packet is a batch of records. Nobody changes Data once it is sent, unless it is given away.
type Packet struct {
	From int
	To   stm.Set // set by the sender only
	Data []byte
	// Given is set by a transport that has left Data to this receiver alone, to use again.
	Given bool
}

// A Port is one member's end of a transport. Its owner calls one method at a time.
type Port interface {
	// Send never blocks. Packets for a member that has not yet opened its port are kept for it;
	// those for a member that has closed its port are dropped.
	Send(packets []Packet)

	// Receive appends the packets that have arrived, and never blocks. An error is final: the
	// federation has lost a member (*LostError), has refused this one, or cannot be reached.
	Receive(into []Packet) ([]Packet, error)

	// Congested reports that a member is slow to take what it was sent, so that the owner should
	// make no more work for now. The owner keeps receiving meanwhile.
	Congested() bool

	// Ready always returns the same channel. It holds a token whenever Receive or Congested may
	// have a new answer.
	Ready() <-chan struct{}

	// Repairs counts the frames that had to be sent again.
	Repairs() int64

	// Close leaves in good order, once all that was sent is sure to arrive.
	Close(ctx context.Context) error

	// Abort leaves at once. The other members, those yet to come included where the transport can
	// reach them, get a *LostError with the reason.
	Abort(reason string)
}

// A LostError says that a member failed or vanished.
type LostError struct {
	Federate string
	Reason   string
}

func (e *LostError) Error() string { return "federate " + e.Federate + " was lost: " + e.Reason }
