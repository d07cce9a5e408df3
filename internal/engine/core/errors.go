package core

import (
	"errors"
	"fmt"

	"github.com/sddm/sddm/stm"
)

// The reasons for refusing a call, other than its stamp.
var (
	ErrUndeclared = errors.New("not declared")
	ErrInvalid    = errors.New("invalid argument")
	ErrInUse      = errors.New("already used")
)

// errPast cannot happen among federates that keep the protocol. If it does, stopping is better than
// a wrong result.
var errPast = errors.New("a message lies in the granted past")

// A StampError refuses a call whose time is too early, or lies beyond stm.MaxTime.
type StampError struct {
	Federate        string
	Stamp, Earliest stm.Time
}

func (e *StampError) Error() string {
	if e.Earliest > stm.MaxTime {
		return fmt.Sprintf("federate %q: time %d is refused, as no legal one is left: the earliest would be %d, beyond the greatest",
			e.Federate, e.Stamp, e.Earliest)
	}
	if e.Stamp > stm.MaxTime {
		return fmt.Sprintf("federate %q: time %d lies beyond the greatest, %d; the earliest legal one is %d",
			e.Federate, e.Stamp, stm.MaxTime, e.Earliest)
	}
	return fmt.Sprintf("federate %q: time %d is too early; the earliest legal one is %d", e.Federate, e.Stamp, e.Earliest)
}

func (f *Federate) checkStamp(at, earliest stm.Time) error {
	if f.interrupted != nil {
		return f.invalid("after a restore, the first call must repeat the request that was under way: %+v", *f.interrupted)
	}
	if at < earliest || at > stm.MaxTime {
		return &StampError{f.self.Name, at, earliest}
	}
	return nil
}

func (f *Federate) invalid(format string, args ...any) error {
	return fmt.Errorf("federate %q: %w: %s", f.self.Name, ErrInvalid, fmt.Sprintf(format, args...))
}

func (f *Federate) undeclared(kind, name string) error {
	return fmt.Errorf("federate %q: %s %q is %w", f.self.Name, kind, name, ErrUndeclared)
}

// checkPublishes refuses an observer any call that others would have to wait for.
func (f *Federate) checkPublishes() error {
	if f.self.Observer {
		return f.invalid("an observer cannot publish")
	}
	return nil
}
