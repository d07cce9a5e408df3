package scriptgen

import (
	"slices"

	"github.com/sddm/sddm/internal/script/scenario"
)

// A releasedThing is a region, or an object whose name has not been registered again.
type releasedThing struct {
	madeBy scenario.Op
	name   string
	ahead  int64 // at least its release stamp - now
}

// release composes the release of an object or of a region.
func (a *author) release() (c scenario.Call, possible bool) {
	c.Op = scenario.Release
	if len(a.objects) > 0 && a.chance(60) {
		c.Object = pick(a.dice, a.objects...).Object
		return c, true
	}
	c.Region = a.region(pick(a.dice, scenario.UpdateRegion, scenario.SubscriptionRegion))
	return c, c.Region != ""
}

func (a *author) noteRelease(c scenario.Call, ticks int64) {
	if c.Object != "" {
		a.objects = slices.DeleteFunc(a.objects, func(o scenario.Call) bool { return o.Object == c.Object })
		a.released = append(a.released, releasedThing{scenario.Register, c.Object, ticks})
		return
	}
	kind := scenario.UpdateRegion
	if a.rule(c) == scenario.SubscriptionRegion {
		kind = scenario.SubscriptionRegion
	}
	a.regions[kind] = slices.DeleteFunc(a.regions[kind], func(name string) bool { return name == c.Region })
	a.released = append(a.released, releasedThing{kind, c.Region, ticks})
}

func (a *author) releasedRegions(kind scenario.Op) (n int) {
	for _, r := range a.released {
		if r.madeBy == kind {
			n++
		}
	}
	return n
}

// reuse comes back to something released. Mostly it registers an object's name again, often at the
// very stamp of its release; otherwise it makes a call that the release forbids.
func (a *author) reuse() {
	if len(a.released) == 0 {
		return
	}
	i := a.IntN(len(a.released))
	thing := a.released[i]
	if thing.madeBy != scenario.Register || a.chance(25) {
		a.repeatCallOn(thing)
		return
	}
	c := scenario.Call{Fed: a.name, Op: scenario.Register, Object: thing.name, Class: pick(a.dice, a.federation.Classes...).Name}
	ticks := max(thing.ahead, a.clock.lead(c.Op))
	if a.chance(15) {
		c.Stamp = a.stamp(ticks - 1)
		a.calls = append(a.calls, c)
		return
	}
	c.Stamp = a.stamp(ticks)
	a.released = slices.Delete(a.released, i, i+1)
	a.accept(c, ticks)
}

// repeatCallOn repeats an earlier call that names the thing, with a stamp that would be legal.
func (a *author) repeatCallOn(thing releasedThing) {
	earlier := slices.DeleteFunc(slices.Clone(a.calls), func(c scenario.Call) bool {
		return c.Object != thing.name && c.Region != thing.name && !slices.Contains(c.Regions, thing.name)
	})
	c := pick(a.dice, earlier...)
	c.ID, c.Stamp = "", a.stamp(a.clock.lead(scenario.Remove))
	a.calls = append(a.calls, c)
}
