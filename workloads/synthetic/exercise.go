package synthetic

import (
	"math"
	"math/rand/v2"

	"github.com/sddm/sddm/workloads/trace"
)

// An exercise stands in for the thesis's Future Combat Systems trace: an advance by ground units,
// with air cover and naval support. It shares only that outline with the original.
//
// Each run of 20 entities is a task force of two platoons of six, three aircraft, two ships and
// three stations. The sea is the western sixth of the world.
type exercise struct{}

const (
	forceSize   = 20
	platoonSize = 6
	firstPlane  = 2 * platoonSize
	firstShip   = firstPlane + 3
	firstPost   = firstShip + 2
	coast       = 1.0 / 6 // of the side

	groundPause = 20 * second
	airPause    = 10 * second
	seaPause    = 60 * second
)

func (exercise) meanPause() int64 {
	const fixesPerMinute = firstPlane*(60*second/groundPause) +
		(firstShip-firstPlane)*(60*second/airPause) + (firstPost-firstShip)*(60*second/seaPause)
	return forceSize * 60 * second / fixesPerMinute
}

func (exercise) appendTrack(fixes []trace.Fix, w *Workload, entity int, random *rand.Rand) []trace.Fix {
	switch role := entity % forceSize; {
	case role < firstPlane:
		// The members of a platoon draw the same route.
		platoon := rand.New(rand.NewPCG(mix(w.Seed), ^mix(uint64(entity-role%platoonSize))))
		return appendMarch(fixes, w, role%platoonSize, platoon)
	case role < firstShip:
		return appendOrbit(fixes, w, random)
	case role < firstPost:
		return appendPatrol(fixes, w, random)
	}
	station := inland(w, random)
	return append(fixes, w.place(0, station.x, station.y))
}

// appendMarch moves one vehicle of a wedge from objective to objective, with a halt at each.
func appendMarch(fixes []trace.Fix, w *Workload, rank int, route *rand.Rand) []trace.Fix {
	const spacing = 100 // metres
	row := float64((rank + 1) / 2)
	flank := row * float64(1-rank%2*2)
	stride := uniform(route, 4, 9) * groundPause / second
	leader, objective, haltUntil := inland(w, route), inland(w, route), int64(0)
	heading, _ := leader.towards(objective)
	for at := int64(0); at <= w.Duration; at += groundPause {
		if at < haltUntil {
			continue
		}
		p := leader.plus(heading, -row*spacing).plus(vector{heading.y, -heading.x}, flank*spacing)
		fixes = append(fixes, w.place(at, p.x, p.y))
		var distance float64
		if heading, distance = leader.towards(objective); distance < stride {
			objective, haltUntil = inland(w, route), at+int64(uniform(route, 120, 600))*second
		}
		leader = leader.plus(heading, min(stride, distance))
	}
	return fixes
}

// appendOrbit flies circles at a fixed height.
func appendOrbit(fixes []trace.Fix, w *Workload, random *rand.Rand) []trace.Fix {
	centre := vector{uniform(random, 0.25, 0.75) * w.Side, uniform(random, 0.25, 0.75) * w.Side}
	radius, speed := uniform(random, 0.06, 0.2)*w.Side, uniform(random, 40, 120)
	phase, height := uniform(random, 0, 2*math.Pi), math.Round(uniform(random, 500, 5_000))
	for at := int64(0); at <= w.Duration; at += airPause {
		sin, cos := math.Sincos(phase + speed*float64(at/second)/radius)
		p := centre.plus(vector{cos, sin}, radius)
		f := w.place(at, p.x, p.y)
		f.Z = height
		fixes = append(fixes, f)
	}
	return fixes
}

// appendPatrol sails up and down the coast.
func appendPatrol(fixes []trace.Fix, w *Workload, random *rand.Rand) []trace.Fix {
	x, from, speed := uniform(random, 0.1, 0.8)*coast*w.Side, uniform(random, 0, 2*w.Side), uniform(random, 1, 3)
	for at := int64(0); at <= w.Duration; at += seaPause {
		fixes = append(fixes, w.place(at, x, math.Abs(math.Remainder(from+speed*float64(at/second), 2*w.Side))))
	}
	return fixes
}

func inland(w *Workload, random *rand.Rand) vector {
	return vector{uniform(random, coast+0.02, 0.98) * w.Side, uniform(random, 0.02, 0.98) * w.Side}
}

func uniform(random *rand.Rand, lo, hi float64) float64 { return lo + (hi-lo)*random.Float64() }

type vector struct{ x, y float64 }

func (v vector) plus(direction vector, length float64) vector {
	return vector{v.x + direction.x*length, v.y + direction.y*length}
}

// towards returns the unit vector from v to goal, and the distance.
func (v vector) towards(goal vector) (vector, float64) {
	distance := math.Hypot(goal.x-v.x, goal.y-v.y)
	if distance == 0 {
		return vector{0, 1}, 0
	}
	return vector{(goal.x - v.x) / distance, (goal.y - v.y) / distance}, distance
}
