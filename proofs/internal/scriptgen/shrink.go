package scriptgen

import (
	"maps"
	"slices"

	"github.com/sddm/sddm/internal/script/scenario"
)

// Shrink returns a smaller script for which stillFails is true, given one for which it is.
// In the result no single call, federate, extent, range, attribute or value can be dropped.
// Every script that it tries is readable and numbered as it prints; s is not changed.
func Shrink(s *scenario.Script, stillFails func(*scenario.Script) bool) *scenario.Script {
	sh := shrinker{best: s, stillFails: stillFails}
	for before := (*scenario.Script)(nil); sh.best != before; {
		before = sh.best
		sh.dropFederates()
		sh.dropJoiners()
		sh.dropCalls()
		for i := range sh.best.Calls {
			sh.simplifyCall(i)
		}
		sh.simplifyDeclaration()
	}
	return sh.best
}

type shrinker struct {
	best       *scenario.Script
	stillFails func(*scenario.Script) bool
}

// try edits a copy of the best script, and keeps it if it still fails.
// The copy has its own calls and federates, but shares what they refer to.
func (sh *shrinker) try(edit func(*scenario.Script)) bool {
	s := *sh.best
	s.Calls = slices.Clone(s.Calls)
	s.Federation.Federates = slices.Clone(s.Federation.Federates)
	edit(&s)
	s.Renumber()
	if !joinsComeFirst(&s) || !sh.stillFails(&s) {
		return false
	}
	sh.best = &s
	return true
}

// joinsComeFirst is false of a script that has lost a join, but not the calls after it.
func joinsComeFirst(s *scenario.Script) bool {
	known := map[string]bool{}
	for _, f := range s.Federation.Federates {
		known[f.Name] = true
	}
	for _, c := range s.Calls {
		if !known[c.Fed] && c.Op != scenario.Join {
			return false
		}
		known[c.Fed] = true
	}
	return true
}

func (sh *shrinker) dropJoiners() {
	for _, f := range sh.best.Joiners() {
		sh.try(func(s *scenario.Script) {
			s.Calls = slices.DeleteFunc(s.Calls, func(c scenario.Call) bool { return c.Fed == f.Name })
		})
	}
}

func (sh *shrinker) dropFederates() {
	for i, f := range slices.Backward(sh.best.Federation.Federates) {
		if len(sh.best.Federation.Federates) == 1 {
			return
		}
		sh.try(func(s *scenario.Script) {
			s.Federation.Federates = without(s.Federation.Federates, i)
			s.Calls = slices.DeleteFunc(s.Calls, func(c scenario.Call) bool { return c.Fed == f.Name })
		})
	}
}

// dropCalls tries ever shorter runs, last first, since later calls depend on earlier ones.
func (sh *shrinker) dropCalls() {
	for run := (len(sh.best.Calls) + 1) / 2; run > 0; run /= 2 {
		for end := len(sh.best.Calls); end > 0; end -= run {
			sh.try(func(s *scenario.Script) { s.Calls = slices.Delete(s.Calls, max(end-run, 0), end) })
		}
	}
}

func (sh *shrinker) simplifyCall(i int) {
	for slices.ContainsFunc(simpler(sh.best.Calls[i]), func(c scenario.Call) bool {
		return sh.try(func(s *scenario.Script) { s.Calls[i] = c })
	}) {
	}
}

// simpler lists the calls that have one thing less than c.
func simpler(c scenario.Call) []scenario.Call {
	var calls []scenario.Call
	add := func(edit func(*scenario.Call)) {
		calls = append(calls, c)
		edit(&calls[len(calls)-1])
	}
	for i, extent := range c.Extents {
		add(func(c *scenario.Call) { c.Extents = without(c.Extents, i) })
		for j := range extent {
			add(func(c *scenario.Call) {
				c.Extents = slices.Clone(c.Extents)
				c.Extents[i] = without(extent, j)
			})
		}
	}
	for i := range c.Attributes {
		add(func(c *scenario.Call) { c.Attributes = without(c.Attributes, i) })
	}
	for i := range c.Regions {
		add(func(c *scenario.Call) { c.Regions = without(c.Regions, i) })
	}
	for _, member := range slices.Sorted(maps.Keys(c.Values)) {
		add(func(c *scenario.Call) {
			c.Values = maps.Clone(c.Values)
			delete(c.Values, member)
		})
	}
	if c.Region != "" && (c.Op == scenario.Subscribe || c.Op == scenario.Unsubscribe) {
		add(func(c *scenario.Call) { c.Region = "" })
	}
	if c.ID != "" && c.Op != scenario.Retract {
		add(func(c *scenario.Call) { c.ID = "" })
	}
	for i := range c.Recipients {
		add(func(c *scenario.Call) { c.Recipients = append([]string{}, without(c.Recipients, i)...) })
	}
	if c.Recipients != nil {
		add(func(c *scenario.Call) { c.Recipients = nil })
	}
	if c.Every != nil {
		add(func(c *scenario.Call) { c.Every = nil })
	}
	if c.Where != nil {
		add(func(c *scenario.Call) { c.Where = nil })
	}
	if c.Op == scenario.Release && c.Object != "" {
		add(func(c *scenario.Call) { c.Op = scenario.Remove })
	}
	for _, f := range plainer(c.Joiner) {
		add(func(c *scenario.Call) { c.Joiner = f })
	}
	if c.Available {
		add(func(c *scenario.Call) { c.Available = false })
	}
	if c.Op == scenario.Next {
		add(func(c *scenario.Call) { c.Op = scenario.Advance })
	}
	return calls
}

// plainer lists the federates that have one option less than f.
func plainer(f scenario.Federate) []scenario.Federate {
	all := slices.Repeat([]scenario.Federate{f}, 6)
	all[0].Scope, all[1].Self, all[2].Matches, all[3].Observer = false, false, false, false
	all[4].Start, all[5].Lookahead = 0, 0
	return slices.DeleteFunc(all, func(other scenario.Federate) bool { return other == f })
}

func (sh *shrinker) simplifyDeclaration() {
	for i, f := range sh.best.Federation.Federates {
		for _, plain := range plainer(f) {
			if sh.try(func(s *scenario.Script) { s.Federation.Federates[i] = plain }) {
				break // the next pass tries the rest
			}
		}
	}
	for i, class := range sh.best.Federation.Classes {
		if class.Retained != nil {
			sh.try(func(s *scenario.Script) {
				s.Federation.Classes = slices.Clone(s.Federation.Classes)
				s.Federation.Classes[i].Retained = nil
			})
		}
	}
	if sh.best.Federation.Open && sh.best.Joiners() == nil {
		sh.try(func(s *scenario.Script) { s.Federation.Open = false })
	}
	for i := len(sh.best.Federation.Dimensions) - 1; i >= 0 && len(sh.best.Federation.Dimensions) > 1; i-- {
		sh.try(func(s *scenario.Script) { s.Federation.Dimensions = without(s.Federation.Dimensions, i) })
	}
}

func without[S ~[]E, E any](s S, i int) S { return slices.Concat(s[:i], s[i+1:]) }
