package gateway

import (
	"slices"

	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/internal/engine/groups"
	"github.com/sddm/sddm/internal/engine/multicast"
	"github.com/sddm/sddm/internal/engine/router"
	"github.com/sddm/sddm/internal/engine/wire"
)

// outlet is the router's router.Outlet: it hands things to members, and sends the rest to their gateways.
type outlet struct{ *Gateway }

// remote returns the peer of a federate that is not here, or nil if nothing can be sent to it.
func (o outlet) remote(federate int) *peer {
	if p := o.roster.seats[federate].peer; p != nil && p.stage >= greeted && !p.last.Gone {
		return p
	}
	return nil
}

func (o outlet) Deliver(deliveries []exchange.Delivery) {
	var abroad []exchange.Delivery
	for i := range deliveries {
		d := &deliveries[i]
		if m := o.roster.seats[d.Federate].member; m != nil {
			o.handParcel(m, &d.Parcel)
		} else if o.remote(d.Federate) != nil {
			abroad = append(abroad, *d)
		}
	}
	if len(abroad) > 0 {
		o.ship(abroad)
	}
}

// ship sends deliveries of one batch to other gateways, each passel once for a gateway. If they all want
// much the same, one record goes to them all.
func (o outlet) ship(deliveries []exchange.Delivery) {
	peerOf := func(d exchange.Delivery) *peer { return o.roster.seats[d.Federate].peer }
	slices.SortStableFunc(deliveries, func(a, b exchange.Delivery) int { return byID(peerOf(a), peerOf(b)) })
	var shares [][]exchange.Delivery
	var to []*peer
	var apart int
	for rest := deliveries; len(rest) > 0; {
		n := 1
		for n < len(rest) && peerOf(rest[n]) == peerOf(rest[0]) {
			n++
		}
		apart += len(o.peers.packer.picked(rest[:n]))
		shares, to, rest = append(shares, rest[:n]), append(to, peerOf(rest[0])), rest[n:]
	}
	if together := len(o.peers.packer.picked(deliveries)); 4*apart >= 3*together*len(to) {
		o.peers.tellEvent(to, o.peers.packer.pack(deliveries), o.schema)
		return
	}
	for i, share := range shares {
		o.peers.tellEvent(to[i:i+1], o.peers.packer.pack(share), o.schema)
	}
}

// A packer makes shipments in storage that it uses again.
type packer struct {
	places   []int32 // by place in the batch: one more than that in the shipment, and zero between calls
	picks    []int32
	renamed  []int32
	shipment wire.Shipment
}

// picked returns the places of the passels that some deliveries have, in order.
func (p *packer) picked(deliveries []exchange.Delivery) []int32 {
	if len(deliveries) == 1 {
		return deliveries[0].Picks
	}
	p.places = append(p.places, make([]int32, max(0, len(deliveries[0].Batch.Passels)-len(p.places)))...)
	p.picks = p.picks[:0]
	for _, d := range deliveries {
		for _, pick := range d.Picks {
			if p.places[pick] == 0 {
				p.places[pick], p.picks = 1, append(p.picks, pick)
			}
		}
	}
	for _, pick := range p.picks {
		p.places[pick] = 0
	}
	slices.Sort(p.picks)
	return p.picks
}

// pack returns a shipment that is valid until the next call.
func (p *packer) pack(deliveries []exchange.Delivery) *wire.Shipment {
	whole, s, picks := deliveries[0].Batch, &p.shipment, p.picked(deliveries)
	p.places = append(p.places, make([]int32, max(0, len(whole.Passels)-len(p.places)))...)
	clear(s.Batch.Passels)
	s.Batch = exchange.Batch{From: whole.From, At: whole.At, Dims: whole.Dims, Passels: s.Batch.Passels[:0]}
	for _, pick := range picks {
		s.Batch.Passels = append(s.Batch.Passels, whole.Passels[pick])
		p.places[pick] = int32(len(s.Batch.Passels))
	}
	s.Deliveries, p.renamed = s.Deliveries[:0], p.renamed[:0]
	for _, d := range deliveries {
		start := len(p.renamed)
		for _, pick := range d.Picks {
			p.renamed = append(p.renamed, p.places[pick]-1)
		}
		d.Batch, d.Picks = nil, p.renamed[start:]
		s.Deliveries = append(s.Deliveries, d)
	}
	for _, pick := range picks {
		p.places[pick] = 0
	}
	return s
}

func (o outlet) Sight(to []int, s exchange.Sighting) {
	var abroad []int
	var peers []*peer
	for _, federate := range to {
		o.handSighting(o.roster.seats[federate].member, &s)
		if p := o.remote(federate); p != nil {
			abroad, peers = append(abroad, federate), append(peers, p)
		}
	}
	if len(abroad) > 0 {
		slices.SortFunc(peers, byID)
		o.peers.tellEvent(slices.Compact(peers), &wire.Sighting{To: abroad, Sighting: s}, o.schema)
	}
}

func (o outlet) Defer(listener router.Address, rest []interest.Flip) {
	if m := o.roster.seats[listener.Federate].member; m != nil && !m.resigned {
		for _, patch := range rest {
			m.reviews.add(listener.Number, patch)
		}
	}
	if p := o.remote(listener.Federate); p != nil {
		o.peers.tell(p.alone(), &wire.Flips{Purpose: wire.Deferred, Federate: listener.Federate, Listener: listener.Number, Flips: rest}, o.schema)
	}
}

func (o outlet) Invite(federate int, key groups.Key) {
	o.ask(&wire.Membership{Federate: federate, Key: uint64(key), Joins: true})
}

func (o outlet) Dismiss(federate int, key groups.Key) {
	o.ask(&wire.Membership{Federate: federate, Key: uint64(key)})
}

func (o outlet) ask(r *wire.Membership) {
	if p := o.remote(r.Federate); p != nil {
		o.peers.tell(p.alone(), r, o.schema)
	}
	o.roster.seats[r.Federate].member.takeMembership(r)
}

func (m *Member) takeMembership(r *wire.Membership) {
	if m == nil {
		return
	}
	if m.invitations == nil {
		m.invitations = multicast.Invitations{}
	}
	if r.Joins {
		m.invitations.Add(groups.Key(r.Key), &m.Counts.Counts)
	} else {
		m.invitations.Remove(groups.Key(r.Key), &m.Counts.Counts)
	}
}
