package replay

import (
	"cmp"
	"context"
	"encoding/binary"
	"math"
	"strconv"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/workloads/trace"
)

const never = math.MaxInt64

// A model is the simulation that one federate runs.
type model struct {
	plan     *Plan
	number   int
	entities []entity
	moves    schedule
	instant  int64 // of the next update

	f       *fdk.Federate
	extent  fdk.Extent
	payload []byte
}

type entity struct {
	object       *fdk.Object // nil until it first exists
	update       *fdk.UpdateRegion
	subscription *fdk.SubscriptionRegion
	x, y, z      float64
	track        int32
	present      bool
}

func newModel(p *Plan, number int, tracks []int32) *model {
	m := &model{plan: p, number: number, entities: make([]entity, len(tracks)), moves: newSchedule(p, tracks, 0)}
	for i, track := range tracks {
		m.entities[i].track = track
	}
	return m
}

// nextCall returns the stamp of the next call, or never.
func (m *model) nextCall() int64 { return min(m.moves.next(), m.instant) }

// run makes each call as late as a live model could, so that region changes race with other
// federates' updates.
func (m *model) run(ctx context.Context, f *fdk.Federate, receive func(now int64, events []fdk.Event) error) error {
	m.f = f
	lookahead := m.plan.Lookahead
	for horizon := lookahead; ; {
		for m.nextCall() < horizon {
			if err := m.call(); err != nil {
				return err
			}
		}
		now := min(m.nextCall()-lookahead, m.plan.Duration)
		events, err := f.Advance(ctx, fdk.Time(now))
		if err != nil {
			return err
		}
		if err := receive(now, events); err != nil || now == m.plan.Duration {
			return err
		}
		horizon = now + 2*lookahead
	}
}

func (m *model) call() error {
	if m.moves.next() <= m.instant {
		return m.move(m.moves.take())
	}
	at := m.instant
	if m.instant += m.plan.Period; m.instant > m.plan.Duration {
		m.instant = never
	}
	for i := range m.entities {
		if m.entities[i].present {
			if err := m.update(int32(i), at); err != nil {
				return err
			}
		}
	}
	return nil
}

func (m *model) update(entity int32, at int64) error {
	e := &m.entities[entity]
	if m.plan.Motion == trace.Linear {
		if err := m.move(&move{m.plan.Tracks[e.track].Position(at, trace.Linear), entity, true}); err != nil {
			return err
		}
	}
	m.payload = appendPosition(m.payload[:0], e.x, e.y, e.z)
	_, err := e.object.Update(fdk.Time(at), fdk.Value{Name: positionAttribute, Data: m.payload})
	return err
}

func appendPosition(b []byte, x, y, z float64) []byte {
	b = binary.LittleEndian.AppendUint64(b, math.Float64bits(x))
	b = binary.LittleEndian.AppendUint64(b, math.Float64bits(y))
	return binary.LittleEndian.AppendUint64(b, math.Float64bits(z))
}

func (m *model) move(to *move) error {
	e, stamp := &m.entities[to.entity], fdk.Time(to.At)
	if !to.exists {
		if !e.present {
			return nil
		}
		e.present = false
		return cmp.Or(e.update.Set(stamp), e.subscription.Set(stamp))
	}
	if e.present = true; e.object == nil {
		if err := m.register(e, stamp); err != nil {
			return err
		}
	}
	e.x, e.y, e.z = to.X, to.Y, to.Z
	team := m.plan.team(m.number)
	if err := e.update.Set(stamp, m.square(e, m.plan.body(), team)); err != nil {
		return err
	}
	return e.subscription.Set(stamp, m.square(e, m.plan.sight(), 1-team))
}

func (m *model) register(e *entity, at fdk.Time) (err error) {
	if e.object, err = m.f.Register(at, entityClass, strconv.Itoa(int(e.track))); err != nil {
		return err
	}
	e.update, e.subscription = m.f.NewUpdateRegion(), m.f.NewSubscriptionRegion()
	return cmp.Or(
		e.object.Associate(at, e.update, positionAttribute),
		m.f.Subscribe(at, entityClass, e.subscription, positionAttribute),
	)
}

// entityNamed returns the place among the tracks that an object's name gives, or -1. It runs for every
// delivery, where strconv.Atoi shows in profiles.
func entityNamed(name string) (entity int) {
	if name == "" || len(name) > 9 {
		return -1
	}
	for i := range len(name) {
		digit := name[i] - '0'
		if digit > 9 {
			return -1
		}
		entity = 10*entity + int(digit)
	}
	return entity
}

// square returns an extent that is valid until the next call.
func (m *model) square(e *entity, reach, team float64) fdk.Extent {
	m.extent = append(m.extent[:0], fdk.Range{Lo: e.x - reach, Hi: e.x + reach}, fdk.Range{Lo: e.y - reach, Hi: e.y + reach})
	if m.plan.Teams {
		m.extent = append(m.extent, fdk.Range{Lo: team, Hi: team})
	}
	return m.extent
}
