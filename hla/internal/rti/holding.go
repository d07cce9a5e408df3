package rti

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"github.com/sddm/sddm/hla/internal/seat"
	"github.com/sddm/sddm/hla/internal/wire"
)

// A holding is one attribute of one object. While it has no owner, it has no regions and no bids.
type holding struct {
	attribute wire.Handle
	owner     *federate
	regions   []*region
	order     wire.Order
	relevant  bool // as its owner was last advised

	bids     []bid // first come, first served
	onOffer  bool  // its owner wants to divest it, or the last one has
	offerTag []byte
	offered  []wire.Handle // the federates that have been asked to assume it
}

// A bid is a federate's wish to own an attribute.
type bid struct {
	by  *federate
	tag []byte
	// insists is false if it was made only if available, and so lapses when the offer is withdrawn.
	insists bool
}

func (o *object) find(attribute wire.Handle) (int, bool) {
	return slices.BinarySearchFunc(o.holdings, attribute, func(h *holding, a wire.Handle) int { return cmp.Compare(h.attribute, a) })
}

// holding may return nil for an attribute without an owner.
func (o *object) holding(attribute wire.Handle) *holding {
	if i, found := o.find(attribute); found {
		return o.holdings[i]
	}
	return nil
}

func (o *object) ensureHolding(attribute wire.Handle) *holding {
	i, found := o.find(attribute)
	if !found {
		o.holdings = slices.Insert(o.holdings, i, &holding{attribute: attribute})
	}
	return o.holdings[i]
}

func (f *federate) owns(o *object, attribute wire.Handle) bool {
	h := o.holding(attribute)
	return h != nil && h.owner == f
}

func (f *federate) ownedOf(o *object) []*holding {
	return slices.DeleteFunc(slices.Clone(o.holdings), func(h *holding) bool { return h.owner != f })
}

func (f *federate) notOwned(o *object, attribute wire.Handle) error {
	return wire.AttributeNotOwned.Because("the federate does not own %s", f.describe(o, attribute))
}

func (x *federation) describe(o *object, attribute wire.Handle) string {
	return fmt.Sprintf("%s of %q", x.model.Objects.Member(attribute).Name, o.name)
}

// ownedHoldings returns attributes of an object, if the federate owns them all.
func (f *federate) ownedHoldings(object wire.Handle, attributes []wire.Handle) (k *acquaintance, holdings []*holding, err error) {
	k, err = f.acquaintanceWith(object, attributes...)
	if err != nil {
		return nil, nil, err
	}
	for _, attribute := range attributes {
		if !f.owns(k.object, attribute) {
			return nil, nil, f.notOwned(k.object, attribute)
		}
		holdings = append(holdings, k.holding(attribute))
	}
	return k, holdings, nil
}

func (f *federate) bidsFor(h *holding) bool {
	return slices.ContainsFunc(h.bids, func(b bid) bool { return b.by == f })
}

func (f *federate) insistsOn(h *holding) bool {
	return slices.ContainsFunc(h.bids, func(b bid) bool { return b.by == f && b.insists })
}

func (f *federate) withdrawBid(h *holding) {
	h.bids = slices.DeleteFunc(h.bids, func(b bid) bool { return b.by == f })
}

// take makes the federate the owner of an attribute that has none.
func (f *federate) take(k *acquaintance, h *holding) {
	f.withdrawBid(h)
	*h = holding{attribute: h.attribute, owner: f, bids: h.bids, order: f.order(seat.Topic{Class: k.knownAs, Attribute: h.attribute})}
	k.inScope = without(k.inScope, h.attribute)
	k.owned++
	if k.owned == 1 {
		f.mirrorObject(k.object)
	}
}

// giveUp leaves an attribute without an owner. In the engine it keeps its regions, by which the updates
// already sent are matched.
func (f *federate) giveUp(k *acquaintance, h *holding) {
	for len(h.regions) > 0 {
		f.detach(k.object, h, h.regions[0])
	}
	h.owner = nil
	k.owned--
	if k.owned == 0 && f.regulation != off {
		f.postLasting(func(s *seat.Seat) { s.Release(k.handle) })
	}
}

// divest hands each attribute to its first bidder, or else leaves it on offer.
func (f *federate) divest(k *acquaintance, holdings []*holding, tag []byte) {
	if len(holdings) == 0 {
		return
	}
	var news bulletin
	for _, h := range holdings {
		f.giveUp(k, h)
		if len(h.bids) == 0 {
			h.onOffer, h.offerTag, h.offered = true, bytes.Clone(tag), append(h.offered, f.handle)
			continue
		}
		heir := h.bids[0].by
		heir.acquire(heir.known[k.handle], h, tag, &news)
		h.dismissBids(&news, nil, func(b bid) bool { return !b.insists })
		if len(h.bids) > 0 {
			news.add(heir, wire.RequestAttributeOwnershipRelease, h.attribute, h.bids[0].tag)
		}
	}
	news.send(k.object)
	f.offerToAll(k.object)
	f.reviewObject(k.object)
}

func (f *federate) acquire(k *acquaintance, h *holding, tag []byte, news *bulletin) {
	f.take(k, h)
	f.mirrorAssociation(k.object, h) // the engine may have its regions from when it last owned it
	news.add(f, wire.AttributeOwnershipAcquisitionNotification, h.attribute, tag)
}

// dismissBids tells some bidders that the attribute is not to be had.
func (h *holding) dismissBids(news *bulletin, tag []byte, dismissed func(bid) bool) {
	for _, b := range h.bids {
		if dismissed(b) {
			news.add(b.by, wire.AttributeOwnershipUnavailable, h.attribute, tag)
		}
	}
	h.bids = slices.DeleteFunc(h.bids, dismissed)
}

func (x *federation) offerToAll(o *object) {
	for _, f := range x.federates {
		if k := f.known[o.handle]; k != nil {
			f.offerOwnership(k)
		}
	}
}

// offerOwnership asks the federate, once, to assume what is on offer and it publishes.
func (f *federate) offerOwnership(k *acquaintance) {
	var news bulletin
	for _, h := range k.holdings {
		able := h.onOffer && h.owner != f && k.removal == nil && f.publishes(k.knownAs, h.attribute)
		if able && !f.bidsFor(h) && !slices.Contains(h.offered, f.handle) {
			h.offered = append(h.offered, f.handle)
			news.add(f, wire.RequestAttributeOwnershipAssumption, h.attribute, h.offerTag)
		}
	}
	news.send(k.object)
}
