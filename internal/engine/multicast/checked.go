package multicast

import (
	"fmt"
	"slices"

	"github.com/sddm/sddm/internal/engine/groups"
	"github.com/sddm/sddm/stm"
)

// An activity is the call that a scheme is in.
type activity uint8

const (
	idle activity = iota
	regrouping
	routing
)

// checked is the network that a supervised scheme sees. A call that breaks a rule does nothing but
// record the fault, and so do all later ones.
type checked struct {
	net      groups.Network
	base     *Network
	open     []bool // by group
	activity activity
}

func (c *checked) refuse(format string, args ...any) {
	if c.base.fault == nil {
		c.base.fault = fmt.Errorf(format, args...)
	}
}

func (c *checked) allows(method string) bool {
	if c.activity == idle {
		c.refuse("called %s outside Route and Regroup", method)
	}
	return c.base.fault == nil
}

func (c *checked) allowsOn(method string, g groups.Group) bool {
	if g < 0 || int(g) >= len(c.open) || !c.open[g] {
		c.refuse("called %s on group %d, which is not open", method, g)
	}
	return c.allows(method)
}

func (c *checked) opened(g groups.Group) groups.Group {
	for int(g) >= len(c.open) {
		c.open = append(c.open, false)
	}
	c.open[g] = true
	return g
}

func (c *checked) Open() groups.Group {
	if !c.allows("Open") {
		return 0
	}
	return c.opened(c.net.Open())
}

func (c *checked) Share(key groups.Key) groups.Group {
	if !c.allows("Share") {
		return 0
	}
	return c.opened(c.net.Share(key))
}

func (c *checked) Close(g groups.Group) {
	if c.allowsOn("Close", g) {
		c.net.Close(g)
		c.open[g] = false
	}
}

func (c *checked) Join(g groups.Group, federates stm.Set) {
	count := c.base.Federates()
	if strangers := slices.DeleteFunc(slices.Collect(federates.All()), func(id int) bool { return id < count }); len(strangers) > 0 {
		c.refuse("called Join with federates %v, but they are numbered from 0 to %d", strangers, count-1)
	}
	if c.allowsOn("Join", g) {
		c.net.Join(g, federates)
	}
}

func (c *checked) Leave(g groups.Group, federates stm.Set) {
	if c.allowsOn("Leave", g) {
		c.net.Leave(g, federates)
	}
}

func (c *checked) Members(g groups.Group) stm.Set {
	if !c.allowsOn("Members", g) {
		return stm.Set{}
	}
	return c.net.Members(g)
}

func (c *checked) Publish(g groups.Group) {
	if c.activity != routing {
		c.refuse("called Publish outside Route")
	}
	if c.allowsOn("Publish", g) {
		c.net.Publish(g)
	}
}

func (c *checked) Subscribers(cell groups.Key) stm.Set {
	if c.base.cells == nil {
		c.refuse("called Subscribers, but is no GridScheme")
		return stm.Set{}
	}
	return c.net.Subscribers(cell)
}

func (c *checked) Others() stm.Set   { return c.net.Others() }
func (c *checked) Horizon() stm.Time { return c.net.Horizon() }
