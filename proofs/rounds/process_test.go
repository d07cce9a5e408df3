package rounds

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/engine/core"
	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/internal/engine/gateway"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/stm"
)

// A workload is what every federate of a ring does in each round, before it asks for the next time.
type workload struct {
	name  string
	sends bool // an interaction to its two neighbours
	moves bool // its subscription region, to another cell
	next  bool // it asks for its next event, with a far limit
}

// A process is a production gateway with one federate. Its place in the ring is that federate's id.
type process struct {
	t *testing.T
	workload
	place    int
	schema   *schema.Schema
	gateway  *gateway.Gateway
	member   *gateway.Member
	federate *core.Federate
	region   core.SubscriptionRegion
	answer   exchange.Answer
	events   int
}

func peerAt(place int) wire.Peer { return wire.Peer(place + 1) }
func placeOf(peer wire.Peer) int { return int(peer) - 1 }

func declare(t *testing.T, processes int) *schema.Schema {
	var d schema.Declaration
	d.Dimensions = []schema.Dimension{{Name: "x", Hi: 8, Cell: 1}}
	d.Interactions = []schema.ClassDeclaration{{Name: "Ping"}}
	for place := range processes {
		d.Federates = append(d.Federates, schema.Federate{Name: fmt.Sprintf("%05d", place), Lookahead: 1})
	}
	s, err := schema.New(d)
	require.NoError(t, err)
	return s
}

func newProcess(t *testing.T, s *schema.Schema, w workload, place int) *process {
	p := &process{t: t, workload: w, place: place, schema: s, gateway: gateway.New(gateway.Config{Self: peerAt(place)})}
	require.NoError(t, p.gateway.Declare(s, nil))
	var err error
	p.member, err = p.gateway.Join(place, gateway.Options{})
	require.NoError(t, err)
	for other, f := range s.Federates {
		if other != place {
			p.gateway.Meet(peerAt(other), gateway.Introduction{Name: f.Name})
		}
	}
	p.federate = core.New(s, core.Config{ID: place, Sink: p})
	p.federate.AddSubscriptionRegion(&p.region, &p.region)
	p.move(0)
	require.NoError(t, p.federate.Subscribe(0, core.Subscription{Region: &p.region, Class: schema.ClassName{Name: "Ping", Interaction: true}}))
	require.NoError(t, p.federate.Request(core.Request{To: 0}))
	return p
}

func (p *process) move(at stm.Time) {
	x := float64(at % 2)
	require.NoError(p.t, core.MoveSubscriptionRegion(p.federate, &p.region, at, [][]core.Range{{{Lo: x, Hi: x + 1}}}))
}

func (p *process) neighbour(offset int) string {
	ring := p.schema.Federates
	return ring[(p.place+offset+len(ring))%len(ring)].Name
}

// act makes the calls of one round.
func (p *process) act() {
	request := core.Request{To: p.federate.Now() + 1}
	if p.sends {
		to := core.Address{Addressed: true, Recipients: []string{p.neighbour(-1), p.neighbour(1)}}
		_, err := core.Send[core.Value](p.federate, request.To, "Ping", to, nil)
		require.NoError(p.t, err)
	}
	if p.moves {
		p.move(request.To)
	}
	if p.next {
		request = core.Request{To: stm.MaxTime, Next: true}
	}
	require.NoError(p.t, p.federate.Request(request))
}

// turn runs the federate until it must wait for others, and returns what the gateway then has to send.
func (p *process) turn() []wire.Packet {
	p.gateway.Settle()
	for ready := true; ready; ready = p.answer.Ready || !p.federate.Waiting() {
		if !p.federate.Waiting() {
			p.act()
		}
		require.NoError(p.t, p.gateway.Exchange(p.member, p.federate.Submit()))
		p.gateway.Settle()
		p.gateway.Answer(p.member, &p.answer)
		require.NoError(p.t, p.federate.Take(&p.answer))
	}
	return p.gateway.Packets()
}

func (p *process) Event(core.EventKind, stm.Time, string, string, string) { p.events++ }
func (p *process) Value(string, []byte)                                   {}
func (p *process) Stamp(stm.Time)                                         {}
func (p *process) Region(core.Handle)                                     {}

func (p *process) Single(h *core.Heading, object, name string, data []byte) {
	p.Event(h.Kind, h.At, h.From, h.Class, object)
	p.Value(name, data)
}
