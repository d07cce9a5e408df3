// Phold is the PHOLD benchmark: each event causes one more, a random time later, at a random federate.
//
// It is written twice. The natural way takes one event at a time. The other takes a whole lookahead's
// events in each request, which asks for time far less often:
//
//	go run ./examples/phold -federates 8
//	go test ./examples/phold -bench .
package main

import (
	"context"
	"encoding/binary"
	"errors"
	"flag"
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/sddm/sddm/fdk"
)

// An event's successor comes at least lookahead later, and meanDelay more on average.
const lookahead, meanDelay = fdk.Second, fdk.Second

// A phold is one run's parameters.
type phold struct {
	federates int
	events    int // in flight at any time, in all
	until     fdk.Time
}

// A tally sums up the events that were handled, in any order.
type tally struct{ events, checksum uint64 }

// A process is one federate's part of a run.
type process struct {
	*fdk.Federate
	peers   []string
	handled tally

	source rand.PCG // seeded anew from each event, so that the run does not depend on who handles it
	random *rand.Rand
	seed   [8]byte
}

// schedule sends the successor of the event that has this time and seed.
func (p *process) schedule(after fdk.Time, seed uint64) error {
	p.source.Seed(seed, 0)
	at := after + lookahead + fdk.Time(p.random.ExpFloat64()*float64(meanDelay))
	binary.LittleEndian.PutUint64(p.seed[:], p.random.Uint64())
	to := p.random.IntN(len(p.peers))
	_, err := p.SendTo(at, "Event", p.peers[to:to+1], nil, fdk.Value{Name: "seed", Data: p.seed[:]})
	return err
}

func (p *process) handle(e fdk.Event) error {
	seed := binary.LittleEndian.Uint64(e.Value("seed").Data)
	p.handled.events++
	p.handled.checksum += seed ^ uint64(e.At)
	return p.schedule(e.At, seed)
}

// A style is a way to move a process through time.
type style func(p *process, ctx context.Context, until fdk.Time) error

func (p *process) oneByOne(ctx context.Context, until fdk.Time) error {
	if err := p.SetLookahead(lookahead); err != nil {
		return err
	}
	return p.Handle(ctx, until, p.handle)
}

// inWindows spends the lookahead on the window: what its first event causes falls just after its end.
func (p *process) inWindows(ctx context.Context, until fdk.Time) error {
	for p.Now() < until {
		events, err := p.Advance(ctx, min(p.Now()+lookahead, until))
		for i := 0; i < len(events) && err == nil; i++ {
			err = p.handle(events[i])
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (m phold) run(ctx context.Context, t fdk.Transport, move style) (total tally, err error) {
	federation := fdk.Federation{Interactions: []fdk.InteractionClass{{Name: "Event", Parameters: []string{"seed"}}}}
	names, processes, models := make([]string, m.federates), make([]*process, m.federates), map[string]fdk.Model{}
	for i := range names {
		names[i] = fmt.Sprint("process ", i)
		federation.Members = append(federation.Members, fdk.Member{Name: names[i], Lookahead: 1, Self: true})
		models[names[i]] = func(ctx context.Context, f *fdk.Federate) error {
			p := &process{Federate: f, peers: names}
			p.random, processes[i] = rand.New(&p.source), p
			err := f.SubscribeInteraction(0, "Event", nil)
			for seed := i; seed < m.events; seed += m.federates {
				err = errors.Join(err, p.schedule(0, uint64(seed)))
			}
			if err != nil {
				return err
			}
			return move(p, ctx, m.until)
		}
	}
	if err := fdk.Run(ctx, t, federation, models); err != nil {
		return total, err
	}
	for _, p := range processes {
		total = tally{total.events + p.handled.events, total.checksum + p.handled.checksum}
	}
	return total, nil
}

func main() {
	federates := flag.Uint("federates", 4, "how many federates there are")
	windows := flag.Bool("windows", false, "take events in lookahead windows, not one at a time")
	flag.Parse()
	move := (*process).oneByOne
	if *windows {
		move = (*process).inWindows
	}
	total, err := phold{int(*federates), 1024, 200 * fdk.Second}.run(context.Background(), fdk.Local(), move)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d events, checksum %016x\n", total.events, total.checksum)
}
