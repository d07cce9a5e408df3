package fdk_test

import (
	"slices"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"
)

// A growthCase is an ordinary model with a size. From n to factor times n, its cost may grow limit times.
type growthCase struct {
	name             string
	cost             growthCost
	n, factor, limit int
	build            sceneBuilder
}

// A sceneBuilder sets up a model of size n, and returns how many events the contract gives it.
type sceneBuilder func(s *scene, n int) (events int)

type growthCost int

const (
	heapCost growthCost = iota
	cpuCost
	wallCost
)

func growthCases() []growthCase {
	return slices.Concat(memoryCases, scheduleCases, sizeCases, peerCases)
}

func TestEveryGrowthModelGivesTheContractsEvents(t *testing.T) {
	for _, c := range growthCases() {
		t.Run(c.name, func(t *testing.T) { newScene(c.build, min(c.n*c.factor, 120)).play(t) })
	}
}

// With the clock simulated, a loaded machine cannot pass for a federate that has stalled.
func TestASteadyPopulationHasSteadyMemory(t *testing.T) {
	const short, long, bytesPerTick = 2_000, 22_000, 8
	for _, c := range memoryCases {
		t.Run(c.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				early, late := newScene(c.build, short).play(t), newScene(c.build, long).play(t)
				require.Less(t, late-early, int64(bytesPerTick*(long-short)), "it has grown from %d to %d bytes", early, late)
			})
		})
	}
}
