// Package scriptgen makes random scenario scripts that use the whole delivery
// contract, and shrinks those that fail.
//
// The scripts are small and crowded: few names, coordinates on a coarse lattice
// and stamps a few ticks apart, so that ties, touching ranges and races are common.
package scriptgen

import (
	"math/rand/v2"

	"pgregory.net/rapid"

	"github.com/sddm/sddm/internal/script/scenario"
)

// FromSeed returns the script that belongs to a seed, with none of the contract's options.
// Its calls are numbered as it prints.
func FromSeed(seed uint64) *scenario.Script { return generate(seed, 0, 0) }

// WithOptions is [FromSeed] with all the options. The script may have joiners.
func WithOptions(seed uint64) *scenario.Script { return With(seed, All) }

// With is [FromSeed] with the given options.
func With(seed uint64, options Options) *scenario.Script { return generate(seed, 0, options) }

// Scripts generates scripts for rapid, which can shrink a failure to the shortest
// prefix that fails. [Shrink] goes further.
func Scripts() *rapid.Generator[*scenario.Script] {
	return rapid.Custom(func(t *rapid.T) *scenario.Script {
		// rapid favours small numbers, so with a single seed it would often repeat a script.
		s := generate(rapid.Uint64().Draw(t, "seed"), rapid.Uint64().Draw(t, "stream"), 0)
		keep := rapid.Uint64().Draw(t, "calls/16")
		s.Calls = s.Calls[:min(uint64(len(s.Calls)), 16*min(keep, 1<<32))]
		return s
	})
}

func generate(seed, stream uint64, options Options) *scenario.Script {
	d := dice{rand.New(rand.NewPCG(seed, stream))}
	// The action starts at the epoch, which may be too great for a float64 or close to the end of time.
	epoch := pick[int64](d, 0, 0, 0, 0, 0, 0, 0, 1<<53+1, scenario.MaxTime-12, scenario.MaxTime-40)
	sameTime := d.chance(30)
	s := &scenario.Script{Federation: d.federation(epoch, sameTime)}
	options = d.narrow(options)
	d.declareOptions(&s.Federation, options)
	var parts [][]scenario.Call
	for _, f := range s.Federation.Federates {
		parts = append(parts, newAuthor(d, &s.Federation, f, sameTime, options).write(epoch))
	}
	if s.Federation.Open {
		for _, f := range d.joiners(options) {
			parts = append(parts, newAuthor(d, &s.Federation, f, sameTime, options).writeJoiner(f, epoch))
		}
	}
	s.Calls = d.interleave(parts)
	s.Renumber()
	return s
}

func (d dice) federation(epoch int64, sameTime bool) scenario.Federation {
	f := scenario.Federation{
		Classes: scenario.Hierarchy{
			{Name: "Tank", Parent: "Vehicle", Members: []string{"ammo"}},
			{Name: "Vehicle", Members: []string{"pos", "fuel"}},
			{Name: "Scout", Parent: "Tank"},
			{Name: "Radio", Members: []string{"freq", "pos"}},
		},
		Interactions: scenario.Hierarchy{
			{Name: "Fire", Members: []string{"what"}},
			{Name: "Shell", Parent: "Fire", Members: []string{"size"}},
			{Name: "Radio"}, // the two kinds of class do not share names
		},
	}
	for _, name := range []string{"y", "x", "z", "team", "band"}[:pick(d, 1, 1, 2, 2, 2, 3, 4, 5)] {
		f.Dimensions = append(f.Dimensions, scenario.Dimension{Name: name, Lo: pick(d, 0.0, 0, -50, 35), Hi: pick(d, 100.0, 100, 40)})
	}
	// Bytewise order differs from declared, numeric and case-blind order.
	names := d.shuffled([]string{"f2", "f10", "Zulu", "alpha", "é"})
	for i, name := range names[:pick(d, 1, 2, 2, 2, 3, 3, 3, 4, 4, 5)] {
		federate := scenario.Federate{Name: name, Scope: d.chance(50)}
		if !sameTime {
			federate.Lookahead = pick[int64](d, 0, 0, 1, 1, 2, 3, 5, 10)
		}
		if i > 0 && d.chance(15) {
			federate.Start = epoch + 1 + d.Int64N(12)
		}
		f.Federates = append(f.Federates, federate)
	}
	return f
}

func (d dice) extents(dimensions []scenario.Dimension) []scenario.Extent {
	var extents []scenario.Extent
	for range pick(d, 0, 1, 1, 1, 1, 1, 1, 2, 2, 3) {
		var extent scenario.Extent
		for _, dimension := range dimensions {
			if d.chance(max(50, 100-10*len(dimensions))) {
				lo, hi := d.span()
				extent = append(extent, scenario.Range{Dimension: dimension.Name, Lo: lo, Hi: hi})
			}
		}
		extents = append(extents, extent)
	}
	return extents
}

func (d dice) span() (lo, hi float64) {
	lo = float64(10 * d.IntN(8))
	switch d.IntN(16) {
	case 0, 1:
		return lo, lo
	case 2:
		return pick(d, -1e308, -1e19, -20, lo), pick(d, 1e308, 1e19, 130)
	case 3:
		lo = pick(d, -1e300, -30, 100, 120, 1e300) // wholly out of bounds
		return lo, lo + pick(d, 0.0, 10, 20)
	case 4, 5:
		lo += float64(d.IntN(100)) / 10
		return lo, lo + pick(d, 1e-9, 0.1, 33.3)
	default:
		return lo, lo + pick(d, 10.0, 20, 30, 50, 70)
	}
}

// interleave merges the parts at random, keeping the order within each.
func (d dice) interleave(parts [][]scenario.Call) []scenario.Call {
	var turns []int
	for i, part := range parts {
		for range part {
			turns = append(turns, i)
		}
	}
	var calls []scenario.Call
	for _, turn := range d.Perm(len(turns)) {
		i := turns[turn]
		calls, parts[i] = append(calls, parts[i][0]), parts[i][1:]
	}
	return calls
}

type dice struct{ *rand.Rand }

func (d dice) chance(percent int) bool { return d.IntN(100) < percent }

// pick chooses evenly; repeat a choice to give it more weight.
func pick[T any](d dice, choices ...T) T { return choices[d.IntN(len(choices))] }

func (d dice) shuffled(names []string) []string {
	d.Shuffle(len(names), func(i, j int) { names[i], names[j] = names[j], names[i] })
	return names
}

// some keeps most of the names, in any order, and now and then none.
func (d dice) some(names []string) []string {
	var kept []string
	for _, name := range names {
		if d.chance(80) {
			kept = append(kept, name)
		}
	}
	return d.shuffled(kept)
}
