package replay

import (
	"math"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/fdk/reckon"
	"github.com/sddm/sddm/workloads/trace"
)

const motionBytes = 2 * positionBytes // a position and a velocity

func vector(f trace.Fix) reckon.Vector { return reckon.Vector{f.X, f.Y, f.Z} }

// beginsLife reports whether an update instant, at which the entity exists, is the first of a life.
func (p *Plan) beginsLife(t *trace.Track, at int64) bool {
	return at == 0 || t.Life != nil && t.Life[spanFrom(t.Life, at+1)].From > at-p.Period
}

// motion returns an entity's position and velocity at an update instant at which it exists.
func (p *Plan) motion(t *trace.Track, at int64) reckon.FirstOrder {
	m := reckon.FirstOrder{Position: vector(t.Position(at, p.Motion))}
	if p.beginsLife(t, at) {
		return m
	}
	for axis, before := range vector(t.Position(at-p.Period, p.Motion)) {
		m.Velocity[axis] = (m.Position[axis] - before) / fdk.InSeconds(fdk.Time(p.Period))
	}
	return m
}

// An accuracy sums up where a federate reckoned the entities in its scope to be.
type accuracy struct {
	MaxError float64
	// Sum hashes each instant, entity and position reckoned, in any order. The digest leaves out
	// retained values, and this lets Verify check them.
	Sum uint64
}

func (a *accuracy) add(at int64, entity int, reckoned, actual reckon.Vector) {
	// A comparison, and not max, so that an overflow cannot leave a number that JSON lacks.
	if distance := reckon.GroundDistance(reckoned, actual); distance > a.MaxError {
		a.MaxError = min(distance, math.MaxFloat64)
	}
	hash := uint64(at)
	for _, word := range [...]uint64{uint64(entity), math.Float64bits(reckoned[0]), math.Float64bits(reckoned[1])} {
		hash = (hash ^ hash>>29 ^ word) * 0x9e3779b97f4a7c15
	}
	a.Sum += hash
}

// A picture is a federate's dead reckoning of the entities in its scope. Its accuracy covers every
// update instant before next.
type picture struct {
	plan     *Plan
	receiver *reckon.Receiver[reckon.FirstOrder]
	next     int64
	accuracy accuracy
}

func newPicture(p *Plan) *picture {
	return &picture{plan: p, receiver: reckon.NewReceiver[reckon.FirstOrder](positionAttribute)}
}

func (c *picture) observe(e *fdk.Event) error {
	c.measureBefore(int64(e.At))
	return c.receiver.Observe(*e)
}

// measureBefore needs all events before a time to have been observed, and none after.
func (c *picture) measureBefore(time int64) {
	for ; c.next < time; c.next += c.plan.Period {
		for name, report := range c.receiver.All() {
			entity := numberNamed(name.Object)
			actual := c.plan.Tracks[entity].Position(c.next, c.plan.Motion)
			c.accuracy.add(c.next, entity, report.Position(fdk.Time(c.next)), vector(actual))
		}
	}
}
