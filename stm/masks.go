package stm

import (
	"cmp"
	"slices"
)

// Masks is several numbered bit masks over time, all zero to begin with. They share one array, so
// that reading them all touches little memory.
type Masks struct {
	// versions[:settled] are in order of number and time. The rest are toggles yet to be applied.
	versions []MaskVersion
	settled  int
}

// A MaskVersion is the value of one mask from At until its next version.
type MaskVersion struct {
	At     Time
	Bits   uint64
	Number int32
	count  int32 // in a mask's first version: how many it has
}

func compareMaskVersions(a, b MaskVersion) int {
	if a.Number != b.Number {
		return int(a.Number - b.Number)
	}
	return cmp.Compare(a.At, b.At)
}

// Toggle inverts some bits of a mask from a time on. It takes effect at the next Settle.
func (m *Masks) Toggle(number int, at Time, bits uint64) {
	m.versions = append(m.versions, MaskVersion{At: at, Bits: bits, Number: int32(number)})
}

// Settled reports whether every toggle has taken effect.
func (m *Masks) Settled() bool { return m.settled == len(m.versions) }

// Crowded reports whether to Settle rather than let the array grow for more toggles.
func (m *Masks) Crowded() bool {
	return len(m.versions) == cap(m.versions) && 4*m.settled < 3*len(m.versions)
}

// Settle applies the toggles, and forgets the values before floor. It works in the scratch buffer,
// which it returns for use in the next call.
func (m *Masks) Settle(floor Time, scratch []MaskVersion) []MaskVersion {
	old, toggles := m.versions[:m.settled], m.versions[m.settled:]
	sortToggles(toggles)
	merged := scratch[:0]
	for len(old)+len(toggles) > 0 {
		var number int32
		if len(toggles) == 0 || len(old) > 0 && old[0].Number < toggles[0].Number {
			number = old[0].Number
		} else {
			number = toggles[0].Number
		}
		o, t := 0, 0
		if len(old) > 0 && old[0].Number == number {
			o = int(old[0].count)
		}
		for t < len(toggles) && toggles[t].Number == number {
			t++
		}
		merged = mergeMask(merged, old[:o], toggles[:t], floor)
		old, toggles = old[o:], toggles[t:]
	}
	m.versions = append(m.versions[:0], merged...)
	m.settled = len(merged)
	return merged
}

// sortToggles spares short lists, which are the rule, the calls of a comparison function.
func sortToggles(toggles []MaskVersion) {
	if len(toggles) > 64 {
		slices.SortFunc(toggles, compareMaskVersions)
		return
	}
	for i, t := range toggles {
		for ; i > 0 && (toggles[i-1].Number > t.Number || toggles[i-1].Number == t.Number && toggles[i-1].At > t.At); i-- {
			toggles[i] = toggles[i-1]
		}
		toggles[i] = t
	}
}

// mergeMask appends the versions of one mask, leaving out those that change nothing.
func mergeMask(merged, old, toggles []MaskVersion, floor Time) []MaskVersion {
	for len(old) > 1 && old[1].At <= floor {
		old = old[1:]
	}
	// The versions before the first toggle stay as they are, and mostly that is all of them.
	first, kept := len(merged), len(old)
	for len(toggles) > 0 && kept > 0 && old[kept-1].At >= toggles[0].At {
		kept--
	}
	var value, toggled, last uint64
	if kept > 0 {
		value, last = old[kept-1].Bits, old[kept-1].Bits
	}
	merged, old = append(merged, old[:kept]...), old[kept:]
	for len(toggles) > 0 || len(old) > 0 {
		var next MaskVersion
		if len(old) > 0 && (len(toggles) == 0 || old[0].At <= toggles[0].At) {
			next, value, old = old[0], old[0].Bits, old[1:]
		} else {
			next, toggled, toggles = toggles[0], toggled^toggles[0].Bits, toggles[1:]
		}
		if n := len(merged) - 1; n >= first && (merged[n].At == next.At || next.At <= floor) { // next takes its place
			if merged, last = merged[:n], 0; n > first {
				last = merged[n-1].Bits
			}
		}
		if next.Bits = value ^ toggled; next.Bits != last {
			merged, last = append(merged, next), next.Bits
		}
	}
	if len(merged) == first+1 && last == 0 {
		return merged[:first]
	}
	if first < len(merged) {
		merged[first].count = int32(len(merged) - first)
	}
	return merged
}

// From calls yield for each settled mask that is ever other than zero, with its value at t and its
// versions after t.
func (m *Masks) From(t Time, yield func(number int, bits uint64, later []MaskVersion)) {
	for rest := m.versions[:m.settled]; len(rest) > 0; {
		versions := rest[:rest[0].count]
		rest = rest[len(versions):]
		after := len(versions)
		for start := 0; after-start > 16; {
			if mid := (start + after) / 2; versions[mid].At <= t {
				start = mid
			} else {
				after = mid
			}
		}
		for after > 0 && versions[after-1].At > t {
			after--
		}
		var bits uint64
		if after > 0 {
			bits = versions[after-1].Bits
		}
		yield(int(versions[0].Number), bits, versions[after:])
	}
}

// Zero reports whether nothing is held.
func (m *Masks) Zero() bool { return len(m.versions) == 0 }
