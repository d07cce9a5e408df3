package checkpoint

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
)

// Begin prepares the place for a run from the start. The identity is lines of text that tell the run
// from all that would go differently. Begin refuses a place that holds a whole checkpoint with
// [ErrExists], and otherwise clears what earlier runs have left.
func (s *Store) Begin(ctx context.Context, identity []string) error {
	_, err := s.start(ctx, identity, func(records []*record) (*Checkpoint, error) {
		found, err := s.lastWhole(ctx, records)
		if found != nil {
			return nil, fmt.Errorf("%w, of time %d", ErrExists, found.At)
		}
		return nil, err
	})
	return err
}

// Resume returns the last whole checkpoint, or nil if there is none, and prepares the place for the
// run to go on from there. It passes over a damaged one with a warning, and refuses one of another
// identity with [ErrForeign].
func (s *Store) Resume(ctx context.Context, identity []string) (*Checkpoint, error) {
	return s.start(ctx, identity, func(records []*record) (*Checkpoint, error) {
		for _, r := range records {
			if !slices.Equal(r.identity, identity) {
				return nil, fmt.Errorf("%w: %s", ErrForeign, firstDifference(r.identity, identity))
			}
		}
		return s.lastWhole(ctx, records)
	})
}

// start deletes only what no process could choose, so those that start at the same time choose alike.
func (s *Store) start(ctx context.Context, identity []string, choose func([]*record) (*Checkpoint, error)) (chosen *Checkpoint, err error) {
	if err := s.takeTurn(ctx); err != nil {
		return nil, err
	}
	defer s.endTurn()
	defer func() {
		if err != nil {
			chosen, err = nil, fmt.Errorf("checkpoints in %s: %w", s.place, err)
		}
	}()
	s.run = nil
	blobs, err := s.list(ctx)
	if err != nil {
		return nil, err
	}
	records, err := s.readRecords(ctx, commitsOf(blobs))
	if err != nil {
		return nil, err
	}
	chosen, err = choose(records)
	if err != nil {
		return nil, err
	}
	kept := blobsUpTo(chosen, records)
	if err := s.deleteUnless(ctx, blobs, func(b blob) bool { return kept[b.name] }); err != nil {
		return nil, err
	}
	s.run = newRun(identity)
	return chosen, nil
}

// blobsUpTo names the blobs of a checkpoint, which may be nil, and of the one before it.
func blobsUpTo(c *Checkpoint, records []*record) map[string]bool {
	names, count := map[string]bool{}, 0
	for _, r := range records {
		if c == nil || r.at > c.At || count == keptCheckpoints {
			continue
		}
		count++
		names[commitName(r.at)] = true
		for _, ref := range r.bundles {
			names[ref.name] = true
		}
	}
	return names
}

func (s *Store) readRecords(ctx context.Context, commits []blob) ([]*record, error) {
	var records []*record
	for _, b := range commits {
		r, err := s.readRecord(ctx, b)
		switch {
		case err == nil:
			records = append(records, r)
		case errors.Is(err, fs.ErrNotExist): // another process has passed over it
		case errors.Is(err, ErrDamaged):
			s.passOver(b.at, fmt.Errorf("%s: %w", b.name, err))
		default:
			return nil, err
		}
	}
	return records, nil
}

func (s *Store) readRecord(ctx context.Context, b blob) (*record, error) {
	data, err := s.place.Get(ctx, b.name)
	if err != nil {
		return nil, err
	}
	r, err := decodeRecord(data)
	if err == nil && r.at != b.at {
		return nil, ErrDamaged
	}
	return r, err
}

// lastWhole does not take a failure to read for damage: the next process might read it after all.
func (s *Store) lastWhole(ctx context.Context, records []*record) (*Checkpoint, error) {
	for _, r := range records {
		c, err := s.load(ctx, r)
		if !errors.Is(err, ErrDamaged) && !errors.Is(err, fs.ErrNotExist) {
			return c, err
		}
		s.passOver(r.at, err)
	}
	return nil, nil
}

func (s *Store) passOver(at int64, cause error) {
	s.log.Warn("passing over a damaged checkpoint", "place", s.place.String(), "time", at, "cause", cause)
}

func (s *Store) load(ctx context.Context, r *record) (*Checkpoint, error) {
	c := &Checkpoint{At: r.at, Parts: map[string]Part{}}
	for _, ref := range r.bundles {
		b, checksum, err := s.readBundle(ctx, ref.name)
		if err != nil {
			return nil, err
		}
		if checksum != ref.checksum {
			return nil, fmt.Errorf("%s: %w", ref.name, ErrDamaged)
		}
		for _, p := range b.parts {
			if _, have := c.Parts[p.Federate]; !have {
				p.Roster = r.roster
				c.Parts[p.Federate] = p
			}
		}
	}
	return c, nil
}

func (s *Store) readBundle(ctx context.Context, name string) (b *bundle, checksum uint32, err error) {
	data, err := s.place.Get(ctx, name)
	if err == nil {
		b, err = decodeBundle(data)
	}
	if err != nil {
		return nil, 0, fmt.Errorf("%s: %w", name, err)
	}
	return b, checksumOf(data), nil
}

func firstDifference(stored, ours []string) string {
	i := 0
	for i < len(stored) && i < len(ours) && stored[i] == ours[i] {
		i++
	}
	line := func(lines []string) string {
		if i == len(lines) {
			return "nothing more"
		}
		return fmt.Sprintf("%q", lines[i])
	}
	return fmt.Sprintf("it has %s where this run has %s", line(stored), line(ours))
}
