package hla

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/hla/internal/logical"
	"github.com/sddm/sddm/hla/internal/wire"
	"github.com/sddm/sddm/proofs/oracle"
	"github.com/sddm/sddm/workloads/synthetic"
	"github.com/sddm/sddm/workloads/trace"
)

const (
	second          = int64(fdk.Second)
	replayLookahead = 50 * second
)

// A replay is a workload as HLA federates play it. Bounds are centimetres from a corner that no region
// passes. HLA time is a lookahead ahead of the trace's, so that the first instant is a legal stamp.
type replay struct {
	synthetic.Workload
	tracks []trace.Track
}

func newReplay(t testing.TB, name string, duration int64) *replay {
	w, err := synthetic.Named(name)
	require.NoError(t, err)
	w.Duration = min(w.Duration, duration)
	return &replay{w, w.Trace().Tracks}
}

func (r *replay) body() float64  { return r.Diagonal / math.Sqrt2 / 2 }
func (r *replay) sight() float64 { return r.body() + r.Visibility }

func (r *replay) owner(entity int) int { return entity * r.Federates / r.Entities }

func (r *replay) square(at trace.Fix, reach float64) (square [2]wire.Bounds) {
	for i, centre := range [2]float64{at.X + r.sight() + 1, at.Y + r.sight() + 1} {
		square[i] = wire.Bounds{Lower: uint32(100 * (centre - reach)), Upper: uint32(100 * (centre + reach))}
	}
	return square
}

// A tally counts reflections, and hashes their order.
type tally struct {
	count  int
	digest uint64
}

func (t *tally) add(at int64, entity int) {
	t.count++
	t.digest = (t.digest^uint64(at)<<20^uint64(entity))*0x9e3779b97f4a7c15 + 1
}

func (r *replay) expected() []tally {
	tallies, entities := make([]tally, r.Federates), make([]oracle.Entity, r.Entities)
	ranges := func(at trace.Fix, reach float64) (box []oracle.Range) {
		for _, b := range r.square(at, reach) {
			box = append(box, oracle.Range{Lo: float64(b.Lower), Hi: float64(b.Upper)})
		}
		return box
	}
	for at := int64(0); at <= r.Duration; at += r.Period {
		for i := range entities {
			fix := r.tracks[i].Position(at, trace.Jump)
			entities[i] = oracle.Entity{Federate: r.owner(i), Update: ranges(fix, r.body()), Subscription: ranges(fix, r.sight())}
		}
		for federate, seen := range oracle.Instant(entities, r.Federates) {
			for _, entity := range seen {
				tallies[federate].add(at, entity)
			}
		}
	}
	return tallies
}

// A player is one client of a replay.
type player struct {
	*actor
	*replay
	entities []entity
	tally
}

type entity struct {
	number      int
	object      handle
	body, sight placed
}

type placed struct {
	region handle
	square [2]wire.Bounds
}

func (r *replay) join(w *world, federate int) *player {
	p := &player{actor: w.join(strconv.Itoa(1000 + federate)), replay: r}
	p.regulate(float64(replayLookahead))
	p.constrain()
	p.publish(vehicle, position)
	return p
}

func (p *player) addEntity(number int) {
	e := entity{number: number}
	e.body.region, e.sight.region = p.do(wire.CreateRegion, args{Set: set(x, y)}).Region, p.do(wire.CreateRegion, args{Set: set(x, y)}).Region
	p.place(&e, &e.body, 0, p.body())
	p.place(&e, &e.sight, 0, p.sight())
	e.object = p.do(wire.RegisterObjectInstanceWithRegions, args{Class: vehicle, Pairs: pair(e.body.region, position)}).Object
	p.Post(wire.SubscribeObjectClassAttributesWithRegions, &args{Class: vehicle, Pairs: pair(e.sight.region, position), Flag: true})
	p.entities = append(p.entities, e)
}

func (p *player) place(e *entity, r *placed, at int64, reach float64) {
	square := p.square(p.tracks[e.number].Position(at, trace.Jump), reach)
	if square != r.square {
		r.square = square
		p.Post(wire.SetRangeBounds, &args{Region: r.region, Dimension: x, Bounds: square[0]})
		p.Post(wire.SetRangeBounds, &args{Region: r.region, Dimension: y, Bounds: square[1]})
		p.Post(wire.CommitRegionModifications, &args{Set: set(r.region)})
	}
}

// play makes each call as late as it can, so that subscriptions race with the others' updates.
func (p *player) play() error {
	now := int64(0)
	p.Handle = func(kind wire.Callback, a *args) {
		switch kind {
		case wire.ReflectAttributeValuesWithTime:
			p.add(a.Time.Bits-replayLookahead, int(fdk.Value{Data: a.Values[0].Data}.Float(2)))
		case wire.TimeAdvanceGrant:
			now = a.Time.Bits
		}
	}
	for now < p.Duration+replayLookahead {
		nextDue := (now - replayLookahead + p.Period) / p.Period * p.Period // the first instant that it has yet to receive
		for i := range p.entities {
			e := &p.entities[i]
			p.place(e, &e.sight, max(nextDue, 0), p.sight())
			if now <= p.Duration {
				p.place(e, &e.body, now, p.body())
				at := p.tracks[e.number].Position(now, trace.Jump)
				data := fdk.Floats("", at.X, at.Y, float64(e.number)).Data
				p.Post(wire.UpdateAttributeValuesWithTime, &args{Object: e.object, Values: []wire.Value{{Member: position, Data: data}}, Time: p.at(float64(now + replayLookahead))})
			}
		}
		goal := now + p.Period
		p.Post(wire.TimeAdvanceRequest, &args{Time: p.at(float64(goal))})
		if err := p.Until(func() bool { return now == goal }); err != nil {
			return err
		}
	}
	_, err := p.Call(wire.ResignFederationExecution, args{})
	return err
}

// run goes from starting the server to stopping it.
func (r *replay) run(t testing.TB) (tallies []tally) {
	bound := strconv.Itoa(int(100 * (r.Side + 2*r.sight() + 2)))
	w := serve(t, Config{}, defaultLimits()).create("replay", logical.Integer, strings.ReplaceAll(worldFOM, ">100<", ">"+bound+"<"))
	defer w.server.Close()
	var players []*player
	for federate := range r.Federates {
		players = append(players, r.join(w, federate))
	}
	for number := range r.Entities {
		players[r.owner(number)].addEntity(number)
	}
	var running errgroup.Group
	for _, p := range players {
		running.Go(p.play)
	}
	require.NoError(t, running.Wait())
	for _, p := range players {
		tallies = append(tallies, p.tally)
	}
	return tallies
}

func TestAReplayGivesTheOraclesReflections(t *testing.T) {
	for name, duration := range map[string]int64{"thesis-medium": 2000 * second, "churn": 150 * second} {
		r := newReplay(t, name, duration)
		want := r.expected()
		assert.Greater(t, want[0].count, 100)
		assert.Equal(t, want, r.run(t), name)
	}
}
