// Units shows a group scheme of a model's own: a multicast group for each military unit.
//
// Three companies drive down a road, past two observation posts. The posts see the same whatever the
// scheme; the number of groups differs.
package main

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/fdk/groups"
)

// Distances are in metres along the road, and times in seconds.
const (
	vehiclesPerCompany = 10
	vehicleGap         = 50
	companyGap         = 2000
	speed              = 10
	step, end          = 10, 1500
)

var companies = []string{"alpha", "bravo", "charlie"}

var road = fdk.Federation{
	Dimensions: []fdk.Dimension{{Name: "x", Lo: -5000, Hi: 15000, Cell: 100}},
	Objects:    []fdk.ObjectClass{{Name: "Vehicle", Attributes: []string{"position"}}},
	Members:    []fdk.Member{{Name: "battalion"}, {Name: "bridge"}, {Name: "hill"}},
}

type vehicle struct {
	*fdk.Object
	place *fdk.UpdateRegion
	start float64
}

func muster(f *fdk.Federate) (vehicles []vehicle, err error) {
	for c, company := range companies {
		for i := range vehiclesPerCompany {
			v := vehicle{place: f.NewUpdateRegion(), start: -float64(c*companyGap + i*vehicleGap)}
			if v.Object, err = f.Register(0, "Vehicle", fmt.Sprintf("%s/%d", company, i)); err != nil {
				return nil, err
			}
			if err := v.Associate(0, v.place, "position"); err != nil {
				return nil, err
			}
			vehicles = append(vehicles, v)
		}
	}
	return vehicles, nil
}

func march(ctx context.Context, f *fdk.Federate) error {
	vehicles, err := muster(f)
	for t := fdk.Time(0); t <= end && err == nil; t += step {
		for _, v := range vehicles {
			x := v.start + speed*float64(t)
			_, err := v.Update(t, fdk.Floats("position", x))
			if err = errors.Join(err, v.place.Set(t, fdk.Point(x))); err != nil {
				return err
			}
		}
		_, err = f.Advance(ctx, t)
	}
	return err
}

// post returns the model of an observation post that notes what it sees of a stretch of the road.
func post(stretch fdk.Range, sightings *[]string) fdk.Model {
	return func(ctx context.Context, f *fdk.Federate) error {
		view := f.NewSubscriptionRegion()
		if err := errors.Join(view.Set(0, fdk.Extent{stretch}), f.Subscribe(0, "Vehicle", view, "position")); err != nil {
			return err
		}
		return f.Handle(ctx, end, func(e fdk.Event) error {
			*sightings = append(*sightings, fmt.Sprint(e.At, " ", e.Object))
			return nil
		})
	}
}

type result struct {
	bridge, hill []string
	battalion    fdk.Stats
}

func simulate(ctx context.Context, t fdk.Transport, scheme func() groups.Scheme) (r result, err error) {
	err = fdk.Run(ctx, t, road, map[string]fdk.Model{
		"bridge": post(fdk.Range{Lo: 3000, Hi: 4000}, &r.bridge),
		"hill":   post(fdk.Range{Lo: 3500, Hi: 6000}, &r.hill),
		"battalion": func(ctx context.Context, f *fdk.Federate) error {
			err := march(ctx, f)
			r.battalion = f.Stats()
			return err
		},
	}, fdk.WithGroups(scheme))
	return r, err
}

func main() {
	report := func(name string, scheme func() groups.Scheme) {
		r, err := simulate(context.Background(), fdk.Local(), scheme)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("a group per %s: %d groups, %d sightings\n", name, r.battalion.Groups, len(r.bridge)+len(r.hill))
	}
	report("region", groups.Region)
	report("unit", newPerUnit)
}
