// Tanks is the case study of Taylor, Saville and Sudra's "Developing interest management techniques
// in distributed interactive simulation using Java", with and without its thin agents.
//
// Each tank is a federate. It drives to a random waypoint, and stops to fire at any tank in range.
// A commander watches the battle, and sees less of what is farther away.
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"
	"sync/atomic"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/fdk/celfilter"
)

// Lengths are in metres.
const (
	fieldSide = 8000.0
	ceasefire = 60 * fdk.Second // nobody fires before this
	battleEnd = 120 * fdk.Second
)

// A battle is one run, and what it has counted.
type battle struct {
	tanks      int
	newLookout func() lookout

	messages  atomic.Int64 // that tanks and the reflector got during the ceasefire
	positions atomic.Int64 // that tanks reported
	retired   atomic.Int64
	commander commander
}

func (b *battle) count(e fdk.Event) {
	if e.At < ceasefire && (e.Kind == fdk.Reflect || e.Kind == fdk.Receive) {
		b.messages.Add(1)
	}
}

func (b *battle) fight(ctx context.Context, t fdk.Transport) error {
	federation := fdk.Federation{
		Dimensions: []fdk.Dimension{{Name: "x", Hi: fieldSide, Cell: sectorSide}, {Name: "y", Hi: fieldSide, Cell: sectorSide}},
		Objects: []fdk.ObjectClass{
			{Name: "Tank", Attributes: []string{"position", "motion"}, Retained: []string{"motion"}},
			{Name: "Sector", Attributes: []string{"tanks"}},
		},
		Interactions: []fdk.InteractionClass{
			{Name: "Shell", Parameters: []string{"hit"}},
			{Name: "Query", Parameters: []string{"position"}},
			{Name: "Threat", Parameters: []string{"tank"}},
		},
		Members: []fdk.Member{
			{Name: "reflector", Lookahead: 1, ScopeEvents: true},
			{Name: "aggregator", Lookahead: 1},
			{Name: "commander", Matches: true, Observer: true},
		},
	}
	models := map[string]fdk.Model{"reflector": b.reflect, "aggregator": aggregate, "commander": b.commander.watch}
	if _, asks := b.newLookout().(*asker); !asks {
		federation.Members = federation.Members[1:]
		delete(models, "reflector")
	}
	for i := range b.tanks {
		name := fmt.Sprint("tank ", i)
		federation.Members = append(federation.Members, fdk.Member{Name: name, Lookahead: 1})
		models[name] = newTank(b, i).drive
	}
	return fdk.Run(ctx, t, federation, models, fdk.WithFilters(celfilter.Compile))
}

// study prints the rate of messages before firing begins, and what the commander of the last battle got.
func study(ctx context.Context, out io.Writer, sizes ...int) error {
	fmt.Fprintln(out, "         messages a second    tanks retired")
	fmt.Fprintln(out, "tanks    without    agents  without  agents")
	var last *battle
	for _, tanks := range sizes {
		without, with := &battle{tanks: tanks, newLookout: newListener}, &battle{tanks: tanks, newLookout: newAsker}
		for _, b := range []*battle{without, with} {
			if err := b.fight(ctx, fdk.Local()); err != nil {
				return err
			}
		}
		fmt.Fprintf(out, "%5d %10.0f %9.0f %8d %7d\n", tanks, without.rate(), with.rate(), without.retired.Load(), with.retired.Load())
		last = with
	}
	c := last.commander
	fmt.Fprintf(out, "of %d positions the commander got %d near and %d far, and %d summaries\n", last.positions.Load(), c.near, c.far, c.summaries)
	return nil
}

func (b *battle) rate() float64 { return float64(b.messages.Load()) / fdk.InSeconds(ceasefire) }

func main() {
	if err := study(context.Background(), os.Stdout, 10, 20, 40, 80, 160); err != nil {
		log.Fatal(err)
	}
}
