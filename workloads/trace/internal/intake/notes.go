package intake

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// Notes gathers what the user should hear about a trace besides its tracks.
type Notes struct {
	Warnings []string
	Advice   []string // flags that the warnings name, as they would be typed
	Skips    []Skip   // one for each reason
}

// A Skip counts what was left out for one reason.
type Skip struct {
	Reason   string
	Count    int
	First    string
	Expected bool // it is no record, and its absence deserves no warning
}

// Reasons that more than one package gives.
const (
	ReasonTooFast  = "it implies more than --max-speed"
	ReasonOffGlobe = "the position is unknown: at (0, 0) or off the globe"
	ReasonEpoch    = "the time is unknown: zero among dates"
)

// Instant names a record whose line is no longer known.
func Instant(id, when string) string { return fmt.Sprintf("id %q, time %s", id, when) }

// Warn says each thing once.
func (n *Notes) Warn(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(n.Warnings, text) {
		n.Warnings = append(n.Warnings, text)
	}
}

// Advise is Warn for a doubt that some flags would settle. They end the warning.
func (n *Notes) Advise(flags, format string, args ...any) {
	n.Warn("%s %s", fmt.Sprintf(format, args...), flags)
	if !slices.Contains(n.Advice, flags) {
		n.Advice = append(n.Advice, flags)
	}
}

// Skip counts one record left out. It asks where only for the first of each reason.
func (n *Notes) Skip(reason string, where func() string) { n.tally(reason, where).Count++ }

// Pass is Skip for what is Expected.
func (n *Notes) Pass(reason string, where func() string) {
	s := n.tally(reason, where)
	s.Count, s.Expected = s.Count+1, true
}

// Add counts many things left out, if there are any.
func (n *Notes) Add(more Skip) {
	if more.Count > 0 {
		s := n.tally(more.Reason, func() string { return more.First })
		s.Count, s.Expected = s.Count+more.Count, more.Expected
	}
}

func (n *Notes) tally(reason string, where func() string) *Skip {
	for i := range n.Skips {
		if n.Skips[i].Reason == reason {
			return &n.Skips[i]
		}
	}
	n.Skips = append(n.Skips, Skip{Reason: reason, First: where()})
	return &n.Skips[len(n.Skips)-1]
}

// Flag writes a flag and its value as a POSIX shell needs them.
func Flag(name, text string) string {
	special := func(c rune) bool {
		return !unicode.IsLetter(c) && !unicode.IsDigit(c) && !strings.ContainsRune("-_./+:", c)
	}
	switch {
	case strings.ContainsAny(text, "$`!"):
		text = "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
	case text == "" || strings.ContainsFunc(text, special):
		text = strconv.Quote(text)
	}
	return name + " " + text
}
