package core

import "github.com/sddm/sddm/interest"

// matchedAtOnce is enough copies for their cache misses to overlap, and few enough to stay in the cache.
const matchedAtOnce = 64

// A matcher makes the exact match of copies with their listeners' regions. It is all scratch.
type matcher struct {
	shapes []interest.Shape
	met    [matchedAtOnce]bool
	ahead  reader
}

// match sets met in up to matchedAtOnce copies.
func (m *matcher) match(copies []listenerCopy) {
	m.ahead.copies(copies)
	for len(copies) > 0 {
		l, n := copies[0].listener, 1
		for n < len(copies) && copies[n].listener == l {
			n++
		}
		if l != nil {
			m.matchWith(&l.exact, copies[:n])
		}
		copies = copies[n:]
	}
}

func (m *matcher) matchWith(exact *areaIndex, copies []listenerCopy) {
	m.shapes = m.shapes[:0]
	for i := range copies {
		m.shapes = append(m.shapes, copies[i].area().In(exact.dims))
	}
	exact.MeetEach(m.shapes, m.met[:])
	for i := range copies {
		copies[i].met = m.met[i]
	}
}
