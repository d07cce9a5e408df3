package interest

// Nobody stands in for the number of a shape where there is none.
const Nobody = none

// A probe is one query's walk along one chain.
type probe struct {
	table       *table
	query, slot int32
}

// Witness finds, for each of a batch of shapes, the number of one that overlaps it, or Nobody. It
// first tries the number that is there. This is quicker than a Search for each, as it walks all the
// chains side by side, so that their cache misses overlap.
func (x *Index) Witness(shapes []Shape, numbers []int32) {
	x.preloadBoxes(numbers)
	open := x.open[:0]
	for i, s := range shapes {
		if !x.Overlaps(int(numbers[i]), s) {
			if numbers[i] = Nobody; len(s) > 0 {
				open = append(open, int32(i))
			}
		}
	}
	if x.open = open; len(open) == 0 {
		return
	}
	if len(x.outlines) < len(shapes) {
		x.outlines = make([]outline, len(shapes))
	}
	for _, shelf := range x.shelves {
		if len(shelf.numbers) > fewBoxes {
			x.walk(x.probe(shelf, shapes, numbers), shapes, numbers)
			continue
		}
		for _, number := range shelf.numbers {
			for _, i := range open {
				if numbers[i] == Nobody && x.Overlaps(int(number), shapes[i]) {
					numbers[i] = number
				}
			}
		}
	}
}

// probe starts a walk on each chain of a shelf that may hold a witness for an open query.
func (x *Index) probe(s *shelf, shapes []Shape, numbers []int32) []probe {
	probes := x.probes[:0]
	for _, i := range x.open {
		if numbers[i] != Nobody {
			continue
		}
		box := x.boundingBox(shapes[i])
		t := s.tableFor(x, box)
		x.outlines[i].set(box)
		x.chains = s.appendHeads(x.chains[:0], t, box)
		for _, head := range x.chains {
			probes = append(probes, probe{t, i, head})
		}
	}
	x.probes = probes
	n := 0
	for _, p := range probes {
		p.slot = p.table.heads[p.slot]
		if probes[n] = p; p.slot != none {
			n++
		}
	}
	return probes[:n]
}

// walk takes one step along every chain at a time. Its first loop compiles without branches.
func (x *Index) walk(probes []probe, shapes []Shape, numbers []int32) {
	if len(x.leads) < len(probes) {
		x.leads = make([]lead, 2*len(probes))
	}
	for len(probes) > 0 {
		leads, found, walking := x.leads, 0, 0
		for _, p := range probes {
			l := &p.table.links[p.slot]
			if leads[found] = (lead{p.query, l.number}); l.outline.meets(&x.outlines[p.query]) {
				found++
			}
			next := l.next | ^(numbers[p.query] >> 31) // none, once the query has its witness
			if probes[walking] = (probe{p.table, p.query, next}); next != none {
				walking++
			}
		}
		for _, l := range leads[:found] {
			if numbers[l.query] == Nobody && x.Overlaps(int(l.number), shapes[l.query]) {
				numbers[l.query] = l.number
			}
		}
		probes = probes[:walking]
	}
}

// A lead is a shape whose outline meets a query's.
type lead struct{ query, number int32 }
