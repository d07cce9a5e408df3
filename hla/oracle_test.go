package hla

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/sddm/sddm/hla/internal/fom"
	"github.com/sddm/sddm/hla/internal/logical"
	"github.com/sddm/sddm/hla/internal/wire"
	"github.com/sddm/sddm/internal/script/scenario"
	"github.com/sddm/sddm/proofs/oracle"
)

// A racer makes random calls through HLA, and writes each down as the contract has it. Its script
// counts in half units of HLA time from a start of 1, so that "just after now" is no stamp in use.
type racer struct {
	*actor
	name      string
	random    *rand.Rand
	lookahead int64
	now       int64
	script    []scenario.Call
	seen      []string

	objects, bodies, sights []handle
}

func tickOf(time int64) int64 { return 1 + 2*time }

func (r *racer) note(op scenario.Op, tick int64, c scenario.Call) {
	c.Fed, c.Op, c.Stamp = r.name, op, scenario.At(tick)
	r.script = append(r.script, c)
}

func (r *racer) justAfterNow() int64 { return tickOf(r.now) + 1 }
func (r *racer) earliest() int64     { return tickOf(r.now + r.lookahead) }

func nameOf(h handle) string { return strconv.Itoa(int(h)) }

func pick[T any](random *rand.Rand, from ...T) T { return from[random.IntN(len(from))] }

func (r *racer) place(op scenario.Op, tick int64, region handle, side uint32) {
	var extent scenario.Extent
	for _, d := range set(x, y) {
		lo := r.random.Uint32N(100 - side)
		r.Post(wire.SetRangeBounds, &args{Region: region, Dimension: d, Bounds: wire.Bounds{Lower: lo, Upper: lo + side}})
		extent = append(extent, scenario.Range{Dimension: nameOf(d), Lo: float64(lo), Hi: float64(lo + side)})
	}
	r.Post(wire.CommitRegionModifications, &args{Set: set(region)})
	r.note(op, tick, scenario.Call{Region: nameOf(region), Extents: []scenario.Extent{extent}})
}

func (r *racer) setUp() {
	r.publish(tank, position, fuel)
	r.do(wire.PublishInteractionClass, args{Class: fire})
	for range 3 {
		body, sight := r.do(wire.CreateRegion, args{Set: set(x, y)}).Region, r.do(wire.CreateRegion, args{Set: set(x, y)}).Region
		r.place(scenario.UpdateRegion, r.earliest(), body, 10)
		r.place(scenario.SubscriptionRegion, r.justAfterNow(), sight, 40)
		o := r.do(wire.RegisterObjectInstanceWithRegions, args{Class: tank, Pairs: pair(body, position)}).Object
		r.note(scenario.Register, r.earliest(), scenario.Call{Object: nameOf(o), Class: "Tank"})
		r.note(scenario.Associate, r.earliest(), scenario.Call{Object: nameOf(o), Region: nameOf(body), Attributes: lines(nameOf(position))})
		r.objects, r.bodies, r.sights = append(r.objects, o), append(r.bodies, body), append(r.sights, sight)
	}
}

func (r *racer) act() {
	o, body, sight := pick(r.random, r.objects...), pick(r.random, r.bodies...), pick(r.random, r.sights...)
	attribute, ending := pick(r.random, position, fuel), r.random.IntN(3)/2
	text, at := fmt.Sprintf("%s%d", r.name, len(r.script)), r.now+r.lookahead+r.random.Int64N(10)
	switch r.random.IntN(9) {
	case 0:
		r.place(scenario.UpdateRegion, r.earliest(), body, 10)
	case 1:
		r.place(scenario.SubscriptionRegion, r.justAfterNow(), sight, 40)
	case 2:
		r.Post([]wire.Service{wire.AssociateRegionsForUpdates, wire.UnassociateRegionsForUpdates}[ending], &args{Object: o, Pairs: pair(body, attribute)})
		r.note([]scenario.Op{scenario.Associate, scenario.Unassociate}[ending], r.earliest(),
			scenario.Call{Object: nameOf(o), Region: nameOf(body), Attributes: lines(nameOf(attribute))})
	case 3:
		r.Post([]wire.Service{wire.SubscribeObjectClassAttributesWithRegions, wire.UnsubscribeObjectClassAttributesWithRegions}[ending],
			&args{Class: vehicle, Pairs: pair(sight, attribute)})
		r.note([]scenario.Op{scenario.Subscribe, scenario.Unsubscribe}[ending], r.justAfterNow(),
			scenario.Call{Class: "Vehicle", Region: nameOf(sight), Attributes: lines(nameOf(attribute))})
	case 4:
		r.Post([]wire.Service{wire.SubscribeInteractionClassWithRegions, wire.UnsubscribeInteractionClassWithRegions}[ending], &args{Class: fire, Set: set(sight)})
		r.note([]scenario.Op{scenario.Subscribe, scenario.Unsubscribe}[ending], r.justAfterNow(), scenario.Call{Interaction: "Fire", Region: nameOf(sight)})
	case 5:
		r.Post(wire.SendInteractionWithRegionsAndTime, &args{Class: fire, Values: values(value(what, text)), Set: set(body), Time: r.at(float64(at))})
		r.note(scenario.Send, tickOf(at), scenario.Call{Interaction: "Fire", Regions: lines(nameOf(body)), Values: map[string]string{"what": text}})
	default:
		r.Post(wire.UpdateAttributeValuesWithTime, &args{Object: o, Values: values(value(position, text+"a"), value(fuel, text+"b")), Time: r.at(float64(at))})
		r.note(scenario.Update, tickOf(at), scenario.Call{Object: nameOf(o), Values: map[string]string{nameOf(position): text + "a", nameOf(fuel): text + "b"}})
	}
}

func (r *racer) race(end int64) error {
	granted := false
	r.Handle = func(kind wire.Callback, a *args) {
		var data []string
		for _, v := range a.Values {
			data = append(data, string(v.Data))
		}
		if a.Timed {
			r.seen = append(r.seen, fmt.Sprint(tickOf(int64(r.number(a.Time))), data))
		}
		if kind == wire.TimeAdvanceGrant {
			granted, r.now = true, int64(r.number(a.Time))
		}
	}
	for r.now < end {
		for range r.random.IntN(8) {
			r.act()
		}
		kind, limit := r.random.IntN(2), r.now+1+r.random.Int64N(6)
		granted = false
		r.Post([]wire.Service{wire.TimeAdvanceRequest, wire.NextMessageRequest}[kind], &args{Time: r.at(float64(limit))})
		r.note([]scenario.Op{scenario.Advance, scenario.Next}[kind], tickOf(limit), scenario.Call{})
		if kind == 0 { // and more while the request is under way
			r.now = limit
			r.act()
		}
		if err := r.Until(func() bool { return granted }); err != nil {
			return err
		}
	}
	_, err := r.Call(wire.ResignFederationExecution, resigning(pick(r.random, fom.Divest, fom.Delete)))
	return err
}

func TestRacingRegionsGiveTheOraclesEvents(t *testing.T) {
	server := serve(t, Config{}, defaultLimits())
	for seed := range uint64(24) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel() // and so many federations at once
			w := world{t: t, server: server.server}
			raceOnce(t, w.create(t.Name(), []logical.Type{logical.Integer, logical.Float}[seed%2], worldFOM), seed)
		})
	}
}

func raceOnce(t *testing.T, w *world, seed uint64) {
	script := scenario.Script{Federation: scenario.Federation{
		Dimensions:   []scenario.Dimension{{Name: nameOf(x), Hi: 100}, {Name: nameOf(y), Hi: 100}},
		Classes:      scenario.Hierarchy{{Name: "Vehicle", Members: lines(nameOf(position), nameOf(fuel))}, {Name: "Tank", Parent: "Vehicle"}},
		Interactions: scenario.Hierarchy{{Name: "Fire", Members: lines("what")}},
	}}
	var racers []*racer
	for i, name := range lines("c", "a", "ab", "b") {
		r := &racer{actor: w.join(name), name: name, random: rand.New(rand.NewPCG(seed, uint64(i)))}
		r.lookahead = pick[int64](r.random, 1, 7, 50, 50)
		r.regulate(float64(r.lookahead))
		r.constrain()
		racers = append(racers, r)
		script.Federation.Federates = append(script.Federation.Federates, scenario.Federate{Name: name, Lookahead: 2 * r.lookahead, Start: tickOf(0)})
	}
	for _, r := range racers {
		r.setUp()
	}
	var running errgroup.Group
	for _, r := range racers {
		running.Go(func() error { return r.race(150 + r.random.Int64N(50)) })
	}
	require.NoError(t, running.Wait())
	for _, r := range racers {
		script.Calls = append(script.Calls, r.script...)
	}
	want, messages := map[string][]string{}, 0
	for _, e := range oracle.Run(&script) {
		require.NotEqual(t, scenario.Error, e.Kind, e.Message)
		want[e.Fed] = append(want[e.Fed], fmt.Sprint(e.At, slices.Sorted(maps.Values(e.Values))))
		messages += min(len(e.Values), 1)
	}
	require.Greater(t, messages, 100)
	for _, r := range racers {
		require.Equal(t, want[r.name], r.seen, r.name)
	}
}
