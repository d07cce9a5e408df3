// Patrol shows checkpoints. Boats wander about a bay, and one that has met nobody for a while sends
// a distress call. A run that breaks down and is started again gives the answer of an unbroken one:
//
//	go run ./examples/patrol
//	go run ./examples/patrol -checkpoint /tmp/patrol -break-at 700
//	go run ./examples/patrol -checkpoint /tmp/patrol
package main

import (
	"context"
	"flag"
	"fmt"
	"log"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/fdk/checkpoint"
)

// A tick is a minute.
const (
	boats           = 4
	lastMinute      = 1000
	checkpointEvery = 100
)

// run returns each boat's log. If breakAt is above 0, the boats fail at that minute.
func run(ctx context.Context, folder string, breakAt fdk.Time) ([]logbook, error) {
	federation := fdk.Federation{
		Dimensions:   []fdk.Dimension{{Name: "x", Hi: baySide}, {Name: "y", Hi: baySide}},
		Objects:      []fdk.ObjectClass{{Name: "Boat", Attributes: []string{"position"}}},
		Interactions: []fdk.InteractionClass{{Name: "Distress"}},
	}
	models, logs := map[string]fdk.Model{}, make([]logbook, boats)
	for i := range logs {
		name := fmt.Sprint("boat ", i)
		federation.Members = append(federation.Members, fdk.Member{Name: name, Lookahead: 1})
		models[name] = (&boat{number: uint64(i), breakAt: breakAt, log: &logs[i]}).live
	}
	var options []fdk.Option
	if folder != "" {
		place, err := checkpoint.Folder(folder)
		if err != nil {
			return nil, err
		}
		// The last cut comes before the end, so that no boat is restored as resigned.
		options = append(options, fdk.WithCheckpoints(fdk.Checkpoints{
			Store: checkpoint.NewStore(place, nil), Every: checkpointEvery, Until: lastMinute - 1, Resume: true,
		}))
	}
	return logs, fdk.Run(ctx, fdk.Local(), federation, models, options...)
}

func main() {
	folder := flag.String("checkpoint", "", "keep checkpoints in this folder, and go on from the last one there")
	breakAt := flag.Int64("break-at", 0, "fail at this minute")
	flag.Parse()
	logs, err := run(context.Background(), *folder, fdk.Time(*breakAt))
	if err != nil {
		log.Fatal(err)
	}
	for i, l := range logs {
		fmt.Printf("boat %d made %d sightings and heard %d distress calls\n", i, l.Sightings, l.Calls)
	}
}
