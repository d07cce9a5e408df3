package fdk

import (
	"errors"
	"fmt"

	"github.com/sddm/sddm/internal/engine/core"
	"github.com/sddm/sddm/internal/engine/gateway"
	"github.com/sddm/sddm/internal/engine/schema"
)

// Reasons for refusing a call, for use with [errors.Is]. The federate can carry on after them.
var (
	// ErrUndeclared: a member, dimension, class, attribute or parameter is not in the declaration.
	ErrUndeclared = core.ErrUndeclared
	// ErrInvalid: a bad range or lookahead, another federate's region, a nil or zero handle, values
	// that are too large or share a name, or a message that was retracted before; a call on
	// something released, or one that an observer may not make; a filter that cannot be run.
	ErrInvalid = core.ErrInvalid
	// ErrInUse: the federate has an object of that name, which is not released by that time.
	ErrInUse = core.ErrInUse
	// ErrBusy: the federate is waiting for a grant, or a handler has asked for one.
	ErrBusy = errors.New("a request for time is under way")
	// ErrResigned: the federate has resigned.
	ErrResigned = errors.New("it has resigned")
)

var errEmptyHandle = fmt.Errorf("%w: an object, region or message that no federate has made", ErrInvalid)

// Reasons for refusing a federate. Across a network [Join] does not wait, so ErrNameTaken and
// ErrMismatch come from its first request for time.
var (
	// ErrDeclaration: the Federation makes no sense.
	ErrDeclaration = schema.ErrDeclaration
	// ErrNameTaken: another federate has joined under this name.
	ErrNameTaken = schema.ErrNameTaken
	// ErrMismatch: another federate has joined with a different declaration.
	ErrMismatch = schema.ErrMismatch
	// ErrClosed: the federation is not open, or all its federates have resigned.
	ErrClosed = schema.ErrClosed
)

// ErrDropped ends an observer that has fallen too far behind: each process keeps 64 MiB of log for
// observers alone, and none once it has left. What the observer got until then is exact.
var ErrDropped = gateway.ErrDropped

// A StampError refuses a call for its time. Its fields are Federate, the caller's name; Stamp, the
// time given; and Earliest, the first that would be legal.
type StampError = core.StampError

// A LostError ends a federation, as without one of its members no result would be exact. Its fields
// are Federate, the name of the one that failed or vanished, and Reason.
type LostError = gateway.LostError
