package checkpoint

import (
	"context"
	"log/slog"
	"slices"
	"sync"
	"time"
)

// A Store is one process's way to the checkpoints in a place. It is safe for concurrent use.
//
// Every process of a run calls Begin, or every one calls Resume, before any of them calls Save.
type Store struct {
	place Place
	log   *slog.Logger

	mu    sync.Mutex
	queue []*request // not yet written, nor given up

	turn chan struct{} // holds a token while somebody uses the place; guards run
	run  *run          // nil until Begin or Resume succeeds
}

// A run is what a store knows of the run that it saves.
type run struct {
	identity []string
	hash     string
	failure  error // of a write: its cut can never be whole, so no later one may be waited for

	open      []cut            // those that this store has written to and not seen committed, earliest first
	latest    map[string]int64 // the last cut of each federate that saves here, and will again
	contents  map[string]contents
	lastCheck time.Time
	buffer    []byte
}

type cut struct {
	at     int64
	roster []string
}

// contents is what a blob of parts was found to hold. One of another run holds nobody.
type contents struct {
	checksum  uint32
	federates []string
}

// NewStore returns a store that warns log of damaged checkpoints. A nil log is slog.Default.
func NewStore(p Place, log *slog.Logger) *Store {
	if log == nil {
		log = slog.Default()
	}
	return &Store{place: p, log: log, turn: make(chan struct{}, 1)}
}

// Attach is Begin for a process that joins a run which may have saved already. It changes nothing in the place.
func (s *Store) Attach(ctx context.Context, identity []string) error {
	if err := s.takeTurn(ctx); err != nil {
		return err
	}
	defer s.endTurn()
	s.run = newRun(identity)
	return nil
}

func newRun(identity []string) *run {
	return &run{identity: slices.Clone(identity), hash: hashOf(identity), latest: map[string]int64{}, contents: map[string]contents{}}
}

func (s *Store) takeTurn(ctx context.Context) error {
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	select {
	case s.turn <- struct{}{}:
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

func (s *Store) endTurn() { <-s.turn }

// deleteUnless keeps the order of blobs, in which no commit outlives its parts.
func (s *Store) deleteUnless(ctx context.Context, blobs []blob, keep func(blob) bool) error {
	for _, b := range blobs {
		if keep(b) {
			continue
		}
		if err := s.place.Delete(ctx, b.name); err != nil {
			return err
		}
	}
	return nil
}
