package stm

// The Preload methods read a little of a structure, so that the processor starts to fetch it. Called
// for many in a tight loop, their cache misses overlap. The result means nothing, but the caller must
// keep it, or the compiler drops the loads.

// Preload fetches the versions at both ends.
func (l *Timeline[V]) Preload() Time {
	if n := len(l.versions); n > 0 {
		return l.versions[0].At + l.versions[n-1].At
	}
	return 0
}

// Preload fetches what Add and Settle need.
func (c *Counters) Preload() Time {
	junk := Time(c.final.first[len(c.final.first)-1])
	if n := len(c.steps); n > 0 {
		junk += c.steps[0].at + c.steps[n-1].at
	}
	return junk
}

// PreloadAll fetches what a Tally mostly reads.
func (m *Masks) PreloadAll() (junk Time) {
	if n := len(m.final); n > 0 {
		junk = Time(m.final[0].number + m.final[n-1].number)
	}
	if m.merged < len(m.toggles) {
		junk += m.toggles[m.merged].at
	}
	return junk
}

// PreloadEnd fetches what the next Toggle needs.
func (m *Masks) PreloadEnd() Time {
	if n := len(m.toggles); n < cap(m.toggles) {
		return m.toggles[:n+1][n].at
	} else if n > 0 {
		return m.toggles[0].at + m.toggles[n/2].at + m.PreloadAll()
	}
	return 0
}
