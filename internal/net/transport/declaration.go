package transport

import (
	"fmt"
	"slices"
)

// A Declaration is what all members must agree on, as one readable line for each fact.
type Declaration []string

// Check returns an ErrMismatch that says what differs from the declaration of the named peer, or nil.
func (d Declaration) Check(peer string, theirs Declaration) error {
	if slices.Equal(d, theirs) {
		return nil
	}
	return fmt.Errorf("%w: this federate declares %s where %s declares %s",
		ErrMismatch, d.firstNotIn(theirs), peer, theirs.firstNotIn(d))
}

func (d Declaration) firstNotIn(other Declaration) string {
	for _, line := range d {
		if !slices.Contains(other, line) {
			return line
		}
	}
	return "nothing"
}
