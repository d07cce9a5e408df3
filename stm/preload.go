package stm

// Preload does nothing.
//
// Deprecated: it was only ever a hint.
func (l *Timeline[V]) Preload() Time { return 0 }

// Preload does nothing.
//
// Deprecated: it was only ever a hint.
func (c *Counters) Preload() Time { return 0 }

// PreloadAll does nothing.
//
// Deprecated: it was only ever a hint.
func (m *Masks) PreloadAll() Time { return 0 }

// PreloadEnd does nothing.
//
// Deprecated: it was only ever a hint.
func (m *Masks) PreloadEnd() Time { return 0 }
