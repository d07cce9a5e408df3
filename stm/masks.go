package stm

import "slices"

// Masks is several numbered bit masks over time, all zero to begin with. It holds their values at the
// end of time, and the toggles that led there in the order that they came. So a late toggle costs no
// more than any other, and reading is quickest after the last one. A [Tally] reads it.
type Masks struct {
	final   []mask // those that are not zero after toggles[:merged]
	toggles []toggle
	merged  int
	latest  Time // no toggle is after this
	history *history
}

type mask struct {
	bits   uint64
	number int32
}

type toggle struct {
	at Time
	mask
}

// Toggle inverts some bits of a mask from a time on.
func (m *Masks) Toggle(number int, at Time, bits uint64) {
	m.toggles, m.latest = append(m.toggles, toggle{}), max(m.latest, at)
	last := &m.toggles[len(m.toggles)-1]
	last.at, last.bits, last.number = at, bits, int32(number)
}

// Full reports whether the next Toggle would need more memory, which is the time to Reclaim.
func (m *Masks) Full() bool { return len(m.toggles) == cap(m.toggles) }

// Reclaim forgets the values before floor. It borrows the scratch space of a tally that is wide enough.
func (m *Masks) Reclaim(floor Time, t *Tally) {
	m.merge(t.masks)
	toggles, kept := m.toggles, 0
	for i := range toggles {
		if toggles[kept] = toggles[i]; toggles[i].at > floor {
			kept++
		}
	}
	m.toggles, m.merged = slices.Grow(toggles[:kept], kept/2), kept // so that the next time is not soon
}

// merge brings final up to date. The scratch space is by number, and zero before and after.
func (m *Masks) merge(scratch []uint64) {
	fresh := m.toggles[m.merged:]
	if len(fresh) == 0 {
		return
	}
	for i := range fresh {
		scratch[fresh[i].number] ^= fresh[i].bits
	}
	final, kept := m.final, 0
	for _, f := range final {
		bits := f.bits ^ scratch[f.number]
		if final[kept].bits, final[kept].number, scratch[f.number] = bits, f.number, 0; bits != 0 {
			kept++
		}
	}
	final = final[:kept]
	for i := range fresh {
		if number := fresh[i].number; scratch[number] != 0 {
			final, scratch[number] = append(final, mask{scratch[number], number}), 0
		}
	}
	if m.final, m.merged = final, len(m.toggles); m.history != nil {
		m.history.current = false
	}
}

// Zero reports whether nothing is held.
func (m *Masks) Zero() bool { return len(m.final) == 0 && len(m.toggles) == 0 }
