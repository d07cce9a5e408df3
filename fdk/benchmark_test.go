package fdk_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/fdk"
)

// wander moves things that publish in, and watch, a box about themselves. One box in a hundred is as
// large as the world.
func wander(things, steps int, side float64, seed uint64) fdk.Model {
	return func(ctx context.Context, f *fdk.Federate) (err error) {
		random := rand.New(rand.NewPCG(seed, 0))
		objects, places, views := make([]*fdk.Object, things), make([]*fdk.UpdateRegion, things), make([]*fdk.SubscriptionRegion, things)
		for i := 0; i < things && err == nil; i++ {
			places[i], views[i] = f.NewUpdateRegion(), f.NewSubscriptionRegion()
			objects[i], err = f.Register(0, "Thing", fmt.Sprint(i))
			err = errors.Join(err, objects[i].Associate(0, places[i], "state"), f.Subscribe(0, "Thing", views[i], "state"))
		}
		for now := fdk.Time(0); now < fdk.Time(steps) && err == nil; now++ {
			for i := 0; i < things && err == nil; i++ {
				reach := 0.5
				if i%100 == 0 {
					reach = side / 2
				}
				box := fdk.Around(reach, side*random.Float64(), side*random.Float64())
				_, err = objects[i].Update(now, fdk.Value{Name: "state"})
				err = errors.Join(err, places[i].Set(now, box), views[i].Set(now, box))
			}
			if err == nil {
				_, err = f.Advance(ctx, now)
			}
		}
		return err
	}
}

// The cost of an update should hardly depend on how many regions there are.
func BenchmarkTinyAndWorldSizedRegions(b *testing.B) {
	const federates, steps = 4, 10
	for _, things := range []int{1000, 10_000, 100_000} {
		b.Run(fmt.Sprint(things), func(b *testing.B) {
			side := 4 * math.Sqrt(float64(things))
			federation := fdk.Federation{
				Dimensions: []fdk.Dimension{{Name: "x", Hi: side, Cell: 1}, {Name: "y", Hi: side, Cell: 1}},
				Objects:    []fdk.ObjectClass{{Name: "Thing", Attributes: []string{"state"}}},
			}
			models := map[string]fdk.Model{}
			for i := range federates {
				federation.Members = append(federation.Members, fdk.Member{Name: fmt.Sprint(i), Lookahead: 1})
				models[fmt.Sprint(i)] = wander(things/federates, steps, side, uint64(i))
			}
			for b.Loop() {
				require.NoError(b, fdk.Run(b.Context(), fdk.Local(), federation, models))
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*things*steps), "ns/update")
		})
	}
}
