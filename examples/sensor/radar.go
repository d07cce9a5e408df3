package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/sddm/sddm/fdk"
)

const (
	radarReach   = 2.0
	reactionTime = 5 * fdk.Second / 2
)

type radar struct{ out io.Writer }

func (r radar) watch(ctx context.Context, f *fdk.Federate) error {
	beam, radio := f.NewSubscriptionRegion(), f.NewUpdateRegion()
	err := errors.Join(
		beam.Set(0, fdk.Around(radarReach, 0, 0)),
		radio.Set(0, fdk.Around(radarReach, 0, 0)),
		f.Subscribe(0, "Aircraft", beam, "position"), // drones too, as they are aircraft
	)
	if err != nil {
		return err
	}
	closest := map[string]float64{}
	return f.Handle(ctx, fdk.MaxTime, func(e fdk.Event) (err error) {
		switch e.Kind {
		case fdk.Enter:
			closest[e.Object] = math.Inf(1)
			r.report(e, "enters")
			if e.Class == "Drone" {
				_, err = f.Send(e.At+reactionTime, "Warning", []*fdk.UpdateRegion{radio}, fdk.Text("to", e.Object))
			}
		case fdk.Reflect:
			position := e.Value("position")
			closest[e.Object] = min(closest[e.Object], math.Hypot(position.Float(0), position.Float(1)))
		case fdk.Leave:
			r.report(e, fmt.Sprintf("leaves; it came within %.2f km", closest[e.Object]))
			delete(closest, e.Object)
		}
		return err
	})
}

func (r radar) report(e fdk.Event, news string) {
	fmt.Fprintf(r.out, "%3.0f s  %s %s\n", fdk.InSeconds(e.At), e.Object, news)
}
