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
	if at < earliest || at > stm.MaxTime {
		return &StampError{f.name, at, earliest}
	}
	return nil
}

func (f *Federate) invalid(what string) error {
	return fmt.Errorf("federate %q: %w: %s", f.name, ErrInvalid, what)
}

func (f *Federate) undeclared(kind, name string) error {
	return fmt.Errorf("federate %q: %s %q is %w", f.name, kind, name, ErrUndeclared)
}
