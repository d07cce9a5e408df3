package multicast

import (
	"iter"
	"maps"
	"math/bits"
	"slices"

	"github.com/sddm/sddm/fdk/groups"
	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/stm"
)

// sharing is a federate's part in the groups that belong to the whole federation. Several publishers
// may want one federate in one group, so only the member can tell a real join, and it counts them.
type sharing struct {
	open   map[groups.Key]groups.Group
	askers map[groups.Key]int // how many publishers want this federate in each group
	used   map[uint64]uint64  // the keys ever used, in blocks
}

func newSharing() sharing {
	return sharing{map[groups.Key]groups.Group{}, map[groups.Key]int{}, map[uint64]uint64{}}
}

// A keyBlock is some of 64 consecutive keys. The cells of one tile of the grid form one.
type keyBlock struct{ number, mask uint64 }

func blockOf(key groups.Key) keyBlock { return keyBlock{uint64(key / 64), 1 << (key % 64)} }

func (b keyBlock) len() int64 { return int64(bits.OnesCount64(b.mask)) }

func (b keyBlock) keys() iter.Seq[groups.Key] {
	return func(yield func(groups.Key) bool) {
		for rest := b.mask; rest != 0 && yield(groups.Key(b.number*64+uint64(bits.TrailingZeros64(rest)))); {
			rest &= rest - 1
		}
	}
}

// use counts those of the keys that are new.
func (n *Network) use(b keyBlock) {
	if old := n.shared.used[b.number]; b.mask&^old != 0 {
		n.Groups += keyBlock{b.number, b.mask &^ old}.len()
		n.shared.used[b.number] = old | b.mask
	}
}

// SharedGroups yields, in order, the keys of the groups counted so far that others may count too.
// The sequence does not depend on the network.
func (n *Network) SharedGroups() iter.Seq[groups.Key] {
	used := maps.Clone(n.shared.used)
	return func(yield func(groups.Key) bool) {
		for _, number := range slices.Sorted(maps.Keys(used)) {
			for key := range (keyBlock{number, used[number]}).keys() {
				if !yield(key) {
					return
				}
			}
		}
	}
}

// Share implements groups.Network.
func (n *Network) Share(key groups.Key) groups.Group {
	g := n.shared.open[key]
	if g == 0 {
		n.use(blockOf(key))
		g = n.add(group{key: key, shared: true})
		n.shared.open[key] = g
	}
	return g
}

// ask asks those of the federates that are listening to join or leave a group, and returns them.
func (n *Network) ask(federates stm.Set, key groups.Key, join bool) stm.Set {
	if federates = federates.Intersect(n.others()); !federates.Empty() {
		n.out.Add(federates, wire.KindMembership, wire.AppendMembership(nil, uint64(key), join))
	}
	return federates
}

// TakeMembership takes in a publisher's request to join or leave a shared group.
func (n *Network) TakeMembership(r *wire.Reader) error {
	number, join := r.Membership()
	key := groups.Key(number)
	switch askers := n.shared.askers[key]; {
	case r.Err() != nil:
		return r.Err()
	case join:
		if n.shared.askers[key]++; askers == 0 {
			n.Joins++
		}
	case askers == 0:
		return wire.ErrMalformed
	case askers == 1:
		delete(n.shared.askers, key)
		n.Leaves++
	default:
		n.shared.askers[key]--
	}
	return nil
}
