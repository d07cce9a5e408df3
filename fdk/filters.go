package fdk

import "github.com/sddm/sddm/internal/engine/router"

// A FilterCompiler turns the expression of a subscription into its test, or says why it is refused.
// Package celfilter has one.
type FilterCompiler func(expression string) (Predicate, error)

// A Predicate tells whether a subscription takes a message. With an error it does not, and the
// failure is counted. The answer must depend on the message alone, which it must not keep or change.
type Predicate func(m *Candidate) (bool, error)

// A Candidate is an update or an interaction, as its publisher shows it to a [Predicate].
type Candidate struct {
	At     Time
	From   string
	Class  string  // as registered or sent
	Object string  // empty for an interaction
	Values []Value // all that the message carries
}

func (compile FilterCompiler) forEngine() router.Compiler {
	if compile == nil {
		return nil
	}
	return func(expression string) (router.Predicate, error) {
		takes, err := compile(expression)
		var shown Candidate // the engine runs one predicate at a time
		return func(c *router.Candidate) (bool, error) {
			shown = Candidate{At: c.At, From: c.From, Class: c.Class, Object: c.Object, Values: shown.Values[:0]}
			for _, v := range c.Values {
				shown.Values = append(shown.Values, v)
			}
			return takes(&shown)
		}, err
	}
}
