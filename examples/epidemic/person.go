package main

import "math/rand/v2"

const (
	contactRadius  = 6
	longestStride  = 8 // in a day, along each axis
	infectiousDays = 10
	riskPerContact = 0.4
	firstCarriers  = 5
)

type place struct{ x, y int }

func (p place) near(q place) bool {
	dx, dy := p.x-q.x, p.y-q.y
	return dx*dx+dy*dy < contactRadius*contactRadius
}

// A person draws on random numbers of their own, so it does not matter who else shares their federate.
type person struct {
	place
	id     int
	random *rand.Rand
}

func newPerson(s study, id int) person {
	random := rand.New(rand.NewPCG(s.seed, uint64(id)))
	return person{place{random.IntN(s.townSide), random.IntN(s.townSide)}, id, random}
}

func (p *person) wander(townSide int) {
	stride := func(from int) int {
		return (from + p.random.IntN(2*longestStride+1) - longestStride + townSide) % townSide
	}
	p.place = place{stride(p.x), stride(p.y)}
}

// catches draws once for each contact. Only their number counts, since their order depends on which
// carriers are local.
func (p *person) catches(carriers []place) (caught bool) {
	for _, carrier := range carriers {
		if p.near(carrier) && p.random.Float64() < riskPerContact {
			caught = true
		}
	}
	return caught
}
