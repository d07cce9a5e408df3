package study

import (
	"fmt"
	"slices"

	"github.com/sddm/sddm/workloads/replay"
)

// A Mode says how far region changes are synchronized.
type Mode string

// The modes, as --mode names them. All but Sync are inexact baselines.
const (
	Sync          Mode = "sync"
	Unsync        Mode = "unsync"         // every change holds from when it arrives
	UnsyncStamped Mode = "unsync-stamped" // but a receiver honours the stamps of its own
)

var modes = []Mode{Sync, Unsync, UnsyncStamped}

// ParseMode returns the mode of that name.
func ParseMode(name string) (Mode, error) {
	if !slices.Contains(modes, Mode(name)) {
		return "", fmt.Errorf("must be sync or unsync, or else unsync-stamped, not %q", name)
	}
	return Mode(name), nil
}

// Apply changes settings to run in the mode.
func (m Mode) Apply(s *replay.Settings) {
	s.Unsynchronized, s.OwnStamps = m != Sync, m == UnsyncStamped
}

// ModeOf returns the mode that a plan runs in.
func ModeOf(p *replay.Plan) Mode {
	switch {
	case !p.Unsynchronized:
		return Sync
	case p.OwnStamps:
		return UnsyncStamped
	}
	return Unsync
}

// Modes returns those that the study runs, Sync first.
func (s *Study) Modes() []Mode {
	return slices.DeleteFunc(slices.Clone(modes), func(m Mode) bool { return len(s.InMode(m)) == 0 })
}

// Baselines returns the study's modes but Sync.
func (s *Study) Baselines() []Mode {
	return slices.DeleteFunc(s.Modes(), func(m Mode) bool { return m == Sync })
}

// InMode returns the variants that run in one mode, in order.
func (s *Study) InMode(mode Mode) []*Variant {
	return slices.DeleteFunc(slices.Clone(s.Variants), func(v *Variant) bool { return v.Mode() != mode })
}
