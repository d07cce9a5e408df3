package interest

import "slices"

// probesAtOnce is how many searches go side by side.
const probesAtOnce = 32

// A probe is a search for one extent that needs to look in at most four buckets.
type probe struct {
	gauge   gauge
	table   *table
	buckets [4]*bucket // the corners of its block, which may be the same
	crowds  int32      // zero if none of them has one
	shape   int32      // its place among those asked for
}

// MeetEach sets met[i] to whether any shape of the index overlaps shapes[i]. It is several times faster than
// [Index.Meets] on a large index, as the searches wait for memory together.
func (x *Index) MeetEach(shapes []Shape, met []bool) {
	const fewShapes = 4
	if len(shapes) > fewShapes {
		x.probeEach(shapes, met)
		return
	}
	for i, s := range shapes {
		met[i] = x.Meets(s)
	}
}

func (x *Index) probeEach(shapes []Shape, met []bool) {
	clear(met[:len(shapes)])
	if all := x.meetLast(shapes, met); all {
		return
	}
	var probes [probesAtOnce]probe
	for len(shapes) > 0 {
		n := min(len(shapes), probesAtOnce)
		for _, c := range x.classes {
			c.meetEach(x, shapes[:n], met[:n], &probes)
		}
		shapes, met = shapes[n:], met[n:]
	}
}

// meetLast tries the box of the last hit on shapes in a plane, until one misses it. Where everybody sees
// everybody, that settles them all.
func (x *Index) meetLast(shapes []Shape, met []bool) (all bool) {
	if x.dims != 2 || len(x.boxes) == 0 || x.boxes[x.lastHit].class == nil {
		return false
	}
	a, b := x.extent(x.lastHit)[0], x.extent(x.lastHit)[1]
	for i, s := range shapes {
		if overlap := len(s) >= 2 && s[0].Lo <= a.Hi && a.Lo <= s[0].Hi && s[1].Lo <= b.Hi && b.Lo <= s[1].Hi; !overlap {
			return false
		}
		met[i] = true
	}
	return true
}

func (c *sizeClass) meetEach(x *Index, shapes []Shape, met []bool, room *[probesAtOnce]probe) {
	probes := room[:0]
	for i, s := range shapes {
		if met[i] {
			continue
		}
		if p := &room[len(probes)]; len(s) == x.dims && len(c.boxes) > fewToProbe && c.aim(x, p, s) {
			p.shape, probes = int32(i), probes[:len(probes)+1]
		} else {
			met[i] = x.metLast(s) || c.meets(x, s)
		}
	}
	for i := range probes { // a loop so short has many cache misses under way at once
		b := &probes[i].buckets
		probes[i].crowds = b[0].crowd | b[1].crowd | b[2].crowd | b[3].crowd
	}
	for i := range probes {
		p := &probes[i]
		maybe, surely := p.measure()
		if x.dims > len(outline{}) {
			surely = 0
		}
		met[p.shape] = topBit(surely)
		if undecided := (maybe | uint64(-int64(p.crowds))) &^ surely; topBit(undecided) {
			met[p.shape] = topBit(maybe) && c.meets(x, shapes[p.shape]) || p.meetsCrowds(x, shapes[p.shape])
		}
	}
}

func (p *probe) meetsCrowds(x *Index, extent []Range) bool {
	for i, b := range &p.buckets {
		if b.crowd == 0 || slices.Contains(p.buckets[:i], b) {
			continue
		}
		for n, crowd := 0, p.table.crowds[b.crowd]; n < len(crowd); n++ {
			maybe, surely := p.gauge.measure(&crowd[n].outline)
			if topBit(maybe) && (topBit(surely) && x.dims <= len(outline{}) || extentsOverlap(extent, x.extent(crowd[n].box))) {
				return true
			}
		}
	}
	return false
}

// aim readies a probe, and reports whether it has room for all the buckets.
func (c *sizeClass) aim(x *Index, p *probe, extent []Range) bool {
	var b bucketBlock
	t := c.tableFor(x, extent)
	t.block(&b, extent, &c.widest)
	p.gauge.set(extent)
	p.table = t
	p.buckets[0], p.buckets[1] = &t.buckets[t.bucketAt(b.lo[0], b.lo[1], b.lo[2])], &t.buckets[t.bucketAt(b.hi[0], b.lo[1], b.lo[2])]
	p.buckets[2], p.buckets[3] = &t.buckets[t.bucketAt(b.lo[0], b.hi[1], b.lo[2])], &t.buckets[t.bucketAt(b.hi[0], b.hi[1], b.lo[2])]
	return (b.hi[0]-b.lo[0])|(b.hi[1]-b.lo[1]) <= 1 && b.hi[2] == b.lo[2]
}

// measure is gauge.measure for all the boxes in the probe's buckets, their crowds aside.
func (p *probe) measure() (maybe, surely uint64) {
	g := p.gauge
	for _, b := range &p.buckets {
		m0, s0 := g.measure(&b.outlines[0])
		m1, s1 := g.measure(&b.outlines[1])
		m2, s2 := g.measure(&b.outlines[2])
		maybe, surely = maybe|m0|m1|m2, surely|s0|s1|s2
	}
	return maybe, surely
}
