package hla

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sddm/sddm/hla/internal/fom"
	"github.com/sddm/sddm/hla/internal/wire"
)

func TestAnObjectIsSeenAsTheNearestSubscribedClass(t *testing.T) {
	w := newWorld(t)
	a, b := w.join("a"), w.join("b")
	a.publish(tank, position, fuel, label, ammo)
	a.do(wire.ReserveObjectInstanceName, args{Name: "t"})
	a.expect(wire.ObjectInstanceNameReservationSucceeded)
	b.do(wire.ReserveMultipleObjectInstanceNames, args{Names: lines("u", "t")})
	assert.Equal(t, lines("u", "t"), b.expect(wire.MultipleObjectInstanceNameReservationFailed).Names)
	o := a.do(wire.RegisterObjectInstanceWithName, args{Class: tank, Name: "t"}).Object
	a.refused(wire.ObjectInstanceNameInUse, wire.RegisterObjectInstanceWithName, args{Class: tank, Name: "t"})
	b.subscribe(vehicle, position, label)
	assert.Equal(t, args{Object: o, Class: vehicle, Name: "t", Federate: a.handle}, b.expect(wire.DiscoverObjectInstance))

	b.subscribe(tank, ammo)
	all := args{Object: o, Tag: []byte("tag"), Values: values(value(position, "p"), value(fuel, "f"), value(label, "l"), value(ammo, "a"))}
	a.do(wire.UpdateAttributeValues, all)
	reflected := args{Object: o, Tag: all.Tag, Federate: a.handle, Values: all.Values[:1], Transport: wire.Reliable}
	assert.Equal(t, reflected, b.expect(wire.ReflectAttributeValues))
	reflected.Values, reflected.Transport = all.Values[2:3], wire.BestEffort
	assert.Equal(t, reflected, b.expect(wire.ReflectAttributeValues))

	b.do(wire.RequestClassAttributeValueUpdate, args{Class: vehicle, Set: set(fuel)})
	a.expectAbout(wire.ProvideAttributeValueUpdate, fuel)
	b.do(wire.LocalDeleteObjectInstance, args{Object: o})
	a.do(wire.UpdateAttributeValues, args{Object: o, Values: all.Values[3:]})
	assert.Equal(t, tank, b.expect(wire.DiscoverObjectInstance).Class)
	b.expect(wire.ReflectAttributeValues)
	b.refused(wire.DeletePrivilegeNotHeld, wire.DeleteObjectInstance, args{Object: o})
	a.do(wire.DeleteObjectInstance, args{Object: o})
	b.expect(wire.RemoveObjectInstance)
	b.refused(wire.ObjectInstanceNotKnown, wire.GetObjectInstanceName, args{Object: o})
	a.do(wire.RegisterObjectInstanceWithName, args{Class: tank, Name: "t"})
	a.quiet()
}

func TestAutoProvideAsksForWhatADiscovererHasInScope(t *testing.T) {
	w := newWorld(t)
	a, early, late := w.join("a"), w.join("early"), w.connect()
	o := a.vehicle()
	early.subscribe(vehicle, position)
	early.expect(wire.DiscoverObjectInstance)
	a.quiet()

	switches := modules(`<objectModel><switches><autoProvide isEnabled="true"/></switches></objectModel>`)
	late.do(wire.JoinFederationExecutionWithModules, args{Federation: w.name, Modules: switches})
	late.subscribe(vehicle, position, label)
	late.expect(wire.DiscoverObjectInstance)
	assert.Equal(t, o, a.expectAbout(wire.ProvideAttributeValueUpdate, position, label).Object)
	late.subscribe(vehicle, fuel)
	a.quiet()
}

func TestAnInteractionReachesThoseWhoseRegionsOverlap(t *testing.T) {
	w := newWorld(t)
	a, near, touching := w.join("a"), w.join("near"), w.join("touching")
	near.do(wire.SetConveyRegionDesignatorSetsSwitch, args{Flag: true})
	near.do(wire.SubscribeInteractionClassWithRegions, args{Class: fire, Set: set(near.region(19, 30))})
	touching.do(wire.SubscribeInteractionClassWithRegions, args{Class: shell, Set: set(touching.region(20, 30))})
	a.do(wire.PublishInteractionClass, args{Class: shell})
	shot := args{Class: shell, Values: values(value(what, "w"), value(size, "s")), Set: set(a.region(10, 20))}
	a.do(wire.SendInteractionWithRegions, shot)
	got := near.expect(wire.ReceiveInteraction)
	assert.Equal(t, fire, got.Class)
	assert.Equal(t, shot.Values[:1], got.Values)
	assert.Equal(t, [][]wire.Range{{{Dimension: x, Bounds: wire.Bounds{Lower: 10, Upper: 20}}}}, got.Conveyed)
	touching.quiet()
	a.do(wire.SendInteraction, shot)
	assert.Equal(t, shot.Values, touching.expect(wire.ReceiveInteraction).Values)
	assert.Nil(t, near.expect(wire.ReceiveInteraction).Conveyed)
}

func TestADirectedInteractionReachesOnlyOwners(t *testing.T) {
	w := newWorld(t)
	owner, sender, bystander := w.join("owner"), w.join("sender"), w.join("bystander")
	o := owner.vehicle()
	for _, f := range []*actor{sender, bystander} {
		f.subscribe(vehicle, position)
		f.expect(wire.DiscoverObjectInstance)
	}
	declared := args{Class: vehicle, Set: set(fire)}
	owner.do(wire.SubscribeObjectClassDirectedInteractions, declared)
	bystander.do(wire.SubscribeObjectClassDirectedInteractions, declared)
	sender.do(wire.PublishObjectClassDirectedInteractions, declared)
	sender.do(wire.SendDirectedInteraction, args{Class: fire, Object: o, Values: values(value(what, "you"))})
	assert.Equal(t, o, owner.expect(wire.ReceiveDirectedInteraction).Object)
	bystander.quiet()
}

func TestAdvisoriesFollowRegions(t *testing.T) {
	w := newWorld(t)
	a, b := w.join("a"), w.join("b")
	a.do(wire.SetAttributeRelevanceAdvisorySwitch, args{Flag: true})
	b.do(wire.SetAttributeScopeAdvisorySwitch, args{Flag: true})
	assert.True(t, b.do(wire.GetAttributeScopeAdvisorySwitch, args{}).Flag)
	assert.False(t, a.do(wire.GetAttributeScopeAdvisorySwitch, args{}).Flag)
	body, sight := a.region(0, 10), b.region(50, 60)
	a.publish(vehicle, position)
	o := a.do(wire.RegisterObjectInstanceWithRegions, args{Class: vehicle, Pairs: pair(body, position)}).Object
	b.do(wire.SubscribeObjectClassAttributesWithRegions, args{Class: vehicle, Pairs: pair(sight, position), Flag: true})
	b.do(wire.RequestAttributeValueUpdateWithRegions, args{Class: vehicle, Pairs: pair(sight, position)})
	b.quiet()
	a.move(body, 55, 56)
	b.expect(wire.DiscoverObjectInstance)
	b.expectAbout(wire.AttributesInScope, position)
	a.expectAbout(wire.TurnUpdatesOnForObjectInstance, position)
	b.move(sight, 70, 80)
	b.expectAbout(wire.AttributesOutOfScope, position)
	a.expectAbout(wire.TurnUpdatesOffForObjectInstance, position)
	a.do(wire.UpdateAttributeValues, args{Object: o, Values: values(value(position, "unseen"))})
	a.do(wire.UnassociateRegionsForUpdates, args{Object: o, Pairs: pair(body, position)})
	b.expectAbout(wire.AttributesInScope, position)
	a.expectAbout(wire.TurnUpdatesOnForObjectInstance, position)
	b.do(wire.ResignFederationExecution, args{})
	a.expectAbout(wire.TurnUpdatesOffForObjectInstance, position)
}

func TestOnlyActiveSubscriptionsMakeAClassRelevant(t *testing.T) {
	w := newWorld(t)
	a, b := w.gunner("a"), w.join("b")
	a.do(wire.SetObjectClassRelevanceAdvisorySwitch, args{Flag: true})
	a.do(wire.SetInteractionRelevanceAdvisorySwitch, args{Flag: true})
	a.publish(tank, fuel)
	b.do(wire.SubscribeObjectClassAttributesPassively, args{Class: vehicle, Set: set(fuel)})
	b.do(wire.SubscribeInteractionClassPassively, args{Class: fire})
	a.quiet()
	b.subscribe(vehicle, fuel)
	assert.Equal(t, tank, a.expect(wire.StartRegistrationForObjectClass).Class)
	b.do(wire.SubscribeInteractionClass, args{Class: fire})
	a.expect(wire.TurnInteractionsOn)
	b.do(wire.UnsubscribeObjectClass, args{Class: vehicle})
	a.expect(wire.StopRegistrationForObjectClass)
	b.do(wire.UnsubscribeInteractionClass, args{Class: fire})
	a.expect(wire.TurnInteractionsOff)
}

// rivals returns an owner and two others who know its object, and could own its fuel.
func rivals(w *world) (a, b, c *actor, itsFuel args) {
	a, b, c = w.join("a"), w.join("b"), w.join("c")
	o := a.vehicle()
	for _, f := range []*actor{b, c} {
		f.publish(vehicle, fuel)
		f.subscribe(vehicle, position, fuel)
		f.expect(wire.DiscoverObjectInstance)
	}
	return a, b, c, args{Object: o, Set: set(fuel), Member: fuel, Values: values(value(fuel, "f"))}
}

func TestOwnershipIsPushed(t *testing.T) {
	a, b, c, it := rivals(newWorld(t))
	a.do(wire.NegotiatedAttributeOwnershipDivestiture, it)
	a.refused(wire.AttributeAlreadyBeingDivested, wire.NegotiatedAttributeOwnershipDivestiture, it)
	a.refused(wire.NoAcquisitionPending, wire.ConfirmDivestiture, it)
	b.expectAbout(wire.RequestAttributeOwnershipAssumption, fuel)
	c.expectAbout(wire.RequestAttributeOwnershipAssumption, fuel)
	b.do(wire.AttributeOwnershipAcquisitionIfAvailable, it)
	c.do(wire.AttributeOwnershipAcquisitionIfAvailable, it)
	a.expectAbout(wire.RequestDivestitureConfirmation, fuel)
	a.do(wire.ConfirmDivestiture, it)
	b.expectAbout(wire.AttributeOwnershipAcquisitionNotification, fuel)
	c.expectAbout(wire.AttributeOwnershipUnavailable, fuel)
	a.refused(wire.AttributeNotOwned, wire.UpdateAttributeValues, it)
	b.do(wire.UpdateAttributeValues, it)
	assert.Equal(t, b.handle, c.expect(wire.ReflectAttributeValues).Federate)
	c.do(wire.QueryAttributeOwnership, it)
	assert.Equal(t, b.handle, c.expectAbout(wire.InformAttributeOwnership, fuel).Federate)

	b.do(wire.UnpublishObjectClass, args{Class: vehicle})
	a.expectAbout(wire.RequestAttributeOwnershipAssumption, fuel)
	a.do(wire.QueryAttributeOwnership, it)
	a.expectAbout(wire.AttributeIsNotOwned, fuel)
}

func TestOwnershipIsPulled(t *testing.T) {
	a, b, c, it := rivals(newWorld(t))
	b.refused(wire.AttributeNotPublished, wire.AttributeOwnershipAcquisition, args{Object: it.Object, Set: set(position)})
	b.do(wire.AttributeOwnershipAcquisitionIfAvailable, it)
	b.expectAbout(wire.AttributeOwnershipUnavailable, fuel)
	assert.Empty(t, a.do(wire.AttributeOwnershipDivestitureIfWanted, it).Set)
	bid := func(f *actor) {
		f.do(wire.AttributeOwnershipAcquisition, it)
		a.expectAbout(wire.RequestAttributeOwnershipRelease, fuel)
	}
	bid(b)
	b.refused(wire.OwnershipAcquisitionPending, wire.UnpublishObjectClass, args{Class: vehicle})
	b.refused(wire.OwnershipAcquisitionPending, wire.ResignFederationExecution, resigning(fom.Divest))
	a.do(wire.AttributeOwnershipReleaseDenied, it)
	b.expectAbout(wire.AttributeOwnershipUnavailable, fuel)
	bid(b)
	b.do(wire.CancelAttributeOwnershipAcquisition, it)
	b.expectAbout(wire.ConfirmAttributeOwnershipAcquisitionCancellation, fuel)
	bid(c)
	bid(b)
	assert.Equal(t, set(fuel), a.do(wire.AttributeOwnershipDivestitureIfWanted, it).Set)
	c.expectAbout(wire.AttributeOwnershipAcquisitionNotification, fuel)
	c.expectAbout(wire.RequestAttributeOwnershipRelease, fuel)
	c.do(wire.ResignFederationExecution, resigning(fom.Divest))
	b.expectAbout(wire.AttributeOwnershipAcquisitionNotification, fuel)
	assert.True(t, b.do(wire.IsAttributeOwnedByFederate, it).Flag)
}
