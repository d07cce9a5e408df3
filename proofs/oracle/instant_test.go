package oracle_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/proofs/oracle"
)

// naiveOverlap spells out the contract's cases, unlike the code under test.
func naiveOverlap(a, b oracle.Range) bool {
	switch {
	case a.Lo == a.Hi && b.Lo == b.Hi:
		return a.Lo == b.Lo
	case a.Lo == a.Hi:
		return b.Lo <= a.Lo && a.Lo < b.Hi
	case b.Lo == b.Hi:
		return naiveOverlap(b, a)
	default:
		return a.Lo < b.Hi && b.Lo < a.Hi
	}
}

func naiveInstant(entities []oracle.Entity, federates int) [][]int {
	received := make([][]int, federates)
	for i, e := range entities {
		seen := map[int]bool{}
		for _, watcher := range entities {
			overlap := watcher.Federate != e.Federate
			for d := range e.Update {
				overlap = overlap && naiveOverlap(e.Update[d], watcher.Subscription[d])
			}
			if overlap {
				seen[watcher.Federate] = true
			}
		}
		for f := range seen {
			received[f] = append(received[f], i)
		}
	}
	return received
}

func TestInstantAgreesWithTheDoubleLoop(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 400 {
		federates, dimensions, side := 1+random.IntN(6), random.IntN(4), 1+random.IntN(60)
		box := func() (ranges []oracle.Range) {
			for range dimensions {
				lo := float64(random.IntN(side)) // whole numbers, so that ranges often touch
				width := []float64{0, 0, 1, 1, 2, 3, 5, 20, math.Inf(1)}[random.IntN(9)]
				ranges = append(ranges, oracle.Range{Lo: lo, Hi: lo + width})
			}
			return ranges
		}
		entities := make([]oracle.Entity, random.IntN(100))
		for i := range entities {
			entities[i] = oracle.Entity{Federate: random.IntN(federates), Update: box(), Subscription: box()}
		}
		require.Equal(t, naiveInstant(entities, federates), oracle.Instant(entities, federates))
	}
}

func BenchmarkInstant(b *testing.B) {
	for _, world := range []struct {
		name             string
		entities         int
		side, visibility float64
	}{{"million", 1_000_000, 1_265_000, 500}, {"crowd", 5000, 1000, 40_000}} {
		b.Run(world.name, func(b *testing.B) {
			random := rand.New(rand.NewPCG(1, 2))
			entities := make([]oracle.Entity, world.entities)
			for i := range entities {
				x, y := random.Float64()*world.side, random.Float64()*world.side
				square := func(r float64) []oracle.Range { return []oracle.Range{{Lo: x - r, Hi: x + r}, {Lo: y - r, Hi: y + r}} }
				entities[i] = oracle.Entity{Federate: i * 8 / len(entities), Update: square(354), Subscription: square(354 + world.visibility)}
			}
			for b.Loop() {
				oracle.Instant(entities, 8)
			}
		})
	}
}
