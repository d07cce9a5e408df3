package multicast

import (
	"math/bits"
	"slices"

	"github.com/sddm/sddm/internal/engine/groups"
	"github.com/sddm/sddm/stm"
)

// A pool lets a scheme open any number of groups, and carries them on the federation's few addresses.
// An address has the members of all the groups on it.
//
// The federates never negotiate. For groups of their own the addresses are dealt out among them,
// and a shared group's address follows from its key.
type pool struct {
	groups.Network // the addresses
	base           *Network
	limit          int
	federates      int

	groups table[pooled]
	byKey  map[groups.Key]groups.Group

	own, idle []*address
	turn      int // the own address that is next to be shared out
	shared    map[groups.Key]*address
	published map[groups.Key]struct{} // the addresses that have carried the current message
}

// pooled is a group as the scheme sees it.
type pooled struct {
	group
	address *address // nil if this federate was dealt none
}

type address struct {
	crowd
	key    groups.Key
	handle groups.Group
	groups int
}

func newPool(addresses groups.Network, base *Network, limit, federates int) *pool {
	return &pool{
		Network: addresses, base: base, limit: limit, federates: federates,
		byKey: map[groups.Key]groups.Group{}, shared: map[groups.Key]*address{}, published: map[groups.Key]struct{}{},
	}
}

// addressOf spreads neighbouring keys far apart, by Fibonacci hashing.
func addressOf(key groups.Key, limit int) groups.Key {
	address, _ := bits.Mul64(uint64(key)*0x9e3779b97f4a7c15, uint64(limit))
	return groups.Key(address)
}

func (p *pool) Open() groups.Group {
	a := p.ownAddress()
	if a != nil {
		a.groups++
	}
	return p.groups.add(pooled{address: a})
}

func (p *pool) ownAddress() *address {
	if last := len(p.idle) - 1; last >= 0 {
		a := p.idle[last]
		p.idle = p.idle[:last]
		return a
	}
	if next := p.base.self + len(p.own)*p.federates; next < p.limit {
		p.base.use(blockOf(groups.Key(next)))
		a := &address{key: groups.Key(next), handle: p.base.add(group{})}
		p.own = append(p.own, a)
		return a
	}
	if len(p.own) == 0 {
		return nil
	}
	a := p.own[p.turn]
	p.turn = (p.turn + 1) % len(p.own)
	return a
}

func (p *pool) Share(key groups.Key) groups.Group {
	if g := p.byKey[key]; g != 0 {
		return g
	}
	at := addressOf(key, p.limit)
	a := p.shared[at]
	if a == nil {
		a = &address{key: at, handle: p.Network.Share(at)}
		p.shared[at] = a
	}
	a.groups++
	g := p.groups.add(pooled{group{key: key, shared: true}, a})
	p.byKey[key] = g
	return g
}

func (p *pool) Close(handle groups.Group) {
	p.Leave(handle, p.Members(handle))
	g := p.groups.remove(handle)
	if g.shared {
		delete(p.byKey, g.key)
	}
	if g.address == nil {
		return
	}
	g.address.groups--
	switch {
	case g.address.groups > 0:
	case g.shared:
		p.Network.Close(g.address.handle)
		delete(p.shared, g.address.key)
	default:
		p.idle = append(p.idle, g.address)
	}
}

func (p *pool) Join(handle groups.Group, federates stm.Set) {
	g := p.groups.at(handle)
	federates = federates.Minus(g.members)
	if g.shared {
		federates = federates.Intersect(p.Others())
	}
	g.members = g.members.Union(federates)
	if g.address != nil {
		for federate := range federates.All() {
			g.address.add(federate)
		}
		p.Network.Join(g.address.handle, federates)
	}
}

func (p *pool) Leave(handle groups.Group, federates stm.Set) {
	g := p.groups.at(handle)
	federates = federates.Intersect(g.members)
	g.members = g.members.Minus(federates)
	if g.address != nil {
		for federate := range federates.All() {
			g.address.remove(federate)
		}
		p.Network.Leave(g.address.handle, federates.Minus(g.address.members))
	}
}

func (p *pool) Members(g groups.Group) stm.Set { return p.groups.at(g).members }

// Publish sends a message once on an address, however many of its groups are there.
func (p *pool) Publish(g groups.Group) {
	a := p.groups.at(g).address
	if a == nil {
		return
	}
	if _, done := p.published[a.key]; !done {
		p.published[a.key] = struct{}{}
		p.Network.Publish(a.handle)
	}
}

// A crowd is a set of federates, each of which may be in it several times over.
type crowd struct {
	members stm.Set
	places  []place
}

type place struct{ federate, times int }

func (c *crowd) find(federate int) (i int, found bool) {
	return slices.BinarySearchFunc(c.places, federate, func(p place, federate int) int { return p.federate - federate })
}

// add reports whether the federate is new.
func (c *crowd) add(federate int) bool {
	i, found := c.find(federate)
	if !found {
		c.places, c.members = slices.Insert(c.places, i, place{federate: federate}), c.members.With(federate)
	}
	c.places[i].times++
	return !found
}

// remove takes out a member once, and reports whether it has gone.
func (c *crowd) remove(federate int) bool {
	i, _ := c.find(federate)
	c.places[i].times--
	if c.places[i].times > 0 {
		return false
	}
	c.places, c.members = slices.Delete(c.places, i, i+1), c.members.Without(federate)
	return true
}
