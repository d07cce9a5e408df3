package fdk

import (
	"errors"
	"fmt"

	"github.com/sddm/sddm/internal/engine/core"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/internal/net/transport"
)

// Reasons for refusing a call, for use with [errors.Is]. The federate can carry on after them.
var (
	// ErrUndeclared: a member, dimension, class, attribute or parameter is not in the declaration.
	ErrUndeclared = core.ErrUndeclared
	// ErrInvalid: a bad range or lookahead, another federate's region, a nil or zero handle, values
	// that are too large or share a name, or a message that was retracted before.
	ErrInvalid = core.ErrInvalid
	// ErrInUse: the federate has registered an object of that name before.
	ErrInUse = core.ErrInUse
	// ErrBusy: the federate is waiting for a grant, or a handler has asked for one.
	ErrBusy = errors.New("a request for time is under way")
	// ErrResigned: the federate has resigned.
	ErrResigned = errors.New("it has resigned")
)

var errEmptyHandle = fmt.Errorf("%w: an object, region or message that no federate has made", ErrInvalid)

// Reasons for refusing a federate. Across a network the last two come from its first request for time.
var (
	// ErrDeclaration: the Federation makes no sense.
	ErrDeclaration = schema.ErrDeclaration
	// ErrNameTaken: another federate has joined under this name.
	ErrNameTaken = transport.ErrNameTaken
	// ErrMismatch: another federate has joined with a different declaration.
	ErrMismatch = transport.ErrMismatch
)

// A StampError refuses a call for its time. Its fields are Federate, the caller's name; Stamp, the
// time given; and Earliest, the first that would be legal.
type StampError = core.StampError

// A LostError ends a federation, as without one of its members no result would be exact. Its fields
// are Federate, the name of the one that failed or vanished, and Reason.
type LostError = transport.LostError
