//go:build unix

package main

import (
	"fmt"
	"slices"
)

// A pair is one run of each side of a row, made one after the other.
type pair struct{ ours, against result }

// A measurement is a row's pairs, for each build that can run it: ours first.
type measurement struct {
	row
	builds [][]pair
}

// measure has the builds take turns. A row that takes under a second gets five times the repeats.
func measure(r row, builds []*tools, repeats int) (measurement, error) {
	if !r.released {
		builds = builds[:1]
	}
	m := measurement{r, make([][]pair, len(builds))}
	for round := 0; round < repeats || round < 5*repeats && m.quick(); round++ {
		for i, t := range builds {
			p, err := r.runPair(t)
			if err != nil {
				return m, err
			}
			m.builds[i] = append(m.builds[i], p)
		}
	}
	return m, m.checkDigests(builds[0])
}

func (m measurement) quick() bool {
	first := m.builds[0][0]
	return first.ours.seconds+first.against.seconds < 1
}

func (r row) runPair(t *tools) (p pair, err error) {
	if p.ours, err = t.run(r.ours); err != nil {
		return p, err
	}
	if p.against, err = t.run(r.against); err != nil {
		return p, err
	}
	if r.against.program == plain && p.ours.Deliveries != p.against.Deliveries {
		return p, fmt.Errorf("%d deliveries, but the yardstick has %d", p.ours.Deliveries, p.against.Deliveries)
	}
	return p, nil
}

// checkDigests holds all runs of all builds to one digest: a verified run's, if the row asks for that.
func (m measurement) checkDigests(t *tools) (err error) {
	reference := m.builds[0][0].ours
	if m.verified {
		if reference, err = t.run(m.ours.and("--verify")); err != nil {
			return err
		}
	}
	for _, p := range slices.Concat(m.builds...) {
		if p.ours.Digest != reference.Digest {
			return fmt.Errorf("one run gave the digest %s, and another %s", p.ours.Digest, reference.Digest)
		}
	}
	return nil
}

func median(pairs []pair, of func(pair) float64) float64 {
	values := make([]float64, len(pairs))
	for i, p := range pairs {
		values[i] = of(p)
	}
	slices.Sort(values)
	return (values[len(values)/2] + values[(len(values)-1)/2]) / 2
}
