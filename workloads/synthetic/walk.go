package synthetic

import (
	"math"
	"math/rand/v2"

	"github.com/sddm/sddm/workloads/trace"
)

// A randomWalk draws each axis's step and each pause from exponential distributions.
type randomWalk struct {
	step  float64 // mean, metres
	pause int64   // mean, microseconds
}

func (r randomWalk) meanPause() int64 { return r.pause }

func (r randomWalk) appendTrack(fixes []trace.Fix, w *Workload, _ int, random *rand.Rand) []trace.Fix {
	step := func() float64 { return math.Copysign(random.ExpFloat64()*r.step, random.Float64()-0.5) }
	f := w.place(0, random.Float64()*w.Side, random.Float64()*w.Side)
	for {
		fixes = append(fixes, f)
		at := f.At + (1+int64(random.ExpFloat64()*float64(r.pause/millisecond)))*millisecond
		if at > w.Duration {
			return fixes
		}
		f = w.place(at, f.X+step(), f.Y+step())
	}
}
