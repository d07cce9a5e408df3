package fdk_test

import "github.com/sddm/sddm/fdk"

// These models have n of one thing.
var sizeCases = []growthCase{
	{"classes", cpuCost, 250, 4, 7, manyClasses},
	{"scope-convoy", cpuCost, 2000, 4, 7, func(s *scene, n int) int { return carsInAndOutOfScope(s, n, 1) }},
	{"scope-crowd", cpuCost, 2000, 4, 7, func(s *scene, n int) int { return carsInAndOutOfScope(s, n, n) }},
	{"reassociate", cpuCost, 4000, 4, 7, manyAssociations},
	{"attributes", cpuCost, 2000, 4, 7, manyAttributes},
	{"extents", cpuCost, 2000, 4, 7, manyExtents},
}

const fewTicks = 10

// Each class has one object, and is subscribed to in a region of its own.
func manyClasses(s *scene, n int) int {
	for i := range n {
		s.Objects = append(s.Objects, fdk.ObjectClass{Name: numbered(i), Attributes: []string{"position"}})
	}
	s.add(fdk.Member{}, func(a actor) {
		objects := make([]*fdk.Object, n)
		for i := range objects {
			objects[i] = got(a.Register(0, numbered(i), numbered(i)))
			must(objects[i].Associate(0, a.place(0, spot(i)), "position"))
		}
		a.updateEachTick(fewTicks, objects...)
	})
	s.add(fdk.Member{}, func(a actor) {
		for i := range n {
			view := a.NewSubscriptionRegion()
			must(view.Set(0, spot(i)), a.Subscribe(0, numbered(i), view, "position"))
		}
		a.idle(fewTicks)
	})
	return n * fewTicks
}

// The cars share some regions, which all enter a view at even ticks and leave it at odd ones.
func carsInAndOutOfScope(s *scene, cars, regions int) int {
	s.add(fdk.Member{}, func(a actor) {
		places := make([]*fdk.UpdateRegion, regions)
		for i := range places {
			places[i] = a.NewUpdateRegion()
		}
		for i := range cars {
			a.car(0, i, places[i%regions])
		}
		a.steps(fewTicks, func(t fdk.Time) {
			for _, place := range places {
				must(place.Set(t, spot(t%2)))
			}
		})
	})
	s.addWatcher(fdk.Member{ScopeEvents: true}, spot(0), fewTicks)
	return cars * fewTicks
}

// One car is associated with n regions in turn, for a tick each.
func manyAssociations(s *scene, n int) int {
	s.add(fdk.Member{}, func(a actor) {
		car := got(a.Register(0, "Car", "taxi"))
		a.steps(n, func(t fdk.Time) {
			place := a.place(t, spot(t))
			must(car.Associate(t, place, "position"), car.Unassociate(t+1, place, "position"))
			got(car.Update(t, carPosition))
		})
	})
	s.addWatcher(fdk.Member{}, wholeField, n)
	return n
}

// One object is updated whole.
func manyAttributes(s *scene, n int) int {
	names, values := make([]string, n), make([]fdk.Value, n)
	for i := range n {
		names[i], values[i] = numbered(i), fdk.Floats(numbered(i), 1)
	}
	s.Objects = append(s.Objects, fdk.ObjectClass{Name: "Plant", Attributes: names})
	s.add(fdk.Member{}, func(a actor) {
		plant := got(a.Register(0, "Plant", "plant"))
		a.steps(fewTicks, func(t fdk.Time) { got(plant.Update(t, values...)) })
	})
	s.add(fdk.Member{}, func(a actor) {
		must(a.Subscribe(0, "Plant", nil, names...))
		a.idle(fewTicks)
	})
	return fewTicks
}

// One view has a car in each of its extents.
func manyExtents(s *scene, n int) int {
	s.add(fdk.Member{}, func(a actor) {
		cars := make([]*fdk.Object, n)
		for i := range cars {
			cars[i] = a.parkedCar(i)
		}
		a.updateEachTick(fewTicks, cars...)
	})
	s.add(fdk.Member{}, func(a actor) {
		spots := make([]fdk.Extent, n)
		for i := range spots {
			spots[i] = spot(i)
		}
		a.view(spots...)
		a.idle(fewTicks)
	})
	return n * fewTicks
}
