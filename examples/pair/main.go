// Pair is the smallest federation: a car drives down a road, and a camera watches one stretch.
package main

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/sddm/sddm/fdk"
)

var road = fdk.Federation{
	Dimensions: []fdk.Dimension{{Name: "x", Lo: 0, Hi: 100}},
	Objects:    []fdk.ObjectClass{{Name: "Car", Attributes: []string{"position"}}},
	Members:    []fdk.Member{{Name: "driver"}, {Name: "camera"}},
}

func driver(ctx context.Context, f *fdk.Federate) error {
	place := f.NewUpdateRegion()
	car, err := f.Register(0, "Car", "taxi")
	err = errors.Join(err, car.Associate(0, place, "position"))
	for t := fdk.Time(0); t < 10 && err == nil; t++ {
		x := 10 * float64(t)
		_, err = car.Update(t, fdk.Floats("position", x))
		if err = errors.Join(err, place.Set(t, fdk.Point(x))); err == nil {
			_, err = f.Advance(ctx, t)
		}
	}
	return err
}

func camera(ctx context.Context, f *fdk.Federate) error {
	view := f.NewSubscriptionRegion()
	err := errors.Join(view.Set(0, fdk.Extent{{Lo: 30, Hi: 60}}), f.Subscribe(0, "Car", view, "position"))
	if err != nil {
		return err
	}
	return f.Handle(ctx, fdk.MaxTime, func(e fdk.Event) error {
		fmt.Printf("time %d: %s at %v\n", e.At, e.Object, e.Value("position").Float(0))
		return nil
	})
}

func main() {
	models := map[string]fdk.Model{"driver": driver, "camera": camera}
	if err := fdk.Run(context.Background(), fdk.Local(), road, models); err != nil {
		log.Fatal(err)
	}
}
