package multicast

import (
	"iter"
	"maps"
	"math/bits"
	"slices"

	"github.com/sddm/sddm/internal/engine/groups"
)

// sharing is a publisher's part in the groups that belong to the whole federation.
type sharing struct {
	open map[groups.Key]groups.Group
	used map[uint64]uint64 // the keys ever used, in blocks
}

func newSharing() sharing { return sharing{map[groups.Key]groups.Group{}, map[uint64]uint64{}} }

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

// Invitations counts, for each shared group, how many publishers want one federate in it. Only the first
// is a real join, and only the last to go a real leave.
type Invitations map[groups.Key]int

// Add counts an invitation.
func (i Invitations) Add(key groups.Key, counts *Counts) {
	i[key]++
	if i[key] == 1 {
		counts.Joins++
	}
}

// Remove takes one back.
func (i Invitations) Remove(key groups.Key, counts *Counts) {
	if i[key] > 1 {
		i[key]--
	} else if i[key] == 1 {
		delete(i, key)
		counts.Leaves++
	}
}
