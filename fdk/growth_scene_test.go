package fdk_test

import (
	"context"
	"strconv"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/fdk"
)

const distant fdk.Time = 1 << 40 // long after every model's end

var (
	carPosition = fdk.Floats("position", 1, 2)
	wholeField  = fdk.Extent{{Lo: 0, Hi: 1024}, {Lo: 0, Hi: 1024}}
)

// A scene is a federation with its models. The heap is taken when the first model ends, and the others stay
// in the federation until then.
type scene struct {
	fdk.Federation
	models   map[string]fdk.Model
	expected int
	events   atomic.Int64
	heap     uint64
	measured chan struct{}
}

func newScene(build sceneBuilder, n int) *scene {
	s := &scene{models: map[string]fdk.Model{}, measured: make(chan struct{}), Federation: fdk.Federation{
		Dimensions:   []fdk.Dimension{{Name: "x", Hi: 1024}, {Name: "y", Hi: 1024}},
		Objects:      []fdk.ObjectClass{{Name: "Car", Attributes: []string{"position"}}},
		Interactions: []fdk.InteractionClass{{Name: "Ping"}},
	}}
	s.expected = build(s, n)
	return s
}

// play runs the models, checks their count of events, and returns what they had added to the live heap.
func (s *scene) play(t testing.TB) (heap int64) {
	before := liveHeap()
	require.NoError(t, fdk.Run(t.Context(), fdk.Local(), s.Federation, s.models))
	require.EqualValues(t, s.expected, s.events.Load())
	return int64(s.heap) - int64(before)
}

func (s *scene) add(m fdk.Member, model func(actor)) {
	first := len(s.Members) == 0
	m.Name = numbered(len(s.Members))
	s.Members = append(s.Members, m)
	s.models[m.Name] = func(ctx context.Context, f *fdk.Federate) error {
		model(actor{f, ctx, s})
		if first {
			s.heap = liveHeap()
			close(s.measured)
		}
		select {
		case <-s.measured:
		case <-f.Done():
		}
		return nil
	}
}

// addWatcher adds a federate that subscribes to cars and pings in one place, and steps through n ticks.
func (s *scene) addWatcher(m fdk.Member, where fdk.Extent, n int) {
	s.add(m, func(a actor) {
		a.view(where)
		a.idle(n)
	})
}

// An actor is a federate that counts its events, and panics at an error, which fails the run.
type actor struct {
	*fdk.Federate
	ctx   context.Context
	scene *scene
}

// An actorRequest is Advance or Next.
type actorRequest func(*fdk.Federate, context.Context, fdk.Time) ([]fdk.Event, error)

func (a actor) ask(request actorRequest, to fdk.Time) {
	a.scene.events.Add(int64(len(got(request(a.Federate, a.ctx, to)))))
}

func (a actor) advance(to fdk.Time) { a.ask((*fdk.Federate).Advance, to) }

// steps makes the calls for each of n ticks, then asks for that tick.
func (a actor) steps(n int, calls func(t fdk.Time)) {
	for t := range fdk.Time(n) {
		calls(t)
		a.advance(t)
	}
}

func (a actor) idle(n int) { a.steps(n, func(fdk.Time) {}) }

// updateEachTick updates some objects at each of n ticks.
func (a actor) updateEachTick(n int, objects ...*fdk.Object) {
	a.steps(n, func(t fdk.Time) {
		for _, o := range objects {
			got(o.Update(t, carPosition))
		}
	})
}

// place returns a new update region that has an extent from a time on.
func (a actor) place(at fdk.Time, where fdk.Extent) *fdk.UpdateRegion {
	r := a.NewUpdateRegion()
	must(r.Set(at, where))
	return r
}

// car registers a car that is published in a region.
func (a actor) car(at fdk.Time, number int, r *fdk.UpdateRegion) *fdk.Object {
	car := got(a.Register(at, "Car", numbered(number)))
	must(car.Associate(at, r, "position"))
	return car
}

// parkedCar registers a car that stays at the spot with its number.
func (a actor) parkedCar(number int) *fdk.Object { return a.car(0, number, a.place(0, spot(number))) }

// view returns a new region that is subscribed to cars and pings from time 0.
func (a actor) view(where ...fdk.Extent) *fdk.SubscriptionRegion {
	r := a.NewSubscriptionRegion()
	must(r.Set(0, where...), a.Subscribe(0, "Car", r, "position"), a.SubscribeInteraction(0, "Ping", r))
	return r
}

// circle moves a view round the first few spots, one for each of n ticks.
func (a actor) circle(spots fdk.Time, n int) {
	view := a.view()
	a.steps(n, func(t fdk.Time) { must(view.Set(t, spot(t%spots))) })
}

// spot returns one of 65,536 small boxes, each within a cell of its own.
func spot[I int | fdk.Time](i I) fdk.Extent {
	return fdk.Around(1, float64(i%256*4+2), float64(i/256%256*4+2))
}

func numbered(i int) string { return "n" + strconv.Itoa(i) }

func must(errs ...error) {
	for _, err := range errs {
		if err != nil {
			panic(err)
		}
	}
}

func got[T any](value T, err error) T {
	must(err)
	return value
}
