package rti

import (
	"bytes"
	"slices"

	"github.com/sddm/sddm/hla/internal/wire"
)

func (f *federate) divestUnconditionally(c *call) error {
	k, holdings, err := f.ownedHoldings(c.Object, c.Set)
	if err == nil {
		f.divest(k, holdings, c.Tag)
	}
	return err
}

func (f *federate) divestIfWanted(c *call) error {
	k, holdings, err := f.ownedHoldings(c.Object, c.Set)
	if err != nil {
		return err
	}
	holdings = slices.DeleteFunc(holdings, func(h *holding) bool { return len(h.bids) == 0 })
	for _, h := range holdings {
		c.result.Set = append(c.result.Set, h.attribute)
	}
	f.divest(k, holdings, c.Tag)
	return nil
}

func (f *federate) negotiateDivestiture(c *call) error {
	k, holdings, err := f.ownedHoldings(c.Object, c.Set)
	if err != nil {
		return err
	}
	for _, h := range holdings {
		if h.onOffer {
			return wire.AttributeAlreadyBeingDivested.Because("%s is on offer", f.describe(k.object, h.attribute))
		}
	}
	var news bulletin
	for _, h := range holdings {
		h.onOffer, h.offerTag = true, bytes.Clone(c.Tag)
		if len(h.bids) > 0 {
			news.add(f, wire.RequestDivestitureConfirmation, h.attribute, h.bids[0].tag)
		}
	}
	news.send(k.object)
	f.offerToAll(k.object)
	return nil
}

// offeredHoldings returns the attributes of a call, if the federate has offered them all.
func (f *federate) offeredHoldings(c *call) (*acquaintance, []*holding, error) {
	k, holdings, err := f.ownedHoldings(c.Object, c.Set)
	for _, h := range holdings {
		if !h.onOffer {
			return nil, nil, wire.AttributeDivestitureWasNotRequested.Because("%s is not on offer", f.describe(k.object, h.attribute))
		}
	}
	return k, holdings, err
}

func (f *federate) confirmDivestiture(c *call) error {
	k, holdings, err := f.offeredHoldings(c)
	if err != nil {
		return err
	}
	for _, h := range holdings {
		if len(h.bids) == 0 {
			return wire.NoAcquisitionPending.Because("nobody wants %s", f.describe(k.object, h.attribute))
		}
	}
	f.divest(k, holdings, c.Tag)
	return nil
}

func (f *federate) cancelDivestiture(c *call) error {
	k, holdings, err := f.offeredHoldings(c)
	if err != nil {
		return err
	}
	var news bulletin
	for _, h := range holdings {
		h.onOffer, h.offerTag, h.offered = false, nil, nil
		h.dismissBids(&news, nil, func(b bid) bool { return !b.insists })
		if len(h.bids) > 0 {
			news.add(f, wire.RequestAttributeOwnershipRelease, h.attribute, h.bids[0].tag)
		}
	}
	news.send(k.object)
	return nil
}

func (f *federate) denyRelease(c *call) error {
	k, holdings, err := f.ownedHoldings(c.Object, c.Set)
	if err != nil {
		return err
	}
	var news bulletin
	for _, h := range holdings {
		h.dismissBids(&news, c.Tag, func(bid) bool { return true })
	}
	news.send(k.object)
	return nil
}

func (f *federate) checkAcquisition(c *call) (*acquaintance, error) {
	k, err := f.acquaintanceWith(c.Object, c.Set...)
	if err != nil {
		return nil, err
	}
	if err := f.checkPublished(k.knownAs, c.Set); err != nil {
		return nil, err
	}
	for _, attribute := range c.Set {
		switch h := k.holding(attribute); {
		case h == nil:
		case h.owner == f:
			return nil, wire.FederateOwnsAttributes.Because("the federate owns %s", f.describe(k.object, attribute))
		case c.service == wire.AttributeOwnershipAcquisitionIfAvailable && f.insistsOn(h):
			return nil, wire.AttributeAlreadyBeingAcquired.Because("the federate is acquiring %s", f.describe(k.object, attribute))
		}
	}
	return k, nil
}

func (f *federate) requestOwnership(c *call) error {
	k, err := f.checkAcquisition(c)
	if err != nil {
		return err
	}
	var news bulletin
	b := bid{f, bytes.Clone(c.Tag), c.service == wire.AttributeOwnershipAcquisition}
	for _, attribute := range c.Set {
		switch h := k.ensureHolding(attribute); {
		case k.removal != nil, h.owner != nil && !h.onOffer && !b.insists:
			news.add(f, wire.AttributeOwnershipUnavailable, attribute, b.tag)
		case h.owner == nil:
			f.acquire(k, h, b.tag, &news)
		default:
			h.place(b, &news)
		}
	}
	news.send(k.object)
	f.reviewObject(k.object)
	return nil
}

// place adds or renews a bid. The owner hears of the first that it can answer.
func (h *holding) place(b bid, news *bulletin) {
	if i := slices.IndexFunc(h.bids, func(earlier bid) bool { return earlier.by == b.by }); i >= 0 {
		h.bids[i] = b
		return
	}
	h.bids = append(h.bids, b)
	switch {
	case !h.onOffer:
		news.add(h.owner, wire.RequestAttributeOwnershipRelease, h.attribute, b.tag)
	case len(h.bids) == 1:
		news.add(h.owner, wire.RequestDivestitureConfirmation, h.attribute, b.tag)
	}
}

func (f *federate) cancelAcquisition(c *call) error {
	k, err := f.acquaintanceWith(c.Object, c.Set...)
	if err != nil {
		return err
	}
	for _, attribute := range c.Set {
		switch h := k.holding(attribute); {
		case f.owns(k.object, attribute):
			return wire.AttributeAlreadyOwned.Because("the federate owns %s", f.describe(k.object, attribute))
		case h == nil || !f.insistsOn(h):
			return wire.AttributeAcquisitionWasNotRequested.Because("the federate is not acquiring %s", f.describe(k.object, attribute))
		}
	}
	var news bulletin
	for _, attribute := range c.Set {
		f.withdrawBid(k.holding(attribute))
		news.add(f, wire.ConfirmAttributeOwnershipAcquisitionCancellation, attribute, nil)
	}
	news.send(k.object)
	return nil
}

// queryOwnership answers for one attribute at a time, as the Evolved adapter needs.
func (f *federate) queryOwnership(c *call) error {
	k, err := f.acquaintanceWith(c.Object, c.Set...)
	if err != nil {
		return err
	}
	for i, attribute := range c.Set {
		if h := k.holding(attribute); h != nil && h.owner != nil {
			f.tell(wire.InformAttributeOwnership, &wire.Args{Object: k.handle, Set: c.Set[i : i+1], Federate: h.owner.handle})
		} else {
			f.tell(wire.AttributeIsNotOwned, &wire.Args{Object: k.handle, Set: c.Set[i : i+1]})
		}
	}
	return nil
}

func (f *federate) isOwner(c *call) error {
	k, err := f.acquaintanceWith(c.Object, c.Member)
	if err == nil {
		c.result.Flag = f.owns(k.object, c.Member)
	}
	return err
}
