package router

import (
	"errors"
	"maps"

	"github.com/sddm/sddm/stm"
)

// ErrNoFilters is why a router with no compiler refuses an expression.
var ErrNoFilters = errors.New("this process cannot run where expressions")

// A Compiler compiles a where expression.
type Compiler func(expression string) (Predicate, error)

// A Predicate says whether a message is taken. One that fails does not take it.
type Predicate func(*Candidate) (bool, error)

// A Candidate is a message as an expression sees it. It is valid during the call, and must not be changed.
type Candidate struct {
	At                  stm.Time
	From, Class, Object string
	Values              []Value
}

// A Value is one of a candidate's, in name order.
type Value = struct {
	Name string
	Data []byte
}

// filters has each expression compiled once, however many listeners use it.
type filters struct {
	compile   Compiler
	compiled  map[string]*predicate
	inUse     int
	candidate Candidate // scratch
}

type predicate struct {
	takes     Predicate
	err       error // why it did not compile
	listeners int
}

// verdictKey names the verdict of one expression on one message of a batch.
type verdictKey struct {
	message   uint64
	predicate *predicate
}

func (f *filters) find(expression string) *predicate {
	const fewIdle = 256
	if p := f.compiled[expression]; p != nil {
		return p
	}
	if len(f.compiled) > 2*f.inUse+fewIdle {
		maps.DeleteFunc(f.compiled, func(_ string, p *predicate) bool { return p.listeners == 0 })
	}
	p := &predicate{err: ErrNoFilters}
	if f.compile != nil {
		p.takes, p.err = f.compile(expression)
	}
	if f.compiled == nil {
		f.compiled = map[string]*predicate{}
	}
	f.compiled[expression] = p
	return p
}

// use returns the predicate for a new listener's expression, or nil if it has none.
func (f *filters) use(expression string) *predicate {
	if expression == "" {
		return nil
	}
	p := f.find(expression)
	p.listeners++
	f.inUse++
	return p
}

func (f *filters) drop(p *predicate) {
	if p != nil {
		p.listeners--
		f.inUse--
	}
}

// Check returns why an expression cannot be run here, or nil.
func (r *Router) Check(expression string) error { return r.filters.find(expression).err }

// Filtered reports whether some listener has a where expression.
func (r *Router) Filtered() bool { return r.filters.inUse > 0 }

// verdict runs an expression on the whole message of a passel, unless it has been run on it before.
func (r *Router) verdict(p *predicate, entry *logged) bool {
	lb := entry.batch
	key := verdictKey{entry.passel().Message, p}
	if taken, known := lb.verdicts[key]; known {
		return taken
	}
	taken, err := false, p.err
	if err == nil {
		taken, err = p.takes(r.candidate(entry))
	}
	if err != nil {
		taken = false
		lb.publisher.FilterFailures++
	}
	if lb.verdicts == nil {
		lb.verdicts = map[verdictKey]bool{}
	}
	lb.verdicts[key] = taken
	return taken
}

func (r *Router) candidate(entry *logged) *Candidate {
	p, c := entry.passel(), &r.filters.candidate
	*c = Candidate{entry.batch.At.Time, r.schema.Federates[entry.batch.From].Name, p.Topic.Class.Name, p.Object, c.Values[:0]}
	values := p.Values
	if p.Detail != nil && p.Detail.Whole != nil {
		values = p.Detail.Whole
	}
	for len(values) > 0 {
		member, data, rest := values.Next()
		c.Values, values = append(c.Values, Value{r.schema.MemberNames[member], data}), rest
	}
	return c
}
