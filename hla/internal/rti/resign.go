package rti

import (
	"maps"
	"slices"

	"github.com/sddm/sddm/hla/internal/fom"
	"github.com/sddm/sddm/hla/internal/wire"
)

func deletes(a fom.ResignAction) bool {
	return a == fom.Delete || a == fom.DeleteThenDivest || a == fom.CancelThenDeleteThenDivest
}

func divests(a fom.ResignAction) bool {
	return a == fom.Divest || a == fom.DeleteThenDivest || a == fom.CancelThenDeleteThenDivest
}

func cancels(a fom.ResignAction) bool { return a == fom.Cancel || a == fom.CancelThenDeleteThenDivest }

func resignAction(c *call) (fom.ResignAction, error) {
	if c.Number > uint32(fom.NoAction) {
		return 0, wire.InvalidResignAction.Because("there is no resign action %d", c.Number)
	}
	return fom.ResignAction(c.Number), nil
}

func (f *federate) resign(c *call) error {
	action, err := resignAction(c)
	if err != nil {
		return err
	}
	for _, k := range f.acquaintances() {
		switch {
		case k.removal != nil, deletes(action) && f.owns(k.object, fom.Privilege):
		case !cancels(action) && slices.ContainsFunc(k.holdings, f.insistsOn):
			return wire.OwnershipAcquisitionPending.Because("the federate is acquiring attributes of %q", k.name)
		case !divests(action) && k.owned > 0:
			return wire.FederateOwnsAttributes.Because("the federate owns attributes of %q", k.name)
		}
	}
	f.log.Info("resigned", "federate", f.name)
	f.leave(action)
	return nil
}

// leave takes a federate out. What the action leaves it is divested and cancelled all the same.
func (f *federate) leave(action fom.ResignAction) {
	x := f.federation
	f.client.federate = nil
	x.federates = slices.DeleteFunc(x.federates, func(g *federate) bool { return g == f })
	f.dismissAgent()
	for s, on := range f.switches {
		if on {
			x.switchOn[s]--
		}
	}
	for _, k := range f.acquaintances() {
		f.abandon(k, action)
	}
	maps.DeleteFunc(x.reserved, func(_ string, by *federate) bool { return by == f })
	maps.DeleteFunc(x.regions, func(_ wire.Handle, r *region) bool { return r.owner == f })
	for _, p := range slices.Clone(x.points) {
		p.excuse(f)
	}
	x.adviseOnDeclarations()
	if x.switchOn[fom.AttributeRelevance] > 0 {
		for _, o := range x.objectsInOrder() {
			x.adviseOwners(o)
		}
	}
	if len(x.federates) == 0 { // the standard has the last federate take all objects with it
		clear(x.objects)
		clear(x.objectNamed)
	}
}

func (f *federate) abandon(k *acquaintance, action fom.ResignAction) {
	switch {
	case k.removal != nil:
	case deletes(action) && f.owns(k.object, fom.Privilege):
		// All that it has sent stays deliverable.
		f.remove(&message{kind: removal, sender: f.handle, object: k.object}, k.lastStamp)
	case k.owned > 0:
		f.divest(k, f.ownedOf(k.object), nil)
	}
	f.forget(k)
}

func (f *federate) getDirective(c *call) error {
	c.result.Number = uint32(f.directive)
	return nil
}

func (f *federate) setDirective(c *call) error {
	action, err := resignAction(c)
	if err == nil {
		f.directive = action
	}
	return err
}
