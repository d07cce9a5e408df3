// Flock is boids that are shared among federates by area, and migrate between them.
//
// The flock is the same however many federates there are:
//
//	go run ./examples/flock -federates 64
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/sddm/sddm/fdk"
)

// Places and velocities are complex numbers: x + yi. A tick is one step.
const (
	side = 400.0 // of the square that the boids keep to

	sight, elbowRoom = 20.0, 5.0
	slowest, fastest = 1.5, 3.0

	// How hard a boid steers for each of its aims.
	cohesion, alignment, separation, homing = 0.01, 0.1, 0.05, 0.3
)

type boid struct {
	id              int
	place, velocity complex128
}

// hatch scatters boids over the square, flying in all directions.
func hatch(n int) []boid {
	random, boids := rand.New(rand.NewPCG(1, 1)), make([]boid, n)
	for id := range boids {
		place := complex(side*random.Float64(), side*random.Float64())
		boids[id] = boid{id, place, withinLimits(complex(random.NormFloat64(), random.NormFloat64()))}
	}
	return boids
}

// fly returns the boid one step on. Others must hold all in its sight, by id, as sums depend on order.
func (b boid) fly(others []boid) boid {
	var neighbours, towards, along, away complex128
	for _, other := range others {
		offset := other.place - b.place
		if other.id == b.id || !shorter(offset, sight) {
			continue
		}
		neighbours++
		towards += offset
		along += other.velocity - b.velocity
		if shorter(offset, elbowRoom) {
			away -= offset
		}
	}
	if neighbours != 0 {
		b.velocity += (cohesion*towards+alignment*along)/neighbours + separation*away
	}
	b.velocity = withinLimits(b.velocity + homing*complex(inwards(real(b.place)), inwards(imag(b.place))))
	b.place += b.velocity
	return b
}

func shorter(v complex128, length float64) bool {
	return real(v)*real(v)+imag(v)*imag(v) < length*length
}

// inwards is the way back to the square along one axis.
func inwards(x float64) float64 {
	switch {
	case x < 0:
		return 1
	case x > side:
		return -1
	}
	return 0
}

func withinLimits(velocity complex128) complex128 {
	speed, heading := cmplx.Polar(velocity)
	return cmplx.Rect(min(max(speed, slowest), fastest), heading)
}

// agreement is 1 where each boid flies as those in its sight do, and near 0 where they fly at random.
func agreement(boids []boid) float64 {
	var sum, pairs float64
	for _, a := range boids {
		for _, b := range boids[:a.id] {
			if shorter(a.place-b.place, sight) {
				sum += real(a.velocity*cmplx.Conj(b.velocity)) / cmplx.Abs(a.velocity*b.velocity)
				pairs++
			}
		}
	}
	return sum / max(pairs, 1)
}

func (b boid) state() fdk.Value {
	return fdk.Floats("state", real(b.place), imag(b.place), real(b.velocity), imag(b.velocity), float64(b.id))
}

func boidFrom(v fdk.Value) boid {
	return boid{int(v.Float(4)), complex(v.Float(0), v.Float(1)), complex(v.Float(2), v.Float(3))}
}

// A sky is one run. Each federate reads all of start, and writes its own boids into end.
type sky struct {
	*fdk.Areas
	steps      fdk.Time
	start, end []boid
}

func (s sky) keeper(b boid) string { return s.Owner(real(b.place), imag(b.place)) }

// tend flies the boids of one area.
func (s sky) tend(ctx context.Context, f *fdk.Federate) error {
	view, bodies := f.NewSubscriptionRegion(), map[int]fdk.Body{}
	err := errors.Join(view.Set(0, s.Around(f.Name(), sight+1)...), f.Subscribe(0, "Boid", view, "state"), f.SubscribeInteraction(0, "Handover", nil))
	if err != nil {
		return err
	}
	mine := slices.DeleteFunc(slices.Clone(s.start), func(b boid) bool { return s.keeper(b) != f.Name() })
	for t := range s.steps {
		for _, b := range mine {
			if err := s.show(f, t, b, bodies); err != nil {
				return err
			}
		}
		events, err := f.Advance(ctx, t)
		if err != nil {
			return err
		}
		var seen []boid
		mine = slices.DeleteFunc(mine, func(b boid) bool { return s.keeper(b) != f.Name() })
		for _, e := range events {
			if b := boidFrom(e.Value("state")); e.Kind == fdk.Receive {
				mine = append(mine, b)
			} else {
				seen = append(seen, b)
			}
		}
		slices.SortFunc(seen, func(a, b boid) int { return cmp.Compare(a.id, b.id) })
		for i, b := range mine {
			mine[i] = b.fly(seen)
		}
	}
	for _, b := range mine {
		s.end[b.id] = b
	}
	return nil
}

// show publishes a boid. One that has left the area is shown a last time, and handed over.
func (s sky) show(f *fdk.Federate, t fdk.Time, b boid, bodies map[int]fdk.Body) (err error) {
	if _, registered := bodies[b.id]; !registered {
		bodies[b.id], err = f.RegisterBody(t, "Boid", fmt.Sprint("boid ", b.id), "state")
	}
	body := bodies[b.id]
	err = cmp.Or(err, body.Move(t, fdk.Point(real(b.place), imag(b.place)), b.state()))
	if err != nil || s.keeper(b) == f.Name() {
		return err
	}
	delete(bodies, b.id)
	_, err = f.SendTo(t, "Handover", []string{s.keeper(b)}, nil, b.state())
	return errors.Join(err, body.Release(t+1))
}

// simulate returns the boids after some steps.
func simulate(ctx context.Context, t fdk.Transport, boids []boid, steps fdk.Time, federates int) ([]boid, error) {
	square := []fdk.Dimension{{Name: "x", Hi: side, Cell: sight}, {Name: "y", Hi: side, Cell: sight}}
	areas, err := fdk.NewAreas(federates, square...)
	if err != nil {
		return nil, err
	}
	s := sky{areas, steps, boids, make([]boid, len(boids))}
	return s.end, fdk.Run(ctx, t, fdk.Federation{
		Dimensions:   square,
		Objects:      []fdk.ObjectClass{{Name: "Boid", Attributes: []string{"state"}}},
		Interactions: []fdk.InteractionClass{{Name: "Handover", Parameters: []string{"state"}}},
		Members:      areas.Members(fdk.Member{Lookahead: 1, Self: true}),
	}, areas.Models(s.tend))
}

func main() {
	federates := flag.Int("federates", 4, "how many areas there are")
	flag.Parse()
	before := hatch(500)
	after, err := simulate(context.Background(), fdk.Local(), before, 200, *federates)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("neighbours' headings agree by %.1f at first, and by %.1f after 200 steps\n", agreement(before), agreement(after))
}
