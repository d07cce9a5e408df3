// Package synthetic generates the built-in workloads. The same workload and seed always give the
// same trace.
package synthetic

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"

	"github.com/sddm/sddm/internal/base/memory"
	"github.com/sddm/sddm/workloads/trace"
)

const (
	millisecond = 1_000
	second      = 1_000_000
)

// A Workload is a recipe for a trace, with the settings to replay it by. Get one from Named,
// and change its fields at will.
type Workload struct {
	Name, About         string
	Entities, Federates int
	Side                float64 // of the square world, metres
	Visibility          float64 // metres
	Diagonal            float64 // metres
	Period, Duration    int64   // microseconds
	// Teams tells that the first half of the federates sees only the second, and the other way round.
	Teams bool
	Seed  uint64

	mover mover
}

// A mover makes the tracks of one kind of workload.
type mover interface {
	// appendTrack appends the fixes of one entity, the first at time 0. Whatever it draws from
	// random, which is the entity's own, must not depend on w.Duration: a longer run then
	// extends a shorter one.
	appendTrack(fixes []trace.Fix, w *Workload, entity int, random *rand.Rand) []trace.Fix
	// meanPause is the expected time between fixes, in microseconds.
	meanPause() int64
}

func catalogue() []Workload {
	stroll := randomWalk{step: 100, pause: 200 * second}
	all := []Workload{
		{
			Name: "thesis-large", About: "the thesis's random walk with large regions: every federate sees every update",
			Entities: 160, Side: 50_000, Visibility: 40_000, Duration: 10_000 * second, mover: stroll,
		},
		{
			Name: "thesis-medium", About: "the thesis's random walk with medium regions",
			Entities: 160, Side: 50_000, Visibility: 10_000, Duration: 10_000 * second, mover: stroll,
		},
		{
			Name: "churn", About: "small regions and long, frequent steps: interest changes all the time",
			Entities: 1_600, Side: 50_000, Visibility: 500, Duration: 10_000 * second,
			mover: randomWalk{step: 1_000, pause: 30 * second},
		},
		{
			Name: "large", About: "a random walk of many entities with small regions",
			Entities: 100_000, Side: 400_000, Visibility: 500, Duration: 3_000 * second, mover: stroll,
		},
		{
			Name: "million", About: "a short random walk as dense as large, in a world ten times the area",
			Entities: 1_000_000, Side: 1_265_000, Visibility: 500, Duration: 300 * second, mover: stroll,
		},
		{
			Name: "fcs", About: "a generated stand-in for the thesis's FCS trace, of which no public copy was found",
			Entities: 160, Side: 50_000, Visibility: 10_000, Duration: 10_000 * second, mover: exercise{},
		},
	}
	for i := range all {
		all[i].Federates, all[i].Period, all[i].Diagonal, all[i].Seed = 8, 30*second, 1_000, 1
	}
	return append(all, Workload{
		Name: "dogfight", About: "the dynamic grid paper's tank dogfight: two teams, each seeing only the other",
		Entities: 1_000, Federates: 10, Side: 500_000, Visibility: 4_000, Teams: true, Seed: 1,
		Period: dogfightPause, Duration: 100 * dogfightPause, mover: dogfight{},
	})
}

// Names lists the workloads.
func Names() []string {
	var names []string
	for _, w := range catalogue() {
		names = append(names, w.Name)
	}
	return names
}

// Named returns a workload with its default settings.
func Named(name string) (Workload, error) {
	for _, w := range catalogue() {
		if w.Name == name {
			return w, nil
		}
	}
	return Workload{}, fmt.Errorf("unknown workload %q: use one of %s", name, strings.Join(Names(), ", "))
}

// Validate reports whether Trace can make the workload as it has been changed.
func (w Workload) Validate() error {
	switch {
	case w.mover == nil:
		return errors.New("a workload must come from Named")
	case w.Entities < 1:
		return fmt.Errorf("a workload needs at least one entity, not %d", w.Entities)
	case w.Duration < 0:
		return errors.New("a workload's duration cannot be negative")
	case !(w.Side > 0) || math.IsInf(w.Side, 0):
		return fmt.Errorf("a workload's side must be above 0, not %g", w.Side)
	}
	return trace.CheckSize(w.Entities, int64(min(w.expectedFixes(), 1e15)))
}

func (w Workload) expectedFixes() float64 {
	return float64(w.Entities) * (1 + float64(w.Duration)/float64(w.mover.meanPause()))
}

// Trace generates the workload, which must pass Validate. Times are whole milliseconds and
// positions whole centimetres, so that a short text holds them exactly.
func (w Workload) Trace() *trace.Trace {
	expected := w.expectedFixes()
	fixes := memory.Huge[trace.Fix](int(expected + 6*math.Sqrt(expected)))[:0]
	tracks := memory.Huge[trace.Track](w.Entities)
	var ids strings.Builder
	ids.Grow(w.Entities * len(strconv.Itoa(w.Entities)))
	var generator rand.PCG
	random := rand.New(&generator)
	for i := range tracks {
		generator.Seed(mix(w.Seed), mix(uint64(i)))
		firstFix, firstDigit := len(fixes), ids.Len()
		fixes = w.mover.appendTrack(fixes, &w, i, random)
		var digits [20]byte
		ids.Write(strconv.AppendInt(digits[:0], int64(i), 10))
		tracks[i].ID, tracks[i].Fixes = ids.String()[firstDigit:], fixes[firstFix:len(fixes):len(fixes)]
	}
	return &trace.Trace{Tracks: tracks, Format: "generated", Motion: trace.Jump, Duration: w.Duration}
}

// mix is SplitMix64's output function. It keeps the streams of neighbouring seeds unrelated.
func mix(v uint64) uint64 {
	v += 0x9e3779b97f4a7c15
	v = (v ^ v>>30) * 0xbf58476d1ce4e5b9
	v = (v ^ v>>27) * 0x94d049bb133111eb
	return v ^ v>>31
}

// place returns the nearest point of the world in whole centimetres.
func (w *Workload) place(at int64, x, y float64) trace.Fix {
	return trace.Fix{At: at, X: centimetres(min(max(x, 0), w.Side)), Y: centimetres(min(max(y, 0), w.Side))}
}

func centimetres(metres float64) float64 { return math.RoundToEven(metres*100) / 100 }
