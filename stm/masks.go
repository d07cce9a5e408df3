package stm

import "slices"

// Masks is several numbered bit masks over time, all zero to begin with. A [Tally] reads it.
//
// Deprecated: the engine keeps its masks in interest.Covers.
type Masks struct {
	masks []numberedMask
}

type numberedMask struct {
	number int
	bits   Timeline[uint64]
}

// Toggle inverts some bits of a mask from a time on.
func (m *Masks) Toggle(number int, at Time, bits uint64) {
	i := slices.IndexFunc(m.masks, func(mask numberedMask) bool { return mask.number == number })
	if i < 0 {
		i, m.masks = len(m.masks), append(m.masks, numberedMask{number: number})
	}
	versions := m.masks[i].bits.Edit(at)
	for v := range versions {
		versions[v].Value ^= bits
	}
}

// Full reports whether there may be something to Reclaim.
func (m *Masks) Full() bool { return !m.Zero() }

// Reclaim forgets the values before floor.
func (m *Masks) Reclaim(floor Time, _ *Tally) {
	for i := range m.masks {
		m.masks[i].bits.Reclaim(floor)
	}
	m.masks = slices.DeleteFunc(m.masks, func(mask numberedMask) bool {
		last := mask.bits.Last()
		return last.Value == 0 && last.At <= floor
	})
}

// Zero reports whether nothing is held.
func (m *Masks) Zero() bool { return len(m.masks) == 0 }
