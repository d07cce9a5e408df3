package trace

import (
	"fmt"
	"slices"
)

// notes gathers what the user should hear about a trace besides its tracks.
type notes struct {
	warnings []string
	skips    []notedSkip
}

type notedSkip struct {
	Skip
	warn bool
}

func (n *notes) warn(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(n.warnings, text) {
		n.warnings = append(n.warnings, text)
	}
}

// skip counts one thing left out. It asks where only for the first of each reason.
func (n *notes) skip(reason string, warn bool, where func() string) {
	n.tally(reason, warn, where).Count++
}

// add counts many things left out, if there are any.
func (n *notes) add(reason string, warn bool, s Skip) {
	if s.Count > 0 {
		n.tally(reason, warn, func() string { return s.First }).Count += s.Count
	}
}

func (n *notes) tally(reason string, warn bool, where func() string) *Skip {
	for i := range n.skips {
		if n.skips[i].Reason == reason {
			return &n.skips[i].Skip
		}
	}
	n.skips = append(n.skips, notedSkip{Skip{Reason: reason, First: where()}, warn})
	return &n.skips[len(n.skips)-1].Skip
}

func (n *notes) report() (warnings []string, skipped []Skip) {
	warnings = n.warnings
	for _, s := range n.skips {
		if skipped = append(skipped, s.Skip); s.warn {
			warnings = append(warnings, "skipped "+s.String())
		}
	}
	return warnings, skipped
}

func (s Skip) String() string {
	if s.Count == 1 {
		return fmt.Sprintf("1 record: %s (%s)", s.Reason, s.First)
	}
	return fmt.Sprintf("%d records: %s (the first at %s)", s.Count, s.Reason, s.First)
}
