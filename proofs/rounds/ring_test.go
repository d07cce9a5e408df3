package rounds

import (
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/engine/wire"
)

// A ring is processes on a network that takes one tick for every packet.
type ring interface {
	first() *process
	// tick gives each process a turn, delivers the packets, and returns those that the first has sent.
	tick() []wire.Packet
}

// A wholeRing runs every process. Its memory grows with the cube of their number.
type wholeRing []*process

func (r wholeRing) first() *process { return r[0] }

func (r wholeRing) tick() []wire.Packet {
	sent := make([][]wire.Packet, len(r))
	for place, p := range r {
		sent[place] = p.turn()
	}
	for from, packets := range sent {
		for _, packet := range packets {
			for _, to := range packet.To {
				require.NoError(r[0].t, r[placeOf(to)].gateway.Receive(peerAt(from), packet.Data))
			}
		}
	}
	return sent[0]
}

// A mirroredRing runs just the first process. All do the same, so what that one sends to the process k places
// after it is what it gets from the process k places before it, with every place turned back by k.
type mirroredRing struct{ *process }

func (r mirroredRing) first() *process { return r.process }

func (r mirroredRing) tick() []wire.Packet {
	sent, size := r.turn(), len(r.schema.Federates)
	for _, packet := range sent {
		for _, to := range packet.To {
			from := size - placeOf(to)
			var mirrored []byte
			for _, record := range r.records(packet) {
				r.rotate(record, func(place int) int { return (place + from) % size })
				mirrored = wire.Append(mirrored, record, r.schema)
			}
			require.NoError(r.t, r.gateway.Receive(peerAt(from), mirrored))
		}
	}
	return sent
}

func (r mirroredRing) rotate(record wire.Record, turned func(place int) int) {
	switch record := record.(type) {
	case *wire.Hello:
		record.Hosts[0] = turned(record.Hosts[0])
	case *wire.Listener:
		record.Federate = turned(record.Federate)
	case *wire.Flips:
		record.Federate = turned(record.Federate)
	case *wire.Round:
	case *wire.Shipment:
		record.Batch.From = turned(record.Batch.From)
		for i, d := range record.Deliveries {
			record.Deliveries[i].Federate = turned(d.Federate)
		}
	case *wire.Report: // whom it blames bears on no traffic
		for i, tally := range record.Counts {
			record.Counts[i].With = peerAt(turned(placeOf(tally.With)))
		}
	default:
		r.t.Fatalf("no way to mirror a %T", record)
	}
}

func (p *process) records(packet wire.Packet) (records []wire.Record) {
	for rest := packet.Data; len(rest) > 0; {
		record, after, err := wire.Next(rest, p.schema)
		require.NoError(p.t, err)
		records, rest = append(records, record), after
	}
	return records
}
