// Package scenario reads and writes scenario scripts and the events they give.
//
// It knows the form of a script but not the delivery contract: a call that a
// run must refuse, such as one with a stamp in the past, is read like any other.
package scenario

// MaxTime is the last tick of logical time.
const MaxTime int64 = 1 << 62

// A Script is a federation and the calls that its federates make.
// Only the order of calls within one federate has a meaning.
type Script struct {
	Federation Federation
	Calls      []Call
}

// Renumber gives each call the line on which [Write] prints it.
func (s *Script) Renumber() {
	for i := range s.Calls {
		s.Calls[i].Line = i + 2
	}
}

// Joiners returns the undeclared federates, each as its first call describes it, in the order of those calls.
func (s *Script) Joiners() []Federate {
	var joiners []Federate
	known := s.Federation.names()
	for _, c := range s.Calls {
		if c.Op == Join && !known[c.Fed] {
			known[c.Fed] = true
			joiners = append(joiners, c.Joiner)
		}
	}
	return joiners
}

// A Call is one line of a script. Its Op decides which fields are set.
// Names are never empty, so an empty one means that the key was left out.
type Call struct {
	Line int // from 1
	Fed  string
	Op   Op

	Stamp     Stamp // for Advance and Next, the time requested
	Available bool  // Advance, Next
	Lookahead int64 // SetLookahead

	Joiner Federate // Join: its Name is Fed, and it has no Start

	Every *int64  // Subscribe; nil if left out
	Where *string // Subscribe; nil if left out

	Recipients []string // Send; nil is everybody, and an empty list nobody

	Region  string   // the region changed, subscribed with, associated or released
	Extents []Extent // UpdateRegion, SubscriptionRegion
	Regions []string // Send

	Object      string
	Class       string
	Interaction string
	Attributes  []string
	Values      map[string]string // by attribute or parameter
	ID          string            // Update, Send, Retract
}

// Op is the kind of a call, spelled as in a script.
type Op string

// The calls of a script.
const (
	UpdateRegion       Op = "update-region"
	SubscriptionRegion Op = "subscription-region"
	Subscribe          Op = "subscribe"
	Unsubscribe        Op = "unsubscribe"
	Register           Op = "register"
	Remove             Op = "remove"
	Release            Op = "release"
	Associate          Op = "associate"
	Unassociate        Op = "unassociate"
	Update             Op = "update"
	Send               Op = "send"
	Retract            Op = "retract"
	SetLookahead       Op = "lookahead"
	Join               Op = "join"
	Advance            Op = "advance"
	Next               Op = "next"
)

// A Stamp is a time as a script gives it: absolute, or counted from the caller's now.
type Stamp struct {
	Ticks    int64
	Relative bool
}

// At is the stamp for the absolute time t.
func At(t int64) Stamp { return Stamp{Ticks: t} }

// After is the stamp that lies the given number of ticks past the caller's now.
func After(ticks int64) Stamp { return Stamp{Ticks: ticks, Relative: true} }

// Time resolves the stamp for a caller at now, which is negative before its
// first grant. A relative stamp saturates at [MaxTime]; the result may still be illegal.
func (s Stamp) Time(now int64) int64 {
	if !s.Relative {
		return s.Ticks
	}
	now = max(now, 0)
	return now + min(s.Ticks, MaxTime-now)
}

// An Extent limits some dimensions, each at most once, and spans the others whole.
type Extent []Range

// A Range is [Lo, Hi) along one dimension, or the point Lo if the two are equal.
type Range struct {
	Dimension string
	Lo, Hi    float64
}
