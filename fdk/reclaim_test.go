package fdk_test

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/fdk"
)

// A convoy drives on for ever through new cells, in lanes that drift in and out of each other's sight.
func convoy(lane int, end fdk.Time, granted func(now fdk.Time)) fdk.Model {
	return func(ctx context.Context, f *fdk.Federate) error {
		place, view := f.NewUpdateRegion(), f.NewSubscriptionRegion()
		truck, err := f.Register(0, "Truck", "truck")
		err = errors.Join(err, truck.Associate(0, place, "position"), f.Subscribe(0, "Truck", view, "position"))
		for now := fdk.Time(-1); now < end && err == nil; now++ {
			at, soon := f.Earliest(), now+1
			y := func(t fdk.Time) float64 { return float64(int(t) * (lane + 1) % 23) }
			_, err = truck.Update(at, fdk.Floats("position", float64(at), y(at)))
			err = errors.Join(err,
				place.Set(at, fdk.Point(float64(at), y(at))),
				view.Set(soon, fdk.Around(5, float64(soon), y(soon))), // late, for the others are ahead
				f.Handle(ctx, soon, func(fdk.Event) error { return nil }))
			granted(soon)
		}
		return err
	}
}

func TestTheLiveHeapDoesNotGrowWithTheLengthOfARun(t *testing.T) {
	const warm, end = 5_000, 30_000
	federation := fdk.Federation{
		Dimensions: []fdk.Dimension{{Name: "x", Hi: end, Cell: 1}, {Name: "y", Hi: 23, Cell: 1}},
		Objects:    []fdk.ObjectClass{{Name: "Truck", Attributes: []string{"position"}}},
	}
	// Tiles are swept now and then, so the heap goes up and down. Its troughs must stay level.
	early, late := uint64(1<<62), uint64(1<<62)
	var first *fdk.Federate
	models := map[string]fdk.Model{}
	for lane := range 3 {
		name := fmt.Sprint(lane)
		federation.Members = append(federation.Members, fdk.Member{Name: name, Lookahead: 10, ScopeEvents: lane == 2})
		models[name] = convoy(lane, end, func(fdk.Time) {})
	}
	models["0"] = func(ctx context.Context, f *fdk.Federate) error {
		first = f
		return convoy(0, end, func(now fdk.Time) {
			if now%250 == 0 && now > warm/2 && now <= warm {
				early = min(early, liveHeap())
			} else if now%250 == 0 && now > end-warm/2 {
				late = min(late, liveHeap())
			}
		})(ctx, f)
	}
	require.NoError(t, fdk.Run(t.Context(), fdk.Local(), federation, models))

	stats := first.Stats()
	require.Positive(t, min(stats.Deliveries, stats.Resends, stats.Retractions, stats.Leaves), "%+v", stats)
	require.Less(t, late, early+4*(end-warm), "it grew by four bytes or more for each tick")
}

func liveHeap() uint64 {
	var memory runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&memory)
	return memory.HeapAlloc
}
