package hla

import (
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/hla/internal/fom"
	"github.com/sddm/sddm/hla/internal/logical"
	"github.com/sddm/sddm/hla/internal/wire"
)

const shipFOM = `<objectModel><objects><objectClass><name>HLAobjectRoot</name><objectClass><name>Vehicle</name>
<attribute><name>crew</name></attribute>
<objectClass><name>Ship</name><dimensions><dimension>depth</dimension></dimensions><attribute><name>draught</name></attribute></objectClass>
</objectClass></objectClass></objects>
<dimensions><dimension><name>depth</name><upperBound>50</upperBound></dimension></dimensions></objectModel>`

func resigning(action fom.ResignAction) args { return args{Number: uint32(action)} }

func TestAFederationsLife(t *testing.T) {
	w := serve(t, Config{}, defaultLimits())
	a, create := w.session(w.dial()), args{Federation: "f", Modules: modules(worldFOM)}
	a.refused(wire.NotConnected, wire.CreateFederationExecution, create)
	a.do(wire.Connect, args{})
	a.refused(wire.AlreadyConnected, wire.Connect, args{})
	a.refused(wire.FederateNotExecutionMember, wire.QueryLogicalTime, args{})
	join := args{Name: "a", Federation: "f"}
	a.refused(wire.FederationExecutionDoesNotExist, wire.JoinFederationExecutionWithName, join)
	a.refused(wire.CouldNotCreateLogicalTimeFactory, wire.CreateFederationExecutionWithTime, args{Modules: create.Modules, TimeName: "Sundial"})
	a.do(wire.CreateFederationExecution, create)
	a.refused(wire.FederationExecutionAlreadyExists, wire.CreateFederationExecution, create)
	w.create("g", logical.Integer, worldFOM).join("a")
	a.do(wire.ListFederationExecutions, args{})
	assert.Equal(t, []wire.Execution{{Name: "f", TimeName: "HLAfloat64Time"}, {Name: "g", TimeName: "HLAinteger64Time"}},
		a.expect(wire.ReportFederationExecutions).Executions)

	assert.Equal(t, "HLAfloat64Time", a.do(wire.JoinFederationExecutionWithName, join).TimeName)
	a.refused(wire.FederateAlreadyExecutionMember, wire.JoinFederationExecution, join)
	w.connect().refused(wire.FederateNameAlreadyInUse, wire.JoinFederationExecutionWithName, join)
	a.refused(wire.FederatesCurrentlyJoined, wire.DestroyFederationExecution, join)
	a.refused(wire.FederateIsExecutionMember, wire.Disconnect, args{})
	a.vehicle()
	a.refused(wire.InvalidResignAction, wire.ResignFederationExecution, args{Number: 6})
	a.refused(wire.FederateOwnsAttributes, wire.ResignFederationExecution, resigning(fom.NoAction))
	a.do(wire.ResignFederationExecution, resigning(fom.Delete))
	a.do(wire.DestroyFederationExecution, join)
	a.refused(wire.FederationExecutionDoesNotExist, wire.DestroyFederationExecution, join)
	a.do(wire.Disconnect, args{})
}

func TestBadModulesAreRefusedWithTheCauseAndChangeNothing(t *testing.T) {
	w := newWorld(t)
	a, clash := w.connect(), strings.Replace(worldFOM, ">8<", ">9<", 1)
	url := wire.Module{Form: wire.URLModule, Name: "file:testdata/world.xml"}
	assert.Contains(t, a.refused(wire.CouldNotOpenFOM, wire.CreateFederationExecution, args{Modules: []wire.Module{url}}), "opens no URL")
	a.refused(wire.CouldNotOpenMIM, wire.CreateFederationExecutionWithMIM, args{MIM: url})
	a.refused(wire.ErrorReadingMIM, wire.CreateFederationExecutionWithMIM, args{MIM: modules("<")[0]})
	a.refused(wire.ErrorReadingFOM, wire.CreateFederationExecution, args{Modules: modules("<html/>")})
	join := args{Federation: "w", Modules: modules(shipFOM, clash)}
	assert.Contains(t, a.refused(wire.InconsistentFOM, wire.JoinFederationExecutionWithModules, join), `upper bound of "band" is 9, but was 8`)
	w.join("b").refused(wire.NameNotFound, wire.GetObjectClassHandle, args{Name: "Vehicle.Ship"})

	evolved := w.session(w.dial())
	evolved.do(wire.ConnectWithConfiguration, args{Settings: "API.version=IEEE 1516-2010\n"})
	evolved.refused("InconsistentFDD", wire.JoinFederationExecutionWithModules, join)
}

func TestWhatIsNotServedSaysSo(t *testing.T) {
	a := newWorld(t).join("a")
	assert.Equal(t, "requestFederationSave is not implemented", a.refused(wire.RTIinternalError, 23, args{}))
	assert.Equal(t, "flushQueueRequest is not implemented", a.refused(wire.RTIinternalError, 97, args{}))
	assert.Equal(t, "call number 5000 is not implemented", a.refused(wire.RTIinternalError, 5000, args{}))
	for _, garbage := range []string{"", "\x0a\x05x", "\xf2\x07\x03\x0a\x01\xff"} {
		a.PostBytes([]byte(garbage))
		assert.ErrorContains(t, a.Wait(), "RTIinternalError: the call cannot be read")
	}
	a.quiet()
}

func TestTiersOneAndTwoAreServedButForSaveAndRestore(t *testing.T) {
	table, err := os.ReadFile("../../shared/hla/services.tsv")
	if err != nil {
		t.Skip("the protocol's table is not here")
	}
	w := newWorld(t)
	for line := range strings.Lines(string(table)) {
		row := strings.Split(strings.TrimSpace(line), "\t")
		if row[0] != "call" {
			continue
		}
		name, tier := row[1], row[7]
		number, err := strconv.Atoi(row[3])
		require.NoError(t, err)
		_, err = w.join(name).Call(wire.Service(number), args{Modules: modules(shipFOM), MIM: modules(shipFOM)[0]})
		if tier == "3" || strings.Contains(name, "Save") || strings.Contains(name, "Restore") {
			assert.EqualError(t, err, "RTIinternalError: "+name+" is not implemented")
		} else if err != nil {
			assert.NotContains(t, err.Error(), string(wire.RTIinternalError), name)
		}
	}
}

func TestASynchronizationPointAwaitsJoinersButNotLeavers(t *testing.T) {
	w := newWorld(t)
	a, b, point := w.join("a"), w.join("b"), args{Name: "ready", Tag: []byte("go"), Flag: true}
	a.refused(wire.SynchronizationPointLabelNotAnnounced, wire.SynchronizationPointAchieved, point)
	a.do(wire.RegisterFederationSynchronizationPoint, point)
	a.expect(wire.SynchronizationPointRegistrationSucceeded)
	c := w.join("c")
	for _, f := range []*actor{a, b, c} {
		assert.Equal(t, "go", string(f.expect(wire.AnnounceSynchronizationPoint).Tag))
	}
	b.do(wire.RegisterFederationSynchronizationPoint, point)
	assert.Zero(t, b.expect(wire.SynchronizationPointRegistrationFailed).Number)
	a.do(wire.SynchronizationPointAchieved, point)
	c.do(wire.SynchronizationPointAchieved, args{Name: "ready"})
	a.quiet()
	b.do(wire.ResignFederationExecution, args{})
	a.expectAbout(wire.FederationSynchronized, c.handle)
	c.expectAbout(wire.FederationSynchronized, c.handle)

	point.Set = set(b.handle)
	a.do(wire.RegisterFederationSynchronizationPointWithSet, point)
	assert.EqualValues(t, 1, a.expect(wire.SynchronizationPointRegistrationFailed).Number)
	point.Set = set(c.handle)
	a.do(wire.RegisterFederationSynchronizationPointWithSet, point)
	a.expect(wire.SynchronizationPointRegistrationSucceeded)
	c.expect(wire.AnnounceSynchronizationPoint)
	c.do(wire.SynchronizationPointAchieved, point)
	c.expect(wire.FederationSynchronized)
	a.quiet()
}

func TestLookUps(t *testing.T) {
	a := newWorld(t).join("a")
	assert.Equal(t, tank, a.do(wire.GetObjectClassHandle, args{Name: "Vehicle.Tank"}).Class)
	assert.Equal(t, vehicle, a.do(wire.GetObjectClassHandle, args{Name: "HLAobjectRoot.Vehicle"}).Class)
	assert.Equal(t, "HLAinteractionRoot.Fire.Shell", a.do(wire.GetInteractionClassName, args{Class: shell}).Name)
	for name, h := range map[string]handle{"HLAprivilegeToDeleteObject": privilege, "position": position, "fuel": fuel, "label": label, "ammo": ammo} {
		assert.Equal(t, h, a.do(wire.GetAttributeHandle, args{Class: tank, Name: name}).Member)
	}
	assert.Equal(t, "what", a.do(wire.GetParameterName, args{Class: shell, Member: what}).Name)
	assert.Equal(t, set(x, y), a.do(wire.GetAvailableDimensionsForObjectClass, args{Class: tank}).Set)
	assert.Equal(t, band, a.do(wire.GetDimensionHandle, args{Name: "band"}).Dimension)
	assert.EqualValues(t, 8, a.do(wire.GetDimensionUpperBound, args{Dimension: band}).Number)
	assert.Equal(t, a.handle, a.do(wire.GetFederateHandle, args{Name: "a"}).Federate)
	assert.Equal(t, "a", a.do(wire.GetFederateName, args{Federate: a.handle}).Name)
	assert.Equal(t, wire.BestEffort, a.do(wire.GetTransportationTypeHandle, args{Name: "HLAbestEffort"}).Transport)
	assert.Equal(t, "HLAreliable", a.do(wire.GetTransportationTypeName, args{Transport: wire.Reliable}).Name)
	o := a.vehicle()
	assert.Equal(t, o, a.do(wire.GetObjectInstanceHandle, args{Name: a.do(wire.GetObjectInstanceName, args{Object: o}).Name}).Object)
	r := a.region(3, 7)
	assert.Equal(t, wire.Bounds{Lower: 3, Upper: 7}, a.do(wire.GetRangeBounds, args{Region: r, Dimension: x}).Bounds)
	assert.Equal(t, set(x), a.do(wire.GetDimensionHandleSet, args{Region: r}).Set)
}

func TestWrongCallsGetTheStandardsExceptions(t *testing.T) {
	w := newWorld(t)
	a, b := w.join("a"), w.join("b")
	o, mine, theirs := a.vehicle(), a.region(0, 1), b.region(0, 1)
	banded := a.do(wire.CreateRegion, args{Set: set(band)}).Region
	a.do(wire.AssociateRegionsForUpdates, args{Object: o, Pairs: pair(mine, position)})
	a.do(wire.PublishInteractionClass, args{Class: fire})
	for _, wrong := range []struct {
		exception wire.Exception
		service   wire.Service
		args      args
	}{
		{wire.NameNotFound, wire.GetAttributeHandle, args{Class: vehicle, Name: "ammo"}},
		{wire.InvalidObjectClassHandle, wire.GetObjectClassName, args{Class: 9}},
		{wire.InvalidParameterHandle, wire.GetParameterName, args{Class: fire, Member: 9}},
		{wire.InteractionParameterNotDefined, wire.GetParameterName, args{Class: fire, Member: size}},
		{wire.InvalidFederateHandle, wire.GetFederateName, args{Federate: 9}},
		{wire.ObjectClassNotDefined, wire.PublishObjectClassAttributes, args{}},
		{wire.AttributeNotDefined, wire.SubscribeObjectClassAttributes, args{Class: vehicle, Set: set(ammo)}},
		{wire.InteractionClassNotDefined, wire.SubscribeInteractionClass, args{Class: 9}},
		{wire.ObjectClassNotPublished, wire.RegisterObjectInstance, args{Class: tank}},
		{wire.ObjectInstanceNameNotReserved, wire.RegisterObjectInstanceWithName, args{Class: vehicle, Name: "n"}},
		{wire.IllegalName, wire.ReserveObjectInstanceName, args{Name: "HLAmine"}},
		{wire.NameSetWasEmpty, wire.ReserveMultipleObjectInstanceNames, args{}},
		{wire.ObjectInstanceNotKnown, wire.UpdateAttributeValues, args{Object: 9}},
		{wire.AttributeNotDefined, wire.UpdateAttributeValues, args{Object: o, Values: values(value(ammo, ""))}},
		{wire.InvalidLogicalTime, wire.UpdateAttributeValuesWithTime, args{Object: o}},
		{wire.InteractionClassNotPublished, wire.SendInteraction, args{Class: shell}},
		{wire.InteractionClassNotPublished, wire.SendDirectedInteraction, args{Class: fire, Object: o}},
		{wire.InteractionParameterNotDefined, wire.SendInteraction, args{Class: fire, Values: values(value(size, ""))}},
		{wire.FederateOwnsAttributes, wire.LocalDeleteObjectInstance, args{Object: o}},
		{wire.InvalidDimensionHandle, wire.CreateRegion, args{Set: set(9)}},
		{wire.InvalidRegion, wire.CommitRegionModifications, args{Set: set(9)}},
		{wire.RegionNotCreatedByThisFederate, wire.DeleteRegion, args{Region: theirs}},
		{wire.RegionInUseForUpdateOrSubscription, wire.DeleteRegion, args{Region: mine}},
		{wire.RegionDoesNotContainSpecifiedDimension, wire.GetRangeBounds, args{Region: mine, Dimension: y}},
		{wire.InvalidRangeBound, wire.SetRangeBounds, args{Region: mine, Dimension: x, Bounds: wire.Bounds{Lower: 5, Upper: 5}}},
		{wire.InvalidRangeBound, wire.SetRangeBounds, args{Region: mine, Dimension: x, Bounds: wire.Bounds{Upper: 101}}},
		{wire.InvalidRegionContext, wire.AssociateRegionsForUpdates, args{Object: o, Pairs: pair(banded, position)}},
		{wire.InvalidRegionContext, wire.SendInteractionWithRegions, args{Class: fire, Set: set(banded)}},
		{wire.InvalidOrderType, wire.ChangeInteractionOrderType, args{Class: fire, Number: 2}},
		{wire.TimeRegulationIsNotEnabled, wire.QueryLookahead, args{}},
		{wire.TimeRegulationIsNotEnabled, wire.Retract, args{Retraction: 1}},
		{wire.TimeConstrainedIsNotEnabled, wire.DisableTimeConstrained, args{}},
		{wire.AsynchronousDeliveryAlreadyDisabled, wire.DisableAsynchronousDelivery, args{}},
		{wire.InvalidLookahead, wire.EnableTimeRegulation, args{Time: w.at(-1)}},
		{wire.LogicalTimeAlreadyPassed, wire.NextMessageRequest, args{Time: w.at(-1)}},
		{wire.AttributeDivestitureWasNotRequested, wire.ConfirmDivestiture, args{Object: o, Set: set(fuel)}},
		{wire.AttributeAlreadyOwned, wire.CancelAttributeOwnershipAcquisition, args{Object: o, Set: set(fuel)}},
		{wire.FederateOwnsAttributes, wire.AttributeOwnershipAcquisition, args{Object: o, Set: set(fuel)}},
	} {
		assert.NotEmpty(t, a.refused(wrong.exception, wrong.service, wrong.args))
	}
	a.quiet()
}
