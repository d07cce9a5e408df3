package stm

import (
	"cmp"
	"slices"
	"sort"
)

// A history is some Masks sorted for reading at any time. It is built only when one is read before its
// last toggle.
type history struct {
	current  bool
	masks    []maskHistory
	versions []maskVersion // the storage of all
}

type maskHistory struct {
	mask                   // its value at the end of time
	versions []maskVersion // in order of time
}

// A maskVersion is the value of a mask just before a toggle.
type maskVersion struct {
	until Time
	bits  uint64
}

// from returns the versions that end after t.
func (h *maskHistory) from(t Time) []maskVersion {
	return h.versions[sort.Search(len(h.versions), func(i int) bool { return h.versions[i].until > t }):]
}

// sorted returns the history of each mask. The masks must be merged, and the scratch is as for merge.
func (m *Masks) sorted(scratch []uint64) []maskHistory {
	if m.history == nil {
		m.history = new(history)
	}
	h := m.history
	if h.current {
		return h.masks
	}
	// First the scratch counts each mask's toggles, plus one. Then it holds the mask's place.
	h.current, h.masks = true, h.masks[:0]
	for _, f := range m.final {
		h.masks, scratch[f.number] = append(h.masks, maskHistory{mask: f}), 1
	}
	for _, g := range m.toggles {
		if scratch[g.number] == 0 {
			h.masks, scratch[g.number] = append(h.masks, maskHistory{mask: mask{number: g.number}}), 1
		}
		scratch[g.number]++
	}
	h.versions = slices.Grow(h.versions[:0], len(m.toggles))
	for place, start := 0, 0; place < len(h.masks); place++ {
		one := &h.masks[place]
		one.versions = h.versions[start:start]
		start, scratch[one.number] = start+int(scratch[one.number])-1, uint64(place)
	}
	for _, g := range m.toggles {
		one := &h.masks[scratch[g.number]]
		one.versions = append(one.versions, maskVersion{g.at, g.bits})
	}
	for i := range h.masks {
		h.masks[i].undo()
		scratch[h.masks[i].number] = 0
	}
	return h.masks
}

// undo turns versions that hold toggles into ones that hold values.
func (h *maskHistory) undo() {
	byTime := func(a, b maskVersion) int { return cmp.Compare(a.until, b.until) }
	if !slices.IsSortedFunc(h.versions, byTime) {
		slices.SortFunc(h.versions, byTime)
	}
	for i, value := len(h.versions)-1, h.bits; i >= 0; i-- {
		value ^= h.versions[i].bits
		h.versions[i].bits = value
	}
}
