package hla

import (
	"errors"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/hla/internal/fom"
	"github.com/sddm/sddm/hla/internal/logical"
	"github.com/sddm/sddm/hla/internal/wire"
)

// A monkey makes calls at random, most of them wrong, and checks what the standard promises of any
// callback: that it is about a known object, and in time-stamp order if it says so.
type monkey struct {
	*actor
	random      *rand.Rand
	known       map[handle]bool
	now, latest float64
	waiting     bool
	stamped     map[uint64]bool
}

func (m *monkey) join() {
	m.handle = m.do(wire.JoinFederationExecution, args{Federation: m.name}).Federate
	m.known, m.stamped, m.now, m.latest, m.waiting = map[handle]bool{}, map[uint64]bool{}, 0, 0, false
	m.publish(tank, position, fuel, ammo)
	m.do(wire.PublishInteractionClass, args{Class: shell})
	m.subscribe(vehicle, position)
}

func (m *monkey) hear(kind wire.Callback, a *args) {
	switch kind {
	case wire.DiscoverObjectInstance:
		m.known[a.Object] = true
	case wire.TimeAdvanceGrant, wire.TimeRegulationEnabled, wire.TimeConstrainedEnabled:
		require.GreaterOrEqual(m.t, m.number(a.Time), max(m.now, m.latest), "%v", kind)
		m.now, m.waiting = m.number(a.Time), m.waiting && kind != wire.TimeAdvanceGrant
	}
	require.True(m.t, a.Object == 0 || m.known[a.Object], "%v of an unknown object", kind)
	if kind == wire.RemoveObjectInstance || kind == wire.RemoveObjectInstanceWithTime {
		delete(m.known, a.Object)
	}
	if a.ReceivedOrder == wire.TimestampOrder {
		require.GreaterOrEqual(m.t, m.number(a.Time), max(m.now, m.latest), "%v", kind)
		m.latest = m.number(a.Time)
	}
	if kind == wire.ReceiveInteractionWithTime && a.Retraction != 0 {
		require.False(m.t, m.stamped[a.Retraction], "an interaction came twice")
		m.stamped[a.Retraction] = true
	}
}

// recent holds the latest handles that any monkey was given.
type recent struct {
	object, region handle
	retraction     uint64
}

func (m *monkey) call(last *recent) {
	s := wire.Service(int(wire.PublishObjectClassAttributes) + m.random.IntN(int(wire.RequestAttributeValueUpdateWithRegions-wire.PublishObjectClassAttributes)+1))
	if m.random.IntN(2) == 0 {
		s = pick(m.random, wire.UpdateAttributeValuesWithTime, wire.UpdateAttributeValuesWithTime, wire.SendInteractionWithRegionsAndTime,
			wire.TimeAdvanceRequest, wire.NextMessageRequestAvailable, wire.SetRangeBounds, wire.CommitRegionModifications, wire.SubscribeInteractionClass,
			wire.SetAttributeScopeAdvisorySwitch, wire.SetAttributeRelevanceAdvisorySwitch, wire.EnableTimeRegulation, wire.EnableTimeConstrained,
			wire.PublishObjectClassAttributes)
	}
	region, attribute, lo := last.region-handle(m.random.IntN(3)), pick(m.random, privilege, position, position, fuel), m.random.Uint32N(4)
	a := args{
		Class: pick(m.random, vehicle, tank, tank), Object: last.object - handle(m.random.IntN(3)), Member: attribute, Region: region, Dimension: x,
		Set: set(attribute), Pairs: pair(region, attribute), Values: values(value(attribute, "v")), Bounds: wire.Bounds{Lower: lo, Upper: lo + 2},
		Time: m.at(m.now + float64(m.random.IntN(6))), Flag: m.random.IntN(3) > 0, Number: m.random.Uint32N(2), Retraction: last.retraction,
	}
	switch {
	case s == wire.CreateRegion:
		a.Set = set(x)
	case s == wire.CommitRegionModifications || s >= wire.SubscribeInteractionClassWithRegions:
		a.Set = set(region)
	case s == wire.EnableTimeRegulation || s == wire.ModifyLookahead:
		a.Time = m.at(float64(m.random.IntN(3)))
	case m.random.IntN(200) == 0:
		s, a = wire.ResignFederationExecution, resigning(pick(m.random, fom.Divest, fom.CancelThenDeleteThenDivest))
	}
	result, err := m.Call(s, a)
	if e, refused := errors.AsType[*wire.Error](err); refused {
		require.True(m.t, e.Exception != wire.RTIinternalError || e.Details == s.String()+" is not implemented", e)
		return
	}
	require.NoError(m.t, err, "%v", s)
	*last = recent{max(last.object, result.Object), max(last.region, result.Region), max(last.retraction, result.Retraction)}
	m.known[result.Object] = true
	m.waiting = m.waiting || s >= wire.TimeAdvanceRequest && s <= wire.NextMessageRequestAvailable
	if s == wire.ResignFederationExecution {
		m.join()
	}
}

// The engine must refuse nothing that the server has accepted, and in the end everybody is granted.
func FuzzCallsInAnyOrder(f *testing.F) {
	for seed := range uint64(8) {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, seed uint64) {
		w, log := logged(t, Config{}, defaultLimits())
		w = w.create("monkeys", []logical.Type{logical.Integer, logical.Float}[seed%2], worldFOM)
		defer func() { require.NotContains(t, log.String(), "level=WARN") }()
		random, monkeys, last := rand.New(rand.NewPCG(seed, 0)), make([]*monkey, 3), new(recent)
		for i := range monkeys {
			monkeys[i] = &monkey{actor: w.connect(), random: random}
			monkeys[i].Handle = monkeys[i].hear
			monkeys[i].join()
		}
		for range 2500 {
			pick(random, monkeys...).call(last)
		}
		for _, m := range monkeys[1:] {
			m.do(wire.ResignFederationExecution, resigning(fom.CancelThenDeleteThenDivest))
		}
		require.NoError(t, monkeys[0].Until(func() bool { return !monkeys[0].waiting }))
	})
}
