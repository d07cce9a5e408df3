package main

import (
	"context"
	"errors"

	"github.com/sddm/sddm/fdk"
)

const flightTime = 90 * fdk.Second

type vector struct{ east, north float64 }

type aircraft struct {
	class    string
	position vector
	velocity vector // per second
}

// fly reports the position once a second, and listens for warnings in between.
func (a aircraft) fly(ctx context.Context, f *fdk.Federate) error {
	echo, antenna := f.NewUpdateRegion(), f.NewSubscriptionRegion()
	self, err := f.Register(0, a.class, f.Name())
	err = errors.Join(err, self.Associate(0, echo, "position"), f.SubscribeInteraction(0, "Warning", antenna))
	if err != nil {
		return err
	}
	heed := func(warning fdk.Event) error {
		if warning.Value("to").Text() == self.Name() {
			a.velocity = vector{-a.velocity.east, -a.velocity.north}
		}
		return nil
	}
	for t := fdk.Time(0); t <= flightTime; t += fdk.Second {
		here := fdk.Point(a.position.east, a.position.north)
		_, err := self.Update(t, fdk.Floats("position", a.position.east, a.position.north))
		if err := errors.Join(err, echo.Set(t, here), antenna.Set(t, here)); err != nil {
			return err
		}
		if err := f.Handle(ctx, t, heed); err != nil {
			return err
		}
		a.position = vector{a.position.east + a.velocity.east, a.position.north + a.velocity.north}
	}
	return nil
}
