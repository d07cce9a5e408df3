package interest

import "github.com/sddm/sddm/stm"

// Preload does nothing.
//
// Deprecated: it was only ever a hint.
func (s Shape) Preload() stm.Time { return 0 }

// Preload returns the regions that it is given.
//
// Deprecated: it was only ever a hint.
func (m *Matcher) Preload(regions []int, _ stm.Time) []int { return regions }

// Preload does nothing.
//
// Deprecated: it was only ever a hint.
func (x *Index) Preload([]int32) {}
