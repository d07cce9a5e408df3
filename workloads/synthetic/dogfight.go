package synthetic

import (
	"math/rand/v2"

	"github.com/sddm/sddm/workloads/trace"
)

const (
	dogfightStep  = 4_000 // metres
	dogfightPause = 30 * second
)

// In a dogfight every tank moves north, south, east or west at every step. One that would leave
// the terrain holds its position.
type dogfight struct{}

func (dogfight) meanPause() int64 { return dogfightPause }

func (dogfight) appendTrack(fixes []trace.Fix, w *Workload, _ int, random *rand.Rand) []trace.Fix {
	directions := [...]vector{{0, 1}, {0, -1}, {1, 0}, {-1, 0}}
	f := w.place(0, random.Float64()*w.Side, random.Float64()*w.Side)
	for ; f.At <= w.Duration; f.At += dogfightPause {
		fixes = append(fixes, f)
		to := vector{f.X, f.Y}.plus(directions[random.IntN(len(directions))], dogfightStep)
		if min(to.x, to.y) >= 0 && max(to.x, to.y) <= w.Side {
			f = w.place(f.At, to.x, to.y)
		}
	}
	return fixes
}
