package checkpoint

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"
)

// pollInterval is how often a store looks whether other processes have finished a cut.
const pollInterval = 10 * time.Millisecond

// A request is a call of Save.
type request struct {
	Part
	written bool // guarded by the store's turn
}

// Save stores a part durably, and commits its cut if that is now whole. Each federate saves one part
// for each cut, in order of time and through one store. Nobody changes the part's slices afterwards.
//
// Save first waits until the cut before is committed. Parts that are saved at the same time share a
// write. Once a write has failed, so does every Save until the next Begin or Resume.
func (s *Store) Save(ctx context.Context, p Part) error {
	if p.At < 0 || len(p.Roster) == 0 && !p.Last {
		return fmt.Errorf("the part of %s needs a roster, and a time that is not negative", p.Federate)
	}
	req := &request{Part: p}
	s.mu.Lock()
	s.queue = append(s.queue, req)
	s.mu.Unlock()
	for {
		done, err := s.trySave(ctx, req)
		if err != nil {
			s.dequeue(func(r *request) bool { return r == req })
			return fmt.Errorf("cannot save the checkpoint of time %d in %s: %w", p.At, s.place, err)
		}
		if done {
			return nil
		}
		select {
		case <-ctx.Done():
		case <-time.After(pollInterval):
		}
	}
}

func (s *Store) trySave(ctx context.Context, req *request) (done bool, err error) {
	if err := s.takeTurn(ctx); err != nil {
		return false, err
	}
	defer s.endTurn()
	r := s.run
	switch {
	case r == nil:
		return false, errors.New("neither Begin nor Resume has succeeded")
	case req.written:
		return true, nil
	case r.failure != nil:
		return false, r.failure
	}
	if r.openBefore(req.At) && time.Since(r.lastCheck) >= pollInterval {
		err = s.settle(ctx, r.open[0])
		r.lastCheck = time.Now()
	}
	if err == nil && !r.openBefore(req.At) {
		done, err = true, s.write(ctx, req)
	}
	// The end of one caller's context is not the others' failure: their parts are still in the queue.
	if ctx.Err() == nil {
		r.failure = err
	}
	return done, err
}

func (r *run) openBefore(at int64) bool { return len(r.open) > 0 && r.open[0].at < at }

// write stores req together with the waiting parts that are like it.
func (s *Store) write(ctx context.Context, req *request) error {
	r := s.run
	s.mu.Lock()
	batch := slices.DeleteFunc(slices.Clone(s.queue), func(other *request) bool { return other.At != req.At || other.Last != req.Last })
	s.mu.Unlock()

	b := &bundle{identity: r.hash, at: req.At, last: req.Last}
	for _, other := range batch {
		b.parts = append(b.parts, other.Part)
	}
	name := b.name()
	r.buffer = b.encode(r.buffer)
	if err := s.place.Create(ctx, name, r.buffer); err != nil {
		return err
	}
	r.contents[name] = b.contents(checksumOf(r.buffer))
	for _, other := range batch {
		other.written = true
		r.note(other.Part)
	}
	s.dequeue(func(other *request) bool { return other.written })
	c := cut{req.At, req.Roster}
	if len(r.open) > 0 {
		c = r.open[0] // the same cut, or a later one for which final parts were the last to come
	}
	if r.expectsMore(c) {
		return nil
	}
	return s.settle(ctx, c)
}

func (s *Store) dequeue(is func(*request) bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.queue = slices.DeleteFunc(s.queue, is)
}

func (r *run) note(p Part) {
	if p.Last {
		delete(r.latest, p.Federate)
		return
	}
	r.latest[p.Federate] = p.At
	if len(r.open) == 0 || r.open[len(r.open)-1].at < p.At {
		r.open = append(r.open, cut{p.At, p.Roster})
	}
}

// expectsMore reports whether a federate that saves here has yet to for c. Then the cut cannot
// be whole, and the place need not be asked.
func (r *run) expectsMore(c cut) bool {
	return slices.ContainsFunc(c.roster, func(name string) bool {
		at, here := r.latest[name]
		return here && at < c.at
	})
}
