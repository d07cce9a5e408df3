package replay

import (
	"cmp"
	"encoding/binary"
	"math"
	"strconv"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/fdk/reckon"
	"github.com/sddm/sddm/workloads/trace"
)

const never = math.MaxInt64

// A model makes the calls of one federate. It has made just those stamped before horizon.
type model struct {
	plan     *Plan
	f        *fdk.Federate
	team     float64
	entities []entity
	// publishers has one for each entity with dead reckoning, and is otherwise nil.
	publishers []reckon.Publisher[reckon.FirstOrder]

	horizon int64
	moves   schedule
	instant int64 // of the next update, or never
	updates int64

	extent  fdk.Extent
	payload []byte
	read    uint64 // of no use, but that it keeps the compiler from leaving readAhead out
}

type entity struct {
	object       *fdk.Object // nil until it first exists
	update       *fdk.UpdateRegion
	subscription *fdk.SubscriptionRegion
	x, y, z      float64
	track        int32
	present      bool
}

// newModel returns a model whose next calls are those stamped from horizon on.
func newModel(p *Plan, f *fdk.Federate, number int, tracks []int32, horizon int64) *model {
	m := &model{plan: p, f: f, team: p.team(number), entities: make([]entity, len(tracks)), horizon: horizon}
	m.moves, m.instant = newSchedule(p, tracks, horizon), p.instantFrom(horizon)
	for i, track := range tracks {
		m.entities[i].track = track
	}
	if p.Reckon {
		policy := &reckon.Policy{Attribute: positionAttribute, Threshold: p.Threshold, Error: reckon.GroundDistance}
		m.publishers = make([]reckon.Publisher[reckon.FirstOrder], len(tracks))
		for i := range m.publishers {
			m.publishers[i].Policy = policy
		}
	}
	return m
}

// nextCall returns the stamp of the next call, or never.
func (m *model) nextCall() int64 { return min(m.moves.next(), m.instant) }

// callUntil makes the calls stamped before a time.
func (m *model) callUntil(horizon int64) (err error) {
	for err == nil && m.nextCall() < horizon {
		if m.moves.next() <= m.instant {
			m.readAhead()
			err = m.move(m.moves.take())
		} else {
			err = m.updateAll()
		}
	}
	m.horizon = horizon
	return err
}

// readAhead now and then reads the entities that are about to move. They come in no order, so in a large replay
// each is a cache miss, and here those overlap.
func (m *model) readAhead() {
	const atOnce, fewEntities = 16, 1024
	if upcoming := m.moves.moves; len(upcoming)%atOnce == 0 && len(m.entities) > fewEntities {
		for i := range atOnce {
			e := &m.entities[upcoming[i].entity]
			m.read += e.update.ID() + e.subscription.ID()
		}
	}
}

func (m *model) updateAll() error {
	at := m.instant
	m.instant = m.plan.instantFrom(at + 1)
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
	if m.publishers != nil {
		return m.reckon(e, &m.publishers[entity], at)
	}
	m.updates++
	m.payload = appendPosition(m.payload[:0], e.x, e.y, e.z)
	_, err := e.object.Update(fdk.Time(at), fdk.Value{Name: positionAttribute, Data: m.payload})
	return err
}

func (m *model) reckon(e *entity, publisher *reckon.Publisher[reckon.FirstOrder], at int64) error {
	track := &m.plan.Tracks[e.track]
	publisher.Object = e.object
	if m.plan.beginsLife(track, at) {
		publisher.Last = nil
	}
	sent, err := publisher.Update(fdk.Time(at), m.plan.motion(track, at))
	if sent {
		m.updates++
	}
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
	if e.object == nil {
		if err := m.register(e, stamp); err != nil {
			return err
		}
	}
	e.present, e.x, e.y, e.z = true, to.X, to.Y, to.Z
	if err := e.update.Set(stamp, m.square(e, m.plan.body(), m.team)); err != nil {
		return err
	}
	return e.subscription.Set(stamp, m.square(e, m.plan.sight(), 1-m.team))
}

func (e *entity) name() string { return strconv.Itoa(int(e.track)) }

func (m *model) register(e *entity, at fdk.Time) (err error) {
	if e.object, err = m.f.Register(at, entityClass, e.name()); err != nil {
		return err
	}
	e.update, e.subscription = m.f.NewUpdateRegion(), m.f.NewSubscriptionRegion()
	if err := e.object.Associate(at, e.update, positionAttribute); err != nil {
		return err
	}
	if m.plan.Every > 1 {
		return m.f.SubscribeFiltered(at, entityClass, e.subscription, fdk.Filter{Every: m.plan.Every}, positionAttribute)
	}
	return m.f.Subscribe(at, entityClass, e.subscription, positionAttribute)
}

// square returns an extent that is valid until the next call.
func (m *model) square(e *entity, reach, team float64) fdk.Extent {
	m.extent = append(m.extent[:0], fdk.Range{Lo: e.x - reach, Hi: e.x + reach}, fdk.Range{Lo: e.y - reach, Hi: e.y + reach})
	if m.plan.Teams {
		m.extent = append(m.extent, fdk.Range{Lo: team, Hi: team})
	}
	return m.extent
}
