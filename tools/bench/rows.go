//go:build unix

package main

import (
	"fmt"
	"slices"
)

// A world is a random walk and how far its entities see.
type world struct {
	name                                 string
	entities, side, step, pause, seconds int
	visibility                           int
}

var (
	thesisLarge  = world{"thesis-large", 160, 50_000, 100, 200, 10_000, 40_000}
	thesisMedium = world{"thesis-medium", 160, 50_000, 100, 200, 10_000, 10_000}
	churn        = world{"churn", 1600, 50_000, 1000, 30, 10_000, 500}
	large        = world{"large", 100_000, 400_000, 100, 200, 3000, 500}
	million      = world{"million", 1_000_000, 1_265_000, 100, 200, 300, 500}

	// These are as dense as large.
	sixThousand     = world{entities: 6400, side: 101_200, step: 100, pause: 200, seconds: 600, visibility: 500}
	tenThousand     = world{entities: 10_000, side: 126_500, step: 100, pause: 200, seconds: 300, visibility: 500}
	hundredThousand = world{entities: 100_000, side: 400_000, step: 100, pause: 200, seconds: 300, visibility: 500}

	crowd      = world{entities: 100_000, side: 2000, step: 100, pause: 200, seconds: 300, visibility: 500}
	smallCrowd = world{entities: 10_000, side: 2000, step: 100, pause: 200, seconds: 300, visibility: 500}
)

// A trial is one run of one program.
type trial struct {
	program program
	world   world // zero if the program makes its own input
	flags   []string
}

func (w world) replay(flags ...string) trial { return trial{sddm, w, flags} }
func (w world) plain() trial                 { return trial{program: plain, world: w} }

// briefLarge is the built-in workload on which the number of federates is varied.
func briefLarge(flags ...string) trial {
	return trial{program: sddm, flags: append([]string{"--workload=large", "--duration=600"}, flags...)}
}

func (t trial) and(flags ...string) trial {
	t.flags = slices.Concat(t.flags, flags)
	return t
}

func (t trial) equals(other trial) bool {
	return t.program == other.program && t.world == other.world && slices.Equal(t.flags, other.flags)
}

// A row sets the cost of one trial against that of another.
type row struct {
	name, againstName string
	ours, against     trial
	cost              func(result) float64
	// released marks what the first release can do too. It has no checkpoints, and would fill the
	// machine's memory with a thousand federates.
	released bool
	// verified marks a row whose digest is held against that of a run with --verify.
	verified bool
	// sameResult marks a row whose two sides must have one digest.
	sameResult bool
	// own is the table of a cost that is not in those of seconds and memory.
	own *table
}

func (r row) standsIn(t *table) bool { return t == r.own || t == times || t == memory }

func inAll(r result) float64           { return r.seconds }
func whileRunning(r result) float64    { return r.runSeconds() }
func perDelivery(r result) float64     { return r.seconds / float64(r.Deliveries) }
func perUpdate(r result) float64       { return r.seconds / float64(r.Updates) }
func memoryPerUpdate(r result) float64 { return r.peakMiB / float64(r.Updates) }

// controlBytes is for each federate and step, in a world whose entities all update at every step.
func controlBytes(r result) float64 {
	return float64(r.ReportBytes+r.RegionBytes) / float64(r.Federates) / float64(r.Updates/r.Entities)
}

func rows() []row {
	return slices.Concat(speedRows(), pholdRows(), federateRows(), featureRows(), sizeRows())
}

func speedRows() []row {
	versusPlain := func(name string, w world, flags ...string) row {
		return row{name: w.name + name, againstName: "plain", ours: w.replay(flags...), against: w.plain(), cost: inAll, released: true}
	}
	spread := func(lookahead string) row {
		r := versusPlain(", 8 processes, lookahead "+lookahead+", wall_seconds", thesisLarge, "--lookahead="+lookahead, "--processes=8")
		r.cost, r.own = whileRunning, runTimes
		return r
	}
	return []row{
		versusPlain(", lookahead 50", thesisLarge, "--lookahead=50"),
		versusPlain(", lookahead 1", thesisLarge, "--lookahead=1"),
		spread("50"),
		spread("1"),
		versusPlain("", churn),
		versusPlain("", large),
		versusPlain("", million),
	}
}

func pholdRows() (all []row) {
	for _, federates := range []string{"2", "8"} {
		byHandle := trial{program: phold, flags: []string{"-federates=" + federates}}
		all = append(all, row{
			name: "phold by Handle, " + federates + " federates", againstName: "in lookahead windows",
			ours: byHandle, against: byHandle.and("-windows"), cost: inAll, sameResult: true,
		})
	}
	return all
}

func federateRows() []row {
	versusEight := func(name string, federates int, eight trial) row {
		ours := eight.and(fmt.Sprint("--federates=", federates))
		return row{name: name, againstName: "8 federates", ours: ours, against: eight, cost: inAll, verified: true}
	}
	spread := []string{"--assign=area", "--processes=8"}
	return []row{
		versusEight("1,000 federates by area", 1000, briefLarge("--assign=area")),
		versusEight("1,000 federates, each everywhere", 1000, briefLarge()),
		versusEight("4,096 federates by area", 4096, briefLarge("--assign=area")),
		versusEight("1,000 federates by area, 8 processes", 1000, briefLarge(spread...)),
		{
			name: "1,000 federates by area, 8 processes, report and region bytes", againstName: "64, for each federate and step",
			ours: briefLarge(spread...).and("--federates=1000"), against: sixThousand.replay(spread...).and("--federates=64"),
			cost: controlBytes, own: controlTraffic, verified: true,
		},
	}
}

func featureRows() []row {
	all := []row{{
		name: "large, ten checkpoints", againstName: "none",
		ours: large.replay(checkpointFlag, "--checkpoint-every=290"), against: large.replay(), cost: inAll, sameResult: true,
	}}
	versusFlag := func(name, againstName string, w world, lookahead int, flag string) {
		ours := w.replay(fmt.Sprint("--lookahead=", lookahead))
		name = fmt.Sprintf("%s, lookahead %d, %s", w.name, lookahead, name)
		all = append(all, row{name: name, againstName: againstName, ours: ours, against: ours.and(flag), cost: inAll, released: true})
	}
	for _, w := range []world{churn, thesisMedium} {
		for _, lookahead := range []int{1, 50, 200, 1000} {
			versusFlag("sync", "unsync", w, lookahead, "--mode=unsync")
		}
	}
	for _, lookahead := range []int{200, 1000} {
		versusFlag("held back", "not held back", churn, lookahead, "--hold-back=false")
	}
	return all
}

func sizeRows() []row {
	versusSmaller := func(name, againstName string, ours, against trial, cost func(result) float64) row {
		return row{name: name, againstName: againstName, ours: ours, against: against, cost: cost, released: true}
	}
	return []row{
		versusSmaller("churn, 64 federates", "8, per delivery", churn.replay("--federates=64"), churn.replay(), perDelivery),
		versusSmaller("1,000,000 entities", "10,000, per update", million.replay(), tenThousand.replay(), perUpdate),
		versusSmaller("1,000,000 entities, memory", "10,000, per update", million.replay(), tenThousand.replay(), memoryPerUpdate),
		versusSmaller("100,000 entities in a crowd", "10,000, per delivery", crowd.replay(), smallCrowd.replay(), perDelivery),
		versusSmaller("100,000 entities in one cell", "10,000, per delivery",
			hundredThousand.replay("--cell=400km"), tenThousand.replay("--cell=400km"), perDelivery),
	}
}
