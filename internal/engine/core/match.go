package core

import (
	"slices"

	"github.com/sddm/sddm/interest"
)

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
	shapes := slices.Grow(m.shapes[:0], len(copies))[:len(copies)]
	for i := range copies {
		if c := &copies[i]; int(c.dims) == exact.dims {
			shapes[i] = c.passel.Shape
		} else {
			shapes[i] = c.area().In(exact.dims)
		}
	}
	exact.MeetEach(shapes, m.met[:])
	for i := range copies {
		copies[i].met = m.met[i]
	}
	m.shapes = shapes
}
