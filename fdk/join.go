package fdk

import (
	"context"
	"fmt"
	"log/slog"

	"github.com/sddm/sddm/fdk/groups"
	"github.com/sddm/sddm/internal/core"
	"github.com/sddm/sddm/internal/schema"
	"github.com/sddm/sddm/internal/transport"
)

// An Option sets something that is a federate's own business, and never changes an event.
type Option func(*settings)

type settings struct {
	log    *slog.Logger
	scheme func() groups.Scheme
}

// WithLogger has a federate log its joining and leaving, and whom it waits for when a wait is long.
func WithLogger(log *slog.Logger) Option { return func(s *settings) { s.log = log } }

// WithGroups picks the multicast group scheme. Each federate calls scheme once, for one of its own.
func WithGroups(scheme func() groups.Scheme) Option { return func(s *settings) { s.scheme = scheme } }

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
	chosen := settings{log: slog.New(slog.DiscardHandler), scheme: groups.Region}
	for _, option := range options {
		option(&chosen)
	}
	f := &Federate{
		name: name, log: chosen.log.With("federate", name),
		stopped: make(chan struct{}), resigned: make(chan struct{}), done: make(chan struct{}),
	}
	var err error
	if f.core, err = core.New(s, core.Config{Name: name, Events: &f.events, Groups: chosen.scheme()}); err != nil {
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
