package fdk_test

import (
	"time"

	"github.com/sddm/sddm/fdk"
)

// These models have many federates, or ones that go at different speeds.
var peerCases = []growthCase{
	{"federates", cpuCost, 64, 4, 20, ringOfNeighbours},
	{"token-ring", cpuCost, 16, 4, 7, ringWithAToken},
	{"busy-peer", wallCost, 1, 2, 5, waitingThenBusyPeer},
	{"slow-subscriber", heapCost, 4000, 10, 2, slowSubscriber},
}

// Each of n federates updates one car, and watches its neighbour's.
func ringOfNeighbours(s *scene, n int) int {
	for i := range n {
		s.add(fdk.Member{}, func(a actor) {
			a.view(spot((i + 1) % n))
			a.updateEachTick(fewTicks, a.parkedCar(i))
		})
	}
	return n * fewTicks
}

// A token makes a fixed number of hops round n federates that wait in Next.
func ringWithAToken(s *scene, n int) int {
	const hops = 1000
	for i := range n {
		s.add(fdk.Member{}, func(a actor) {
			a.view(spot(i))
			onward := []*fdk.UpdateRegion{a.place(0, spot((i+1)%n))}
			if i == 0 {
				got(a.Send(1, "Ping", onward))
			}
			must(a.Handle(a.ctx, hops, func(e fdk.Event) error {
				s.events.Add(1)
				return errorOf(a.Send(e.At+1, "Ping", onward))
			}))
		})
	}
	return hops
}

// Each move of a viewer must be answered for a peer that is far ahead. At size 1 that peer waits in Advance.
// At size 2 it stays in its model, and makes no call until the viewer has finished.
func waitingThenBusyPeer(s *scene, n int) int {
	const moves, spots = 300, 10
	s.add(fdk.Member{}, func(a actor) { a.circle(spots, moves) })
	s.add(fdk.Member{Lookahead: distant}, func(a actor) {
		car := a.parkedCar(0)
		for t := fdk.Time(0); t < moves; t += spots {
			got(car.Update(t, carPosition))
		}
		a.advance(0)
		if n == 1 {
			a.advance(distant)
		}
	})
	return moves / spots
}

// A publisher sends 4 KiB at each of n ticks, to a subscriber that is slow and has a long lookahead.
func slowSubscriber(s *scene, n int) int {
	s.add(fdk.Member{}, func(a actor) {
		car, picture := a.parkedCar(0), fdk.Value{Name: "position", Data: make([]byte, 4096)}
		a.steps(n, func(t fdk.Time) { got(car.Update(t, picture)) })
	})
	s.add(fdk.Member{Lookahead: distant}, func(a actor) {
		a.view(wholeField)
		a.steps(n, func(t fdk.Time) {
			if t%20 == 0 {
				time.Sleep(time.Millisecond)
			}
		})
	})
	return n
}
