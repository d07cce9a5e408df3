package checkpoint

import (
	"context"
	"errors"
	"io/fs"
	"maps"
	"slices"
)

const keptCheckpoints = 2

// settle commits a cut if it is whole, and prunes. Every process lists the place after its last write,
// so the one that finishes a cut sees all of it. One that finds the cut committed prunes as well, as the
// committer may not have yet, and the next cut must not make a fourth.
func (s *Store) settle(ctx context.Context, c cut) error {
	blobs, err := s.list(ctx)
	if err != nil {
		return err
	}
	var times []int64 // of the checkpoints, the latest first
	for _, b := range commitsOf(blobs) {
		times = append(times, b.at)
	}
	if len(times) == 0 || times[0] < c.at {
		whole, err := s.commit(ctx, c, blobs)
		if err != nil || !whole {
			return err
		}
		times = slices.Insert(times, 0, c.at)
	}
	if err := s.prune(ctx, blobs, times[min(len(times), keptCheckpoints)-1]); err != nil {
		return err
	}
	s.run.open = slices.DeleteFunc(s.run.open, func(open cut) bool { return open.at <= times[0] })
	return nil
}

func (s *Store) prune(ctx context.Context, blobs []blob, oldest int64) error {
	keep := func(b blob) bool { return b.at >= oldest || b.kind == lastPartsBlob }
	maps.DeleteFunc(s.run.contents, func(name string, _ contents) bool {
		b, _ := parseName(name)
		return !keep(b)
	})
	return s.deleteUnless(ctx, blobs, keep)
}

// commit reads other processes' blobs only once their names promise enough parts. That there are
// enough proves nothing, as a survivor of the last run may have saved some again.
func (s *Store) commit(ctx context.Context, c cut, blobs []blob) (whole bool, err error) {
	var candidates []blob
	promised := 0
	for _, b := range blobs {
		if b.kind == partsBlob && b.at == c.at || b.kind == lastPartsBlob && b.at <= c.at {
			candidates, promised = append(candidates, b), promised+b.count
		}
	}
	if promised < len(c.roster) || len(c.roster) == 0 {
		return false, nil
	}
	r, saved := &record{at: c.at, identity: s.run.identity, roster: c.roster}, map[string]bool{}
	var damage error
	for _, b := range candidates {
		found, err := s.contentsOf(ctx, b.name)
		switch {
		case errors.Is(err, fs.ErrNotExist):
		case errors.Is(err, ErrDamaged):
			damage = err
		case err != nil:
			return false, err
		}
		before := len(saved)
		for _, federate := range found.federates {
			saved[federate] = true
		}
		if len(saved) > before {
			r.bundles = append(r.bundles, reference{b.name, found.checksum})
		}
	}
	if slices.ContainsFunc(c.roster, func(federate string) bool { return !saved[federate] }) {
		return false, damage // nobody would save those parts again
	}
	err = s.place.Create(ctx, commitName(c.at), r.encode())
	if errors.Is(err, fs.ErrExist) {
		return true, nil
	}
	return err == nil, err
}

func (s *Store) contentsOf(ctx context.Context, name string) (contents, error) {
	found, known := s.run.contents[name]
	if known {
		return found, nil
	}
	b, checksum, err := s.readBundle(ctx, name)
	if err != nil {
		return contents{}, err
	}
	if b.identity == s.run.hash {
		found = b.contents(checksum)
	}
	s.run.contents[name] = found
	return found, nil
}

func (b *bundle) contents(checksum uint32) contents {
	found := contents{checksum: checksum}
	for _, p := range b.parts {
		found.federates = append(found.federates, p.Federate)
	}
	return found
}
