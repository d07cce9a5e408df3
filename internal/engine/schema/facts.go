package schema

import (
	"fmt"
	"slices"
)

// Facts is what all federates must agree on, as one readable line for each fact.
type Facts []string

// Facts returns the declaration in a form that can be compared and read. It is for a schema that has
// admitted nobody.
func (s *Schema) Facts() (facts Facts) {
	for _, c := range s.Classes {
		facts = append(facts, s.classFact(c))
	}
	for i, d := range s.Dimensions {
		facts = append(facts, fmt.Sprintf("dimension %d as %q from %v to %v in cells of %v", i+1, d.Name, d.Lo, d.Hi, d.Cell))
	}
	for _, f := range s.Federates {
		facts = append(facts, fmt.Sprintf("federate %q with lookahead %d, start %d and scope events %t%s%s%s", f.Name, f.Lookahead, f.Start,
			f.ScopeEvents, where(f.Self, ", hearing itself"), where(f.Matches, ", told its matches"), where(f.Observer, ", an observer")))
	}
	d := &s.Declared
	switch {
	case d.Unsynchronized:
		facts = append(facts, "unsynchronized regions"+where(d.OwnStamps, " that honour their own stamps"))
	default:
		facts = append(facts, "time-stamped regions")
	}
	if d.Open {
		facts = append(facts, "an open federation")
	}
	if d.Cuts.Every > 0 {
		facts = append(facts, d.Cuts.String())
	}
	if d.ResumedAt > 0 {
		facts = append(facts, fmt.Sprintf("a start from the checkpoint at %d", d.ResumedAt))
	}
	return facts
}

func where(holds bool, text string) string {
	if holds {
		return text
	}
	return ""
}

// Check returns an ErrMismatch that says what differs from the facts of the named peer, or nil.
func (f Facts) Check(peer string, theirs Facts) error {
	if slices.Equal(f, theirs) {
		return nil
	}
	return fmt.Errorf("%w: this federate declares %s where %s declares %s", ErrMismatch, f.firstNotIn(theirs), peer, theirs.firstNotIn(f))
}

func (f Facts) firstNotIn(other Facts) string {
	sorted := slices.Sorted(slices.Values(other))
	for _, line := range f {
		if _, found := slices.BinarySearch(sorted, line); !found {
			return line
		}
	}
	return "nothing"
}
