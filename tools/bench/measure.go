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

// measureOnce spares the runs of a row that only takes another figure from those of an earlier one.
func measureOnce(r row, earlier []measurement, builds []*tools, repeats int) (measurement, error) {
	for _, m := range earlier {
		if m.ours.equals(r.ours) && m.against.equals(r.against) {
			return measurement{r, m.builds}, nil
		}
	}
	return measure(r, builds, repeats)
}

// measure has the builds take turns. A quick row is the noisiest, and gets more rounds while they
// fit in a second for each repeat.
func measure(r row, builds []*tools, repeats int) (measurement, error) {
	if !r.released {
		builds = builds[:1]
	}
	m := measurement{r, make([][]pair, len(builds))}
	for round := 0; round < repeats || round < 5*repeats && m.seconds() < float64(repeats); round++ {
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

// seconds is what our build has taken so far.
func (m measurement) seconds() (sum float64) {
	for _, p := range m.builds[0] {
		sum += p.ours.seconds + p.against.seconds
	}
	return sum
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
	if r.sameResult && p.ours.Digest != p.against.Digest {
		return p, fmt.Errorf("one side gave %s, and the other %s", p.ours.Digest, p.against.Digest)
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
