package hla

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sddm/sddm/hla/internal/fom"
	"github.com/sddm/sddm/hla/internal/logical"
	"github.com/sddm/sddm/hla/internal/wire"
)

// duel returns two gunners that are regulating and constrained.
func duel(w *world, lookahead float64) (a, b *actor) {
	b, a = w.gunner("b"), w.gunner("a")
	assert.Zero(w.t, a.regulate(lookahead)+a.constrain()+b.constrain()+b.regulate(lookahead))
	return a, b
}

func TestMessagesComeByTimeThenSendersName(t *testing.T) {
	inBothTimes(t, func(t *testing.T, w *world) {
		a, b := duel(w, 1)
		c := w.gunner("c")
		c.constrain()
		b.fireAt(5, "b5")
		b.fireAt(2, "b2")
		a.fireAt(5, "a5")
		a.do(wire.Retract, a.fireAt(1, "never"))
		assert.Contains(t, a.refused(wire.InvalidLogicalTime, wire.SendInteractionWithTime, a.shot(0, "")), "earliest legal time is 1")
		c.ask(wire.NextMessageRequest, 100)
		c.refused(wire.InTimeAdvancingState, wire.TimeAdvanceRequest, args{Time: w.at(200)})
		assert.Equal(t, w.at(1), c.do(wire.QueryGALT, args{}).Time)
		a.ask(wire.TimeAdvanceRequest, 10)
		a.refused(wire.InvalidLogicalTime, wire.SendInteractionWithTime, a.shot(10, ""))
		late := a.fireAt(11, "during")
		assert.Equal(t, lines("receive a5 @5", "grant @10"), b.advance(10))
		assert.Equal(t, lines("receive b2 @2", "grant @2"), c.untilGrant())
		assert.Equal(t, w.at(5), c.do(wire.QueryLITS, args{}).Time)
		assert.Equal(t, lines("receive b2 @2", "receive b5 @5", "grant @10"), a.untilGrant())
		b.refused(wire.InvalidMessageRetractionHandle, wire.Retract, late)
		a.ask(wire.TimeAdvanceRequest, 20)
		a.refused(wire.MessageCanNoLongerBeRetracted, wire.Retract, late)
		b.ask(wire.TimeAdvanceRequest, 20)
		assert.Equal(t, lines("receive a5 @5", "receive b5 @5", "receive during @11", "grant @20"), c.advance(20))
	})
}

func TestRegionsHoldFromTheirPlaceInTime(t *testing.T) {
	inBothTimes(t, func(t *testing.T, w *world) {
		a, b := w.join("a"), w.join("b")
		a.regulate(10)
		b.constrain()
		o, body, sight := a.vehicle(), a.region(0, 10), b.region(50, 60)
		a.do(wire.AssociateRegionsForUpdates, args{Object: o, Pairs: pair(body, position)})
		b.do(wire.SubscribeObjectClassAttributesWithRegions, args{Class: vehicle, Pairs: pair(sight, position)})
		for at := 10.0; at <= 16; at++ {
			a.updateAt(at, o, "p")
		}
		a.advance(5)
		a.move(body, 90, 100) // from 15
		a.advance(30)
		assert.Equal(t, lines("grant @12"), b.advance(12))
		b.move(sight, 5, 6) // after 12, though the object has long moved on
		assert.Equal(t, lines("discover", "reflect p @13", "reflect p @14", "grant @30"), b.advance(30))
	})
}

func TestWithNoLookaheadFederatesTalkWithinAnInstant(t *testing.T) {
	inBothTimes(t, func(t *testing.T, w *world) {
		a, b := duel(w, 0)
		b.subscribe(vehicle, position)
		a.fireAt(0, "first")
		a.ask(wire.NextMessageRequestAvailable, 3)
		b.ask(wire.NextMessageRequestAvailable, 3)
		assert.Equal(t, lines("receive first @0", "grant @0"), b.untilGrant())
		b.fireAt(0, "reply")
		b.ask(wire.NextMessageRequestAvailable, 3)
		assert.Equal(t, lines("receive reply @0", "grant @0"), a.untilGrant())
		a.updateAt(0, a.vehicle(), "newborn")
		a.ask(wire.TimeAdvanceRequest, 3)
		assert.Equal(t, lines("discover", "reflect newborn @0", "grant @0"), b.untilGrant())
		assert.Equal(t, lines("grant @3"), b.advance(3))
		a.untilGrant()
		a.refused(wire.InvalidLogicalTime, wire.SendInteractionWithTime, a.shot(3, ""))
	})
}

func TestFloatTimesAreNotRounded(t *testing.T) {
	w := serve(t, Config{}, defaultLimits()).create("w", logical.Float, worldFOM)
	const lookahead = 0.1
	a, b := duel(w, lookahead)
	for _, bad := range []float64{math.NaN(), math.Inf(1), 1e200} {
		a.refused(wire.InvalidLogicalTime, wire.SendInteractionWithTime, a.shot(bad, ""))
	}
	a.ask(wire.NextMessageRequest, math.MaxFloat64)
	now := 0.0
	for range 50 {
		now += lookahead
		b.refused(wire.InvalidLogicalTime, wire.SendInteractionWithTime, b.shot(math.Nextafter(now, 0), ""))
		b.fireAt(now, "")
		b.ask(wire.NextMessageRequest, math.MaxFloat64)
		assert.Equal(t, w.at(now), a.expect(wire.ReceiveInteractionWithTime).Time)
		assert.Equal(t, w.at(now), a.expect(wire.TimeAdvanceGrant).Time)
		a, b = b, a
	}
	b.ask(wire.TimeAdvanceRequest, math.MaxFloat64)
	assert.Equal(t, w.at(math.MaxFloat64), a.expect(wire.TimeAdvanceGrant).Time)
	b.expect(wire.TimeAdvanceGrant)
	b.vehicle()
	b.move(b.region(0, 1), 1, 2)
	assert.Len(t, b.advance(math.MaxFloat64), 1)
}

func TestALowerLookaheadTakesHoldAsTimeMoves(t *testing.T) {
	inBothTimes(t, func(t *testing.T, w *world) {
		a, b := duel(w, 1)
		a.ask(wire.ModifyLookahead, 10)
		a.ask(wire.ModifyLookahead, 2)
		assert.Equal(t, lines("grant @9"), b.advance(9))
		a.advance(4)
		assert.Equal(t, w.at(6), a.do(wire.QueryLookahead, args{}).Time)
		a.refused(wire.InvalidLogicalTime, wire.SendInteractionWithTime, a.shot(9, ""))
		a.advance(9)
		assert.Equal(t, w.at(2), a.do(wire.QueryLookahead, args{}).Time)
	})
}

func TestReceiveOrderWaitsForARequestUnlessAsynchronous(t *testing.T) {
	a, b := duel(newWorld(t), 5)
	a.do(wire.SendInteraction, a.shot(0, "untimed"))
	a.do(wire.ChangeInteractionOrderType, args{Class: fire, Number: uint32(wire.ReceiveOrder)})
	assert.False(t, a.fireAt(99, "unordered").Flag)
	b.quiet()
	assert.Equal(t, lines("receive untimed", "receive unordered @99", "grant @1"), b.advance(1))
	a.do(wire.SendInteraction, a.shot(0, "held"))
	b.do(wire.EnableAsynchronousDelivery, args{})
	b.expect(wire.ReceiveInteraction)
}

func TestAChangeOfConstraintLosesAndDoublesNothing(t *testing.T) {
	w := newWorld(t)
	a, b := w.gunner("a"), w.gunner("b")
	a.regulate(1)
	a.fireAt(5, "early")
	got := b.expect(wire.ReceiveInteractionWithTime)
	assert.Equal(t, [2]wire.Order{wire.TimestampOrder, wire.ReceiveOrder}, [2]wire.Order{got.SentOrder, got.ReceivedOrder})
	b.constrain()
	a.fireAt(6, "ordered")
	a.fireAt(50, "far")
	a.advance(10)
	assert.Equal(t, lines("receive ordered @6", "grant @10"), b.advance(10))
	b.ask(wire.TimeAdvanceRequest, 20)
	b.do(wire.DisableTimeConstrained, args{})
	assert.Equal(t, lines("receive far @50", "grant @20"), b.untilGrant())
	b.do(wire.EnableTimeConstrained, args{})
	b.refused(wire.RequestForTimeConstrainedPending, wire.TimeAdvanceRequest, args{Time: w.at(60)})
	a.fireAt(15, "behind")
	b.expect(wire.ReceiveInteractionWithTime)
	a.advance(60)
	assert.Equal(t, w.at(20), b.expect(wire.TimeConstrainedEnabled).Time)
	assert.Equal(t, lines("grant @60"), b.advance(60))
}

func TestAChangeOfRegulationLosesAndDoublesNothing(t *testing.T) {
	inBothTimes(t, func(t *testing.T, w *world) {
		a, b := duel(w, 10)
		for _, at := range []float64{10, 12, 14, 30} {
			a.fireAt(at, "a")
		}
		b.fireAt(40, "b")
		b.advance(8)
		a.advance(15)
		b.do(wire.DisableTimeRegulation, args{})
		assert.Equal(t, lines("grant @9"), b.advance(9))
		b.ask(wire.NextMessageRequest, 100)
		assert.Equal(t, lines("receive a @10", "grant @10"), b.untilGrant())
		assert.Equal(t, lines("receive a @12", "grant @13"), b.advance(13))
		assert.Equal(t, lines("grant @35"), a.advance(35))
		b.ask(wire.EnableTimeRegulation, 1)
		assert.Equal(t, w.at(14), b.expect(wire.ReceiveInteractionWithTime).Time)
		assert.Equal(t, w.at(30), b.expect(wire.ReceiveInteractionWithTime).Time)
		assert.Equal(t, w.at(35), b.expect(wire.TimeRegulationEnabled).Time)
		assert.Equal(t, lines("grant @44"), b.advance(44))
		assert.Equal(t, lines("receive b @40", "grant @44"), a.advance(44))
	})
}

func TestAnUnconstrainedRegulatorRunsAheadAndResigns(t *testing.T) {
	w := newWorld(t)
	a, b := w.join("a"), w.join("b")
	a.regulate(1)
	b.regulate(1)
	b.constrain()
	b.subscribe(vehicle, position)
	o := a.vehicle()
	for at := 1.0; at <= 3; at++ {
		a.updateAt(at, o, "p")
		assert.Len(t, a.advance(at), 1)
	}
	a.do(wire.ResignFederationExecution, resigning(fom.Delete))
	assert.Equal(t, lines("discover", "reflect p @1", "reflect p @2", "grant @2"), b.advance(2))
	assert.Equal(t, lines("reflect p @3", "remove", "grant @9"), b.advance(9))
}

func TestResigningDuringARequestFreesTheOthers(t *testing.T) {
	w := newWorld(t)
	a, b := duel(w, 1)
	a.ask(wire.TimeAdvanceRequest, 1000)
	a.fireAt(1001, "last words")
	a.do(wire.ResignFederationExecution, args{})
	assert.Equal(t, lines("receive last words @1001", "grant @2000"), b.advance(2000))
	c := w.gunner("c")
	assert.Equal(t, 2000.0, c.regulate(1))
	b.ask(wire.TimeAdvanceRequest, 9000)
	b.do(wire.ResignFederationExecution, args{})
	c.do(wire.ResignFederationExecution, args{})
	assert.Zero(t, w.join("afresh").regulate(1))
}

func TestALateJoinerGetsWhatWasSentForAfterItsStart(t *testing.T) {
	w := newWorld(t)
	a := w.gunner("a")
	a.regulate(1)
	a.constrain()
	a.fireAt(5, "past")
	a.fireAt(15, "future")
	a.advance(10)
	b := w.gunner("b")
	assert.Equal(t, 10.0, b.constrain())
	assert.Equal(t, 11.0, b.regulate(0))
	b.fireAt(11, "at once")
	b.ask(wire.TimeAdvanceRequest, 20)
	assert.Equal(t, lines("receive at once @11", "grant @20"), a.advance(20))
	assert.Equal(t, lines("receive future @15", "grant @20"), b.untilGrant())
}

func TestATimedDeletionComesInItsPlaceOrIsRetracted(t *testing.T) {
	w := newWorld(t)
	a, b := duel(w, 1)
	b.subscribe(vehicle, position)
	o := a.vehicle()
	a.updateAt(9, o, "too late")
	a.do(wire.Retract, a.do(wire.DeleteObjectInstanceWithTime, args{Object: o, Time: w.at(2)}))
	a.do(wire.DeleteObjectInstanceWithTime, args{Object: o, Time: w.at(5)})
	a.updateAt(4, o, "in time")
	a.refused(wire.ObjectInstanceNotKnown, wire.GetObjectInstanceName, args{Object: o})
	a.ask(wire.TimeAdvanceRequest, 10)
	assert.Equal(t, lines("discover", "reflect in time @4", "remove @5", "grant @10"), b.advance(10))
}

func TestATransferKeepsTheFormerOwnersUpdates(t *testing.T) {
	w := newWorld(t)
	a, b, c, it := rivals(w)
	a.regulate(1)
	b.regulate(1)
	c.constrain()
	b.do(wire.UnsubscribeObjectClass, args{Class: vehicle})
	a.do(wire.UpdateAttributeValuesWithTime, args{Object: it.Object, Values: values(value(fuel, "a")), Time: w.at(5)})
	b.do(wire.AttributeOwnershipAcquisition, it)
	a.do(wire.UnpublishObjectClass, args{Class: vehicle})
	b.do(wire.UpdateAttributeValuesWithTime, args{Object: it.Object, Values: values(value(fuel, "b")), Time: w.at(3)})
	a.advance(10)
	b.advance(10)
	c.expectAbout(wire.RequestAttributeOwnershipAssumption, privilege)
	assert.Equal(t, lines("reflect b @3", "reflect a @5", "grant @10"), c.advance(10))
}

func TestAModuleOnJoiningReachesThoseWhoAreInTimeAlready(t *testing.T) {
	w := newWorld(t)
	a, b := duel(w, 10)
	a.advance(5)
	w.connect().do(wire.JoinFederationExecutionWithModules, args{Federation: w.name, Modules: modules(shipFOM)})
	ship := a.do(wire.GetObjectClassHandle, args{Name: "Vehicle.Ship"}).Class
	crew := a.do(wire.GetAttributeHandle, args{Class: ship, Name: "crew"}).Member
	depth := a.do(wire.GetDimensionHandle, args{Name: "depth"}).Dimension
	at := func(f *actor, lo uint32) handle {
		r := f.do(wire.CreateRegion, args{Set: set(depth)}).Region
		f.do(wire.SetRangeBounds, args{Region: r, Dimension: depth, Bounds: wire.Bounds{Lower: lo, Upper: lo + 1}})
		f.do(wire.CommitRegionModifications, args{Set: set(r)})
		return r
	}
	b.do(wire.SubscribeObjectClassAttributesWithRegions, args{Class: ship, Pairs: pair(at(b, 7), position, crew)})
	a.publish(ship, position, crew)
	for _, lo := range []uint32{7, 8} {
		o := a.do(wire.RegisterObjectInstanceWithRegions, args{Class: ship, Pairs: pair(at(a, lo), position, crew)}).Object
		a.do(wire.UpdateAttributeValuesWithTime, args{Object: o, Values: values(value(position, "p"), value(crew, "c")), Time: w.at(15)})
	}
	late := w.join("late")
	assert.Equal(t, 5.0, late.regulate(100))
	a.ask(wire.TimeAdvanceRequest, 20)
	assert.Equal(t, lines("discover", "reflect p c @15", "grant @20"), b.advance(20))
}
