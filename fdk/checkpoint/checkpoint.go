// Package checkpoint keeps the checkpoints of a federation in a folder or another [Place].
//
// A checkpoint is a cut through a run at one logical time. Each federate saves its own part of the
// cut. Once all parts are there, one small record commits them, and only then does the checkpoint
// exist. So a kill or a full disk can cost only the cut that was being written.
//
// A place holds the last two checkpoints and the cut being written, in blobs that never change:
//
//	cut-TIME.COUNT-ID.parts   the parts that COUNT federates of one process saved at the same moment
//	last-TIME.COUNT-ID.parts  likewise their final parts, which all later checkpoints share
//	cut-TIME.commit           the run's identity, and the names and checksums of the blobs of the cut
//
// Blobs with other names are left alone. A place serves one run at a time.
package checkpoint

import (
	"context"
	"errors"
)

// Reasons for which a place is refused, and left as it is.
var (
	ErrExists  = errors.New("there is a checkpoint already")
	ErrForeign = errors.New("the checkpoint is of another run")
	ErrVersion = errors.New("the checkpoint has another format")
)

// A Place is a flat store of named blobs, which several processes may use at once.
type Place interface {
	// Create stores a blob durably, and whole or not at all. If the name is taken it changes nothing,
	// and its error is [io/fs.ErrExist]. It keeps no reference to data.
	Create(ctx context.Context, name string, data []byte) error

	// Get returns a blob. Its error is [io/fs.ErrNotExist] if there is none, and [ErrDamaged] if the
	// place itself can tell that the blob is not what was stored.
	Get(ctx context.Context, name string) ([]byte, error)

	// List names all blobs, in any order. What an unfinished Create has written goes by the blob's name
	// and a suffix, so that it can be deleted.
	List(ctx context.Context) ([]string, error)

	// Delete removes a blob. It is no error if there is none.
	Delete(ctx context.Context, name string) error

	// String says where the place is, without any secret.
	String() string
}

// ErrDamaged says that a blob is torn or altered.
var ErrDamaged = errors.New("damaged")

// A Part is what one federate saves for one cut.
type Part struct {
	Federate string
	At       int64    // the time of the cut; not negative
	Last     bool     // the federate saves no more, and this stands for it in all later cuts too
	Roster   []string // the federates whose parts make the cut whole; the same in all its parts
	Data     []byte
}

// A Checkpoint is a whole cut.
type Checkpoint struct {
	At    int64
	Parts map[string]Part // by federate. A final part keeps its own At
}
