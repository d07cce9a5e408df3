package scriptgen

import (
	"cmp"
	"math"

	"github.com/sddm/sddm/internal/script/scenario"
)

// spoil changes one thing about a legal call so that it is most likely refused.
// The author forgets such a call, so the next legal one takes the same name or
// id, which shows whether the refusal used it up.
func (a *author) spoil(c *scenario.Call) {
	switch {
	case c.Op == scenario.SetLookahead:
		c.Lookahead = pick[int64](a.dice, -1, math.MinInt64)
	case c.Op == scenario.Retract: // too late, a second time, or never sent
		c.ID = cmp.Or(a.earlier(pick(a.dice, scenario.Update, scenario.Retract)).ID, "unsent")
	case c.Op == scenario.Advance || c.Op == scenario.Next || a.chance(35):
		c.Stamp = scenario.After(a.clock.lead(a.rule(*c)) - 1)
		if a.chance(20) {
			c.Stamp = scenario.At(pick(a.dice, -1, math.MinInt64, scenario.MaxTime+1, math.MaxInt64))
		}
	default:
		pick(a.dice, a.faults(c)...)()
	}
}

// faults lists the ways to make an argument of c wrong.
func (a *author) faults(c *scenario.Call) []func() {
	var faults []func()
	add := func(applies bool, fault func()) {
		if applies {
			faults = append(faults, fault)
		}
	}
	addExtent := func(dimension string, lo, hi float64) {
		c.Extents = append(c.Extents, scenario.Extent{{Dimension: dimension, Lo: lo, Hi: hi}})
	}
	changesRegion := c.Op == scenario.UpdateRegion || c.Op == scenario.SubscriptionRegion
	isMessage := c.Op == scenario.Update || c.Op == scenario.Send
	otherKind := scenario.UpdateRegion
	switch c.Op {
	case scenario.UpdateRegion, scenario.Associate, scenario.Unassociate, scenario.Send:
		otherKind = scenario.SubscriptionRegion
	}
	wrongRegion := cmp.Or(a.region(otherKind), "nowhere")

	add(changesRegion, func() { addExtent("undeclared", 0, 1) })
	add(changesRegion, func() { addExtent(a.federation.Dimensions[0].Name, 20, 10) })
	add(c.Region != "", func() { c.Region = wrongRegion })
	add(c.Region != "" && !changesRegion, func() { c.Region = "nowhere" })
	add(c.Op == scenario.Send, func() { c.Regions = append(c.Regions, pick(a.dice, wrongRegion, "nowhere")) })
	add(c.Class != "", func() { c.Class = pick(a.dice, "Ghost", "Fire") })
	add(c.Interaction != "", func() { c.Interaction = pick(a.dice, "Ghost", "Tank") })
	add(c.Attributes != nil, func() { c.Attributes = append(c.Attributes, pick(a.dice, "colour", "ammo", "freq")) })
	add(c.Op == scenario.Register, func() { c.Object = cmp.Or(a.earlier(c.Op).Object, c.Object) })
	add(c.Op != scenario.Register && c.Object != "", func() { c.Object = "ghost" })
	add(isMessage, func() { c.Values[pick(a.dice, "colour", "ammo", "size")] = "stray" })
	add(isMessage, func() { c.ID = a.earlier(pick(a.dice, scenario.Update, scenario.Send, scenario.Retract)).ID })
	return append(faults, a.optionFaults(c)...)
}

// earlier picks a past call with the given op, or gives the zero call.
func (a *author) earlier(op scenario.Op) scenario.Call {
	if len(a.made[op]) == 0 {
		return scenario.Call{}
	}
	return pick(a.dice, a.made[op]...)
}
