package proofs

import (
	"slices"
	"strconv"
	"strings"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/internal/engine/groups"
	"github.com/sddm/sddm/internal/engine/router"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

// A routerRig drives the production router as a gateway does, and is its outlet. A subscriber's place in
// subscribers is its federate and its slot. Each wants an attribute of its own, and every update has them all.
//
// A router sees only what is final: updates come in order of time, and no update region changes at or before
// the last of them. Subscriptions change at any time from the floor on.
type routerRig struct {
	history
	t            *rapid.T
	floor, final stm.Time

	router    *router.Router
	publisher *router.Publisher
	sources   [regionsEach]exchange.Source
	topic     exchange.Topic
	wants     []exchange.Topic     // by federate
	coverage  []*interest.Coverage // by federate

	updates   []*update
	deferred  []deferredReview
	deferrals int
	twin      *rig // if set, it is given the same calls
}

type deferredReview struct {
	listener router.Address
	patches  []interest.Flip
}

func listenerOf(federate int) router.Address { return router.Address{Federate: federate, Number: 1} }

func newRouterRig(t *rapid.T, cellSide float64) *routerRig {
	d := schema.Declaration{Federates: []schema.Federate{{Name: "publisher"}}}
	d.Dimensions = []schema.Dimension{{Name: "x", Hi: width, Cell: cellSide}, {Name: "y", Hi: height, Cell: cellSide}}
	var names []string
	for federate := range subscribers {
		names = append(names, strconv.Itoa(federate))
		d.Federates = append(d.Federates, schema.Federate{Name: names[federate]})
	}
	d.Objects = []schema.ClassDeclaration{{Name: "Thing", Members: names}}
	s, err := schema.New(d)
	require.NoError(t, err)

	class := s.Class(schema.ClassName{Name: "Thing"})
	r := &routerRig{t: t, final: -1, topic: exchange.Topic{Class: class, Attributes: class.Members}}
	r.router = router.New(s, r, nil)
	r.publisher = r.router.NewPublisher(s.ID("publisher"), nil, 0)
	for federate, name := range names {
		own := stm.SetOf(s.Member(class, name))
		r.wants, r.coverage = append(r.wants, exchange.Topic{Class: class, Attributes: own}), append(r.coverage, interest.NewCoverage(s.Grid, 1))
		r.router.Join(federate)
		require.NoError(t, r.router.Introduce(federate, exchange.Listener{Number: 1, Interest: exchange.Interest{Class: class.Number, Attributes: own}}))
	}
	return r
}

// run is like rig.run. More changes and updates may come while a review is deferred.
func (r *routerRig) run(check func()) {
	t, haste := r.t, rapid.SampledFrom([]stm.Time{1, 1, 3, 6}).Draw(r.t, "haste")
	for range 5 + rapid.IntRange(0, 20).Draw(t, "steps") {
		for range rapid.SampledFrom([]int{1, 1, 2, 5}).Draw(t, "burst") {
			r.apply(r.drawChange())
		}
		r.announce()
		for range rapid.IntRange(0, 3).Draw(t, "updates") {
			r.update(drawRegion(t), max(r.final, r.floor)+rapid.SampledFrom([]stm.Time{1, 0, 1}).Draw(t, "later"))
		}
		if rapid.IntRange(0, 3).Draw(t, "unsettled") == 3 {
			continue
		}
		if r.settle(); check != nil {
			check()
		}
		r.reclaim(r.floor + rapid.SampledFrom([]stm.Time{0, 0, haste}).Draw(t, "reclaim"))
	}
	r.settle()
}

func (r *routerRig) drawChange() change {
	c := drawChange(r.t, r.floor)
	if c.owner == publisher {
		c.at = max(c.at, r.final+1)
	}
	return c
}

func (r *routerRig) apply(c change) {
	if c.owner != publisher {
		before, until := r.at(c.region, c.at)
		r.coverage[slices.Index(subscribers, c.owner)].Move(c.at, until, before.shape(), c.to.shape())
	}
	r.history = append(r.history, c)
	if r.twin != nil {
		r.twin.apply(c)
	}
}

func (r *routerRig) announce() {
	for federate, c := range r.coverage {
		require.NoError(r.t, r.router.Toggle(listenerOf(federate), c.SettleByTile(nil), -1))
	}
	if r.twin != nil {
		r.twin.settle()
	}
}

// settle also sees every deferred review through.
func (r *routerRig) settle() {
	r.announce()
	for len(r.deferred) > 0 {
		review := r.deferred[0]
		r.deferred = r.deferred[1:]
		r.router.Review(review.listener, review.patches, -1)
	}
}

func (r *routerRig) update(number int, at stm.Time) {
	u := &update{region: number, at: at, sent: map[int]string{}}
	passel := exchange.Passel{Message: uint64(len(r.updates)), Topic: &r.topic, Shape: r.placeOf(u).shape(), Source: &r.sources[number]}
	r.updates, r.final = append(r.updates, u), at
	r.router.Route(r.publisher, &exchange.Batch{From: len(subscribers), At: lbts.Moment{Time: at}, Dims: 2, Passels: []exchange.Passel{passel}})
	if r.twin != nil {
		r.twin.update(number, at)
	}
}

func (r *routerRig) reclaim(floor stm.Time) {
	r.floor = floor
	for _, c := range r.coverage {
		c.Reclaim(floor)
	}
	r.router.Reclaim(floor)
	if r.twin != nil {
		r.twin.reclaim(floor)
	}
}

func (h history) placeOf(u *update) place {
	where, _ := h.at(region{publisher, u.region}, u.at)
	return where
}

// copies returns how many a subscriber has got that were not retracted.
func (u *update) copies(subscriber int) int {
	return strings.Count(u.sent[subscriber], "s") - strings.Count(u.sent[subscriber], "r")
}

// listed asks the router whether an update would go to a subscriber, were it routed now.
func (r *routerRig) listed(u *update, federate int) bool {
	return r.router.Wanted(r.publisher, &r.wants[federate], []exchange.Area{{Shape: r.placeOf(u).shape(), Dims: 2}}, u.at)
}

// live returns the updates that have not been reclaimed.
func (r *routerRig) live() []*update {
	return slices.DeleteFunc(slices.Clone(r.updates), func(u *update) bool { return u.at < r.floor })
}

func (r *routerRig) Deliver(deliveries []exchange.Delivery) {
	for _, d := range deliveries {
		what := "s"
		if d.Retracts {
			what = "r"
		}
		for _, pick := range d.Picks {
			r.updates[d.Batch.Passels[pick].Message].sent[subscribers[d.Federate]] += what
		}
	}
}

func (r *routerRig) Defer(listener router.Address, rest []interest.Flip) {
	r.deferred, r.deferrals = append(r.deferred, deferredReview{listener, slices.Clone(rest)}), r.deferrals+1
}

func (r *routerRig) Sight([]int, exchange.Sighting) { r.t.Fatal("a sighting, with no states") }
func (r *routerRig) Invite(int, groups.Key)         { r.t.Fatal("an invitation, with no shared groups") }
func (r *routerRig) Dismiss(int, groups.Key)        { r.t.Fatal("a dismissal, with no shared groups") }
