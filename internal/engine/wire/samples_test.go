package wire_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

var declaration = schema.Declaration{
	Model: schema.Model{
		Dimensions: []schema.Dimension{{Name: "x", Lo: -1, Hi: 100, Cell: 0.5}},
		Objects: []schema.ClassDeclaration{
			{Name: "Car", Members: []string{"fuel", "position"}, Retained: []string{"fuel"}}, {Name: "Taxi", Parent: "Car"},
		},
		Interactions: []schema.ClassDeclaration{{Name: "Honk", Members: []string{"why"}}},
	},
	Federates: []schema.Federate{
		{Name: "a", Lookahead: 5, ScopeEvents: true, Matches: true}, {Name: "b", Start: 7, Self: true, Matches: true}, {Name: "c", Observer: true},
	},
	Open: true, OwnStamps: true, ResumedAt: 20, Cuts: schema.Cuts{Every: 10, Until: 90},
}

func road(t testing.TB) *schema.Schema {
	s, err := schema.New(declaration)
	require.NoError(t, err)
	return s
}

type sample struct {
	name   string
	record wire.Record
}

// samples has every kind of record.
func samples(s *schema.Schema) []sample {
	admission := schema.Admission{
		Federate: schema.Federate{Name: "d", Lookahead: 2, Start: 30}, Model: schema.Model{Dimensions: []schema.Dimension{{Name: "y", Hi: 9}}},
	}
	report := wire.Report{
		Summary: lbts.Summary{
			Standing: lbts.Standing{
				Forecast: lbts.Moment{Time: 41, Round: 2}, Lookahead: 5, Request: stm.MaxTime, Floor: 37, ObserverFloor: stm.Forever,
				Alarm: lbts.Never, Unread: stm.Forever,
			},
			Promise: lbts.Moment{Time: 40, Round: lbts.Closed}, Reached: 35, Counts: []lbts.Tally{{With: 1 << 63, Sent: 3, Received: 4, Absorbed: 5}},
		},
		Status: wire.Status{Needs: 6, Greatest: 36, Outrun: 8, Forgotten: -1, Blocker: 1, Laggard: -1, Needed: true, Gone: true},
	}
	state := &exchange.State{
		Since: 12, Name: "cab", Class: s.Classes[1], Retained: []exchange.Retained{{Member: 1, At: 11, Data: []byte("full")}},
		Faces: []exchange.Face{{Attributes: stm.SetOf(1), Area: exchange.Area{Shape: interest.Shape{{Lo: 1, Hi: 2}}, Dims: 1}}, {Attributes: stm.SetOf(2)}},
	}
	wanted := exchange.Interest{Class: 1, Attributes: stm.SetOf(1, 2), Filter: exchange.Filter{Every: 3, Where: "at > 4"}}
	return []sample{
		{"hello", &wire.Hello{Declaration: declaration, Admissions: []schema.Admission{admission}, Hosts: []int{0, 3}, Filters: true}},
		{"refusal", &wire.Refusal{Ticket: 4, Cause: wire.NameTaken, Detail: "zoë"}},
		{"roll", &wire.Roll{Federate: 2, Resigned: true}},
		{"listener", &wire.Listener{Federate: 1, Listener: exchange.Listener{Number: 300, Interest: wanted}}},
		{"retirement", &wire.Listener{Federate: 1, Listener: exchange.Listener{Number: 300}, Retired: true}},
		{"flips", &wire.Flips{Purpose: wire.Review, Federate: 2, Listener: 3, Through: -1, Flips: []interest.Flip{
			{Patch: interest.Patch{Tile: 1 << 57, Cells: 1<<63 | 1}, At: stm.MaxTime},
		}}},
		{"round", &wire.Round{Number: 1 << 40}},
		{"shipment", shipment(s)},
		{"sighting", &wire.Sighting{To: []int{0, 2}, Sighting: exchange.Sighting{From: 1, Object: 9, State: state, Until: stm.Forever}}},
		{"end-of-state", &wire.Sighting{To: []int{0}, Sighting: exchange.Sighting{From: 1, Object: 9, Until: 13}}},
		{"membership", &wire.Membership{Federate: 1, Key: 1<<64 - 2, Joins: true}},
		{"report", &report},
		{"departure", &wire.Departure{Peer: 77, Hosts: []int{1}, Last: report}},
		{"application", &wire.Application{Ticket: 2, Admission: admission}},
		{"step", &wire.Step{Stage: wire.Held, Attempt: 3, Greatest: 30}},
		{"admitted", &wire.Admitted{Federate: 3, Admission: admission, Applicant: 77, Ticket: 2}},
	}
}

func shipment(s *schema.Schema) *wire.Shipment {
	ranges := []interest.Range{{Lo: 1, Hi: 2}, {Lo: 3, Hi: 3}, {Lo: -4, Hi: 5}, exchange.Unbounded}
	car, values := &exchange.Topic{Class: s.Classes[0], Attributes: stm.SetOf(1, 2)}, exchange.Values{}.Append(1, []byte("low")).Append(2, nil)
	r := &wire.Shipment{Batch: exchange.Batch{From: 1, At: lbts.Moment{Time: 12, Round: 3}, Dims: 1, Ranges: ranges, Passels: []exchange.Passel{
		{Message: 5, Topic: car, Object: "cab", Shape: ranges[:2], Values: values, Ordinal: 8},
		{Message: 6, Topic: car, Object: "van", Shape: ranges[2:3], Values: values, Detail: &exchange.Detail{Part: 1, Ordinals: []uint64{4, 2}}},
		{Message: 7, Topic: &exchange.Topic{Class: s.Classes[2], Attributes: stm.SetOf(schema.Occurrence)}, Shape: ranges[3:], Values: exchange.Values{}},
	}}}
	r.Deliveries = []exchange.Delivery{
		{Federate: 0, Parcel: exchange.Parcel{Batch: &r.Batch, Picks: []int32{0, 2}, Listener: 4}},
		{Federate: 2, Parcel: exchange.Parcel{Batch: &r.Batch, Picks: []int32{1}, Listener: 1, Retracts: true}},
	}
	return r
}
