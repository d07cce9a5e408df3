//go:build unix

package main

import (
	"fmt"
	"slices"
)

// A world is a random walk and how far its entities see.
type world struct {
	workload                             string // the built-in one with the same steps
	entities, side, step, pause, seconds int
	visibility                           int
}

var (
	thesisLarge  = world{"thesis-large", 160, 50_000, 100, 200, 10_000, 40_000}
	thesisMedium = world{"thesis-medium", 160, 50_000, 100, 200, 10_000, 10_000}
	churn        = world{"churn", 1600, 50_000, 1000, 30, 10_000, 500}
	large        = world{"large", 100_000, 400_000, 100, 200, 3000, 500}
	million      = world{"million", 1_000_000, 1_265_000, 100, 200, 300, 500}
	tenThousand  = world{"million", 10_000, 126_500, 100, 200, 300, 500}
	crowd        = world{"large", 100_000, 2000, 100, 200, 300, 500}
	smallCrowd   = world{"large", 10_000, 2000, 100, 200, 300, 500}
)

// A trial is one run.
type trial struct {
	world     world
	flags     []string // of sddm replay
	yardstick bool     // run that in place of sddm
}

func (w world) with(flags ...string) trial { return trial{world: w, flags: flags} }

// A comparison is one row of the table.
type comparison struct {
	name, againstName string
	ours, against     trial
	cost              func(result) float64
}

func inAll(r result) float64       { return r.seconds }
func perDelivery(r result) float64 { return r.seconds / float64(r.Deliveries) }
func perUpdate(r result) float64   { return r.seconds / float64(r.Updates) }

func memoryPerUpdate(r result) float64 { return r.peakMiB / float64(r.Updates) }

func comparisons() []comparison {
	againstPlain := func(name string, ours trial) comparison {
		return comparison{name, "plain", ours, trial{world: ours.world, yardstick: true}, inAll}
	}
	againstFlag := func(name, againstName string, ours trial, flags ...string) comparison {
		return comparison{name, againstName, ours, ours.world.with(slices.Concat(ours.flags, flags)...), inAll}
	}
	rows := []comparison{
		againstPlain("thesis-large, lookahead 50", thesisLarge.with("--lookahead=50")),
		againstPlain("thesis-large, lookahead 1", thesisLarge.with("--lookahead=1")),
		againstPlain("thesis-large, 8 processes, lookahead 50", thesisLarge.with("--lookahead=50", processes)),
		againstPlain("thesis-large, 8 processes, lookahead 1", thesisLarge.with("--lookahead=1", processes)),
		againstPlain("churn", churn.with()),
		againstPlain("large", large.with()),
		againstPlain("million", million.with()),
	}
	for _, w := range []world{thesisMedium, churn} {
		for _, lookahead := range []int{1, 50, 200, 1000} {
			name, ours := fmt.Sprintf("%s, lookahead %d", w.workload, lookahead), w.with(fmt.Sprint("--lookahead=", lookahead))
			rows = append(rows, againstFlag(name+", sync", "unsync", ours, "--mode=unsync"))
		}
	}
	return append(rows,
		againstFlag("churn, lookahead 200, held back", "not held back", churn.with("--lookahead=200"), "--hold-back=false"),
		againstFlag("churn, lookahead 1000, held back", "not held back", churn.with("--lookahead=1000"), "--hold-back=false"),
		comparison{"churn, 64 federates", "8, per delivery", churn.with("--federates=64"), churn.with(), perDelivery},
		comparison{"1,000,000 entities", "10,000, per update", million.with(), tenThousand.with(), perUpdate},
		comparison{"1,000,000 entities", "10,000, memory per update", million.with(), tenThousand.with(), memoryPerUpdate},
		comparison{"100,000 entities in a crowd", "10,000, per delivery", crowd.with(), smallCrowd.with(), perDelivery},
		comparison{"100,000 entities in one cell", "10,000, per delivery",
			world{"large", 100_000, 400_000, 100, 200, 300, 500}.with("--cell=400km"), tenThousand.with("--cell=400km"), perDelivery},
	)
}
