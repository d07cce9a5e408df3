// Sensor is a radar that guards an airfield, and three aircraft that fly by.
//
// The radar has no time step: it sleeps until an aircraft enters its range, moves there, or leaves.
// It warns off each drone that enters, and a drone that hears a warning turns back.
package main

import (
	"context"
	"io"
	"log"
	"os"

	"github.com/sddm/sddm/fdk"
)

// Distances are in kilometres from the radar.
var airspace = fdk.Federation{
	Dimensions: []fdk.Dimension{{Name: "east", Lo: -10, Hi: 10, Cell: 1}, {Name: "north", Lo: -10, Hi: 10, Cell: 1}},
	Objects: []fdk.ObjectClass{
		{Name: "Aircraft", Attributes: []string{"position"}},
		{Name: "Drone", Parent: "Aircraft"},
	},
	Interactions: []fdk.InteractionClass{{Name: "Warning", Parameters: []string{"to"}}},
	Members: []fdk.Member{
		{Name: "radar", Lookahead: reactionTime, ScopeEvents: true},
		{Name: "airliner"}, {Name: "glider"}, {Name: "quadcopter"},
	},
}

func simulate(ctx context.Context, t fdk.Transport, out io.Writer) error {
	return fdk.Run(ctx, t, airspace, map[string]fdk.Model{
		"radar":      radar{out}.watch,
		"airliner":   aircraft{class: "Aircraft", position: vector{-9.1, 1.5}, velocity: vector{0.2, 0}}.fly,
		"glider":     aircraft{class: "Aircraft", position: vector{5, -3}, velocity: vector{0, 0.03}}.fly,
		"quadcopter": aircraft{class: "Drone", position: vector{0.5, 2.99}, velocity: vector{0, -0.02}}.fly,
	})
}

func main() {
	if err := simulate(context.Background(), fdk.Local(), os.Stdout); err != nil {
		log.Fatal(err)
	}
}
