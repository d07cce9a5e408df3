package fdk

import (
	"errors"
	"fmt"
	"log/slog"
	"reflect"
	"sync/atomic"

	"github.com/sddm/sddm/fdk/groups"
	"github.com/sddm/sddm/internal/engine/gateway"
)

// An Option sets something that is a federate's own business, and never changes an event.
type Option func(*settings)

type settings struct {
	log         *slog.Logger // nil if none was given
	scheme      func() (groups.Scheme, error)
	maxGroups   int
	holdBack    bool
	filters     FilterCompiler
	checkpoints *Checkpoints
	latecomer   bool                           // it may join after checkpoints have been written
	onEnd       func(f *Federate, cause error) // Run's
}

func choose(options []Option) *settings {
	chosen := &settings{holdBack: true}
	for _, option := range options {
		option(chosen)
	}
	return chosen
}

func (s *settings) logger() *slog.Logger {
	if s.log == nil {
		return slog.New(slog.DiscardHandler)
	}
	return s.log
}

// WithLogger has a federate log its joining and leaving, and whom it waits for when a wait is long.
// Without it, only a long wait for a founder to join is logged, as a warning on the default logger.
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

// WithHoldBack turns self-adjustment off or on. It is on by default: while a fair share of a process's copies
// are resends and retractions, it holds back its messages until all federates have asked for their times.
// It lets them go after two seconds at most.
func WithHoldBack(on bool) Option { return func(s *settings) { s.holdBack = on } }

// WithFilters lets a process run the where expressions of subscriptions, its own and the others'. Package
// celfilter has the compiler. The first federate to join in a process decides for all that are there.
func WithFilters(compile FilterCompiler) Option { return func(s *settings) { s.filters = compile } }

func (s *settings) forGateway() (o gateway.Options, err error) {
	if s.maxGroups < 0 {
		return o, fmt.Errorf("a limit of %d groups", s.maxGroups)
	}
	o = gateway.Options{MaxGroups: s.maxGroups, HoldBack: s.holdBack}
	if s.scheme != nil {
		o.Groups, err = s.scheme()
	}
	return o, err
}
