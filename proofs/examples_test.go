package proofs

import (
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sddm/sddm/stm"
)

// These are the worked examples of the thesis's chapter 3, on the production router. The publisher's region
// stays in one place. Figure 3 is about time, and is in package races.

var (
	tank     = place{{span{2, 5}, span{2, 3}}} // three unit cells in a row
	inSight  = place{{span{0, 6}, span{0, 6}}}
	farAway  = place{{span{9, 12}, span{8, 10}}}
	redsView = region{owner: subscribers[0]}
)

func newExample(t *rapid.T) *routerRig {
	r := newRouterRig(t, unitCell)
	r.apply(change{region{owner: publisher}, 0, tank})
	return r
}

// takeInAnyOrder settles after each change.
func (r *routerRig) takeInAnyOrder(changes ...change) {
	for _, c := range rapid.Permutation(changes).Draw(r.t, "order") {
		r.apply(c)
		r.settle()
	}
}

func (r *routerRig) updateAt(stamps ...stm.Time) {
	for _, at := range stamps {
		r.update(0, at)
	}
}

// requireSent checks the sends and retractions of each update to the red tank.
func (r *routerRig) requireSent(want ...string) {
	var got []string
	for _, u := range r.updates {
		got = append(got, u.sent[redsView.owner])
	}
	require.Equal(r.t, want, got)
}

func TestExampleOfFigure2AMissedMessageIsResent(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := newExample(t)
		r.updateAt(3, 6, 9)
		r.requireSent("", "", "")
		r.takeInAnyOrder(change{redsView, 8, farAway})
		r.takeInAnyOrder(change{redsView, 4, inSight})
		r.requireSent("", "s", "")
	})
}

func TestExampleAnExtraMessageIsRetracted(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := newExample(t)
		r.takeInAnyOrder(change{redsView, 0, inSight}, change{redsView, 8, inSight})
		r.updateAt(3, 6, 9)
		r.takeInAnyOrder(change{redsView, 4, farAway})
		r.requireSent("s", "sr", "s")
	})
}

func TestExampleAListHoldsWhileAnyStrengthIsLeft(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r, secondView := newExample(t), region{redsView.owner, 1}
		oneCell, twoCells := place{{span{2, 3}, span{2, 3}}}, place{{span{3, 5}, span{2, 3}}}
		r.takeInAnyOrder(change{redsView, 0, oneCell}, change{secondView, 0, twoCells})
		r.updateAt(1, 2, 3)
		r.takeInAnyOrder(change{secondView, 2, farAway}, change{redsView, 3, farAway})
		r.requireSent("s", "s", "sr")
	})
}

func TestExampleOfFigure6ALateDeleteEndsAtTheNextOperation(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := newExample(t)
		r.takeInAnyOrder(change{redsView, 5, inSight}, change{redsView, 10, farAway},
			change{redsView, 15, inSight}, change{redsView, 25, inSight}, change{redsView, 35, farAway})
		r.updateAt(4, 5, 9, 10, 15, 19, 20, 24, 25, 34, 35)
		r.requireSent("", "s", "s", "", "s", "s", "s", "s", "s", "s", "")
		r.takeInAnyOrder(change{redsView, 20, farAway})
		r.requireSent("", "s", "s", "", "s", "s", "sr", "sr", "s", "s", "")
	})
}
