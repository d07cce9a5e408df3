package fdk_test

import (
	"math/rand/v2"

	"github.com/sddm/sddm/fdk"
)

// These models make n calls ahead of time, or out of order.
var scheduleCases = []growthCase{
	{"preload", cpuCost, 1500, 4, 7, scheduledUpdates},
	{"run-ahead", cpuCost, 1500, 4, 7, publisherRunsAhead},
	{"route-reverse", cpuCost, 10000, 4, 7, scheduledRoute(lastFirst)},
	{"route-random", cpuCost, 10000, 4, 7, scheduledRoute(shuffled)},
	{"view-reverse", cpuCost, 10000, 4, 7, scheduledView(lastFirst)},
	{"view-random", cpuCost, 10000, 4, 7, scheduledView(shuffled)},
	{"subscribe-reverse", cpuCost, 500, 4, 7, scheduledSubscriptions},
	{"scope-route", cpuCost, 500, 4, 7, scheduledRouteInScope},
}

func shuffled(n int) []int { return rand.New(rand.NewPCG(1, 2)).Perm(n) }

func lastFirst(n int) (ticks []int) {
	for t := range n {
		ticks = append(ticks, n-1-t)
	}
	return ticks
}

// updateAhead schedules an update for each of n ticks, and asks for the last.
func (a actor) updateAhead(n int, car *fdk.Object) {
	for t := range fdk.Time(n) {
		got(car.Update(t, carPosition))
	}
	a.advance(fdk.Time(n - 1))
}

// A view is on a car at even ticks, all of whose updates are scheduled at once.
func scheduledUpdates(s *scene, n int) int {
	s.add(fdk.Member{}, func(a actor) { a.circle(2, n) })
	s.add(fdk.Member{}, func(a actor) { a.updateAhead(n, a.parkedCar(0)) })
	return (n + 1) / 2
}

// Here it is the viewer's lookahead that lets the publisher get ahead.
func publisherRunsAhead(s *scene, n int) int {
	s.add(fdk.Member{Lookahead: distant}, func(a actor) { a.circle(2, n) })
	s.add(fdk.Member{}, func(a actor) { a.updateEachTick(n, a.parkedCar(0)) })
	return (n + 1) / 2
}

// A car drives round 100 spots, of which the first is watched.
func scheduledRoute(order func(n int) []int) sceneBuilder {
	return func(s *scene, n int) int {
		s.add(fdk.Member{}, func(a actor) {
			place := a.NewUpdateRegion()
			for _, t := range order(n) {
				must(place.Set(fdk.Time(t), spot(t%100)))
			}
			a.updateAhead(n, a.car(0, 0, place))
		})
		s.add(fdk.Member{}, func(a actor) {
			a.view(spot(0))
			a.advance(fdk.Time(n - 1))
		})
		return (n + 99) / 100
	}
}

// A view goes round 100 spots, of which the first holds a car.
func scheduledView(order func(n int) []int) sceneBuilder {
	return func(s *scene, n int) int {
		s.add(fdk.Member{}, func(a actor) {
			view := a.view()
			for _, t := range order(n) {
				must(view.Set(fdk.Time(t), spot(t%100)))
			}
			a.advance(fdk.Time(n - 1))
		})
		s.add(fdk.Member{}, func(a actor) { a.updateAhead(n, a.parkedCar(0)) })
		return (n + 99) / 100
	}
}

// A subscription holds at even ticks, and is scheduled last first.
func scheduledSubscriptions(s *scene, n int) int {
	s.add(fdk.Member{}, func(a actor) {
		view := a.view(spot(0))
		for _, t := range lastFirst(n) {
			if t%2 == 0 {
				must(a.Subscribe(fdk.Time(t), "Car", view, "position"))
			} else {
				must(a.Unsubscribe(fdk.Time(t), "Car", view, "position"))
			}
		}
		a.advance(fdk.Time(n - 1))
	})
	s.add(fdk.Member{}, func(a actor) { a.updateAhead(n, a.parkedCar(0)) })
	return (n + 1) / 2
}

// A car goes round four spots and a view round two, so it enters at ticks 0, 4, ... and leaves at 2, 6, ...
func scheduledRouteInScope(s *scene, n int) int {
	s.add(fdk.Member{ScopeEvents: true}, func(a actor) { a.circle(2, n) })
	s.add(fdk.Member{}, func(a actor) {
		place := a.NewUpdateRegion()
		a.car(0, 0, place)
		for t := range fdk.Time(n) {
			must(place.Set(t, spot(t%4)))
		}
		a.idle(n)
	})
	return (n + 1) / 2
}
