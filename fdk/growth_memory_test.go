package fdk_test

import "github.com/sddm/sddm/fdk"

// In these models what is alive stays the same, so the heap must not follow the number of ticks.
var memoryCases = []growthCase{
	{"bystander-advance", heapCost, 20000, 10, 2, bystander((*fdk.Federate).Advance)},
	{"bystander-next", heapCost, 20000, 10, 2, bystander((*fdk.Federate).Next)},
	{"birth-objects", heapCost, 10000, 10, 2, shortLivedObjects},
	{"birth-regions", heapCost, 10000, 10, 2, shortLivedObjectsAndRegions},
	{"birth-sends", heapCost, 10000, 10, 2, sendsInShortLivedRegions},
	{"birth-views", heapCost, 10000, 10, 2, shortLivedViews},
	{"retract-timer", heapCost, 10000, 10, 2, retractedTimeouts},
}

// A car is watched, while a third federate with no subscription waits for a distant time. It can subscribe
// only after its grant, and no event can stop it sooner, so nothing need be kept for it.
func bystander(request actorRequest) sceneBuilder {
	return func(s *scene, n int) int {
		s.add(fdk.Member{}, func(a actor) { a.updateEachTick(n, a.parkedCar(0)) })
		s.addWatcher(fdk.Member{}, wholeField, n)
		s.add(fdk.Member{}, func(a actor) { a.ask(request, distant) })
		return n
	}
}

// passThrough has a new car in a region for one tick.
func (a actor) passThrough(t fdk.Time, place *fdk.UpdateRegion) {
	car := a.car(t, int(t), place)
	got(car.Update(t, carPosition))
	must(car.Release(t + 1))
}

func shortLivedObjects(s *scene, n int) int {
	s.add(fdk.Member{}, func(a actor) {
		place := a.place(0, spot(0))
		a.steps(n, func(t fdk.Time) { a.passThrough(t, place) })
	})
	s.addWatcher(fdk.Member{}, wholeField, n)
	return n
}

func shortLivedObjectsAndRegions(s *scene, n int) int {
	s.add(fdk.Member{}, func(a actor) {
		a.steps(n, func(t fdk.Time) {
			place := a.place(t, spot(t%100))
			a.passThrough(t, place)
			must(place.Release(t + 1))
		})
	})
	s.addWatcher(fdk.Member{}, wholeField, n)
	return n
}

func sendsInShortLivedRegions(s *scene, n int) int {
	s.add(fdk.Member{}, func(a actor) {
		a.steps(n, func(t fdk.Time) {
			place := a.place(t, spot(t%100))
			got(a.Send(t, "Ping", []*fdk.UpdateRegion{place}))
			must(place.Release(t + 1))
		})
	})
	s.addWatcher(fdk.Member{}, wholeField, n)
	return n
}

// One view in a hundred is on the car.
func shortLivedViews(s *scene, n int) int {
	s.add(fdk.Member{}, func(a actor) {
		a.steps(n, func(t fdk.Time) {
			view := a.NewSubscriptionRegion()
			must(view.Set(t, spot(t%100)), a.Subscribe(t, "Car", view, "position"))
			must(a.Unsubscribe(t+1, "Car", view, "position"), view.Release(t+1))
		})
	})
	s.add(fdk.Member{}, func(a actor) { a.updateEachTick(n, a.parkedCar(0)) })
	return (n + 99) / 100
}

// At each tick a federate sends a heartbeat, retracts its timeout, and sends a new one far ahead.
func retractedTimeouts(s *scene, n int) int {
	s.add(fdk.Member{}, func(a actor) {
		timeout := got(a.Send(distant, "Ping", nil))
		a.steps(n, func(t fdk.Time) {
			got(a.Send(t, "Ping", nil))
			must(timeout.Retract())
			timeout = got(a.Send(distant+t, "Ping", nil))
		})
	})
	s.addWatcher(fdk.Member{}, wholeField, n)
	return n
}
