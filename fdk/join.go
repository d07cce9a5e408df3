package fdk

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"reflect"
	"sync/atomic"

	"github.com/sddm/sddm/fdk/groups"
	"github.com/sddm/sddm/internal/engine/core"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/internal/net/transport"
)

// An Option sets something that is a federate's own business, and never changes an event.
type Option func(*settings)

type settings struct {
	log       *slog.Logger
	scheme    func() (groups.Scheme, error)
	maxGroups int
	holdBack  bool
}

// WithLogger has a federate log its joining and leaving, and whom it waits for when a wait is long.
func WithLogger(log *slog.Logger) Option { return func(s *settings) { s.log = log } }

// WithGroups picks the multicast group scheme. Each federate calls scheme once, for one of its own.
// If a scheme panics or misuses its network, its federate delivers all the same, by direct copies,
// and [Federate.Close] returns the fault.
func WithGroups(scheme func() groups.Scheme) Option {
	var last atomic.Pointer[groups.Scheme]
	checked := func() (groups.Scheme, error) {
		if scheme == nil {
			return nil, errors.New("WithGroups was given nil")
		}
		made := scheme()
		if made == nil {
			return nil, errors.New("the function given to WithGroups returned nil")
		}
		if earlier := last.Swap(&made); earlier != nil && sameState(*earlier, made) {
			return nil, errors.New("the function given to WithGroups returned one scheme twice; each federate needs its own")
		}
		return made, nil
	}
	return func(s *settings) { s.scheme = checked }
}

// sameState reports whether two schemes are one map, or point to one value that holds something.
func sameState(a, b groups.Scheme) bool {
	x, y := reflect.ValueOf(a), reflect.ValueOf(b)
	refers := x.Kind() == reflect.Map || x.Kind() == reflect.Pointer && x.Type().Elem().Size() > 0
	return refers && x.Type() == y.Type() && x.UnsafePointer() == y.UnsafePointer()
}

// WithMaxGroups limits the whole federation to n multicast groups, which are shared out when they
// run short. Give every federate the same n. 0 means no limit.
func WithMaxGroups(n int) Option { return func(s *settings) { s.maxGroups = n } }

// WithHoldBack turns self-adjustment off or on. It is on by default: a federate weighs its resends and
// retractions against the time that it waits for grants, and while it pays, holds back its messages
// until all others have asked for their times. It lets them go after two seconds at most.
func WithHoldBack(on bool) Option { return func(s *settings) { s.holdBack = on } }

func (s *settings) config(name string) (c core.Config, err error) {
	if s.maxGroups < 0 {
		return c, fmt.Errorf("a limit of %d groups", s.maxGroups)
	}
	if c.Name, c.MaxGroups = name, s.maxGroups; s.scheme != nil {
		c.Groups, err = s.scheme()
	}
	return c, err
}

// Join makes the named member of a federation. It does not wait for the others.
//
// The federate lives within ctx: if that ends first, the federate fails. End it with
// [Federate.Close] or [Federate.Fail].
func Join(ctx context.Context, t Transport, federation Federation, name string, options ...Option) (*Federate, error) {
	s, err := federation.schema()
	if err != nil {
		return nil, err
	}
	return join(ctx, t, federation.Name, s, name, options)
}

func join(ctx context.Context, t Transport, federation string, s *schema.Schema, name string, options []Option) (*Federate, error) {
	if t == nil {
		return nil, fmt.Errorf("federate %q: %w: no transport", name, ErrInvalid)
	}
	chosen := settings{log: slog.New(slog.DiscardHandler), holdBack: true}
	for _, option := range options {
		option(&chosen)
	}
	config, err := chosen.config(name)
	if err != nil {
		return nil, fmt.Errorf("federate %q: %w: %w", name, ErrInvalid, err)
	}
	f := &Federate{
		name: name, log: chosen.log.With("federate", name),
		stopped: make(chan struct{}), nudged: make(chan struct{}, 1), resigned: make(chan struct{}), done: make(chan struct{}),
	}
	if chosen.holdBack {
		f.governor = &governor{federates: len(s.Federates)}
	}
	if f.core, err = core.New(s, config); err != nil {
		return nil, err
	}
	f.port, err = t.Open(ctx, transport.Member{
		Federation: federation, Roster: s.Roster(), Self: f.core.Number(), Declaration: s.Facts(), Log: f.log,
	})
	if err != nil {
		return nil, fmt.Errorf("federate %q cannot join: %w", name, err)
	}
	f.log.Debug("joined", "federation", federation)
	go f.attend(ctx)
	return f, nil
}
