package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sddm/sddm/fdk"
)

// The commander stands in the corner at (0, 0). Its near and far fields are squares of whole sectors.
const (
	sectorsAcross = 4
	sectorSide    = fieldSide / sectorsAcross
	nearSide      = sectorSide
	farSide       = 2 * sectorSide

	summaryPeriod = 10 * fdk.Second
)

// A commander counts what it is told: the near field in full, the far field at every tenth update,
// and the rest as the number of tanks in each sector.
type commander struct{ near, far, summaries int }

func (c *commander) watch(ctx context.Context, f *fdk.Federate) error {
	near, far, rest := f.NewSubscriptionRegion(), f.NewSubscriptionRegion(), f.NewSubscriptionRegion()
	beyond := fdk.Range{Lo: farSide, Hi: fieldSide}
	err := errors.Join(
		near.Set(0, fdk.Extent{{Hi: nearSide}, {Hi: nearSide}}),
		far.Set(0, fdk.Extent{{Hi: farSide}, {Hi: farSide}}),
		rest.Set(0, fdk.Extent{beyond, fdk.Whole()}, fdk.Extent{fdk.Whole(), beyond}),
		f.Subscribe(0, "Tank", near, "position"),
		f.SubscribeFiltered(0, "Tank", far, fdk.Filter{Every: 10}, "position"),
		f.Subscribe(0, "Sector", rest, "tanks"),
	)
	if err != nil {
		return err
	}
	return f.Handle(ctx, battleEnd, func(e fdk.Event) error {
		switch regions := e.Regions(); {
		case slices.Contains(regions, near):
			c.near++
		case slices.Contains(regions, far):
			c.far++
		default:
			c.summaries++
		}
		return nil
	})
}

// aggregate publishes the number of tanks in each sector, at the sector's centre.
func aggregate(ctx context.Context, f *fdk.Federate) error {
	var sectors [sectorsAcross * sectorsAcross]fdk.Body
	// Tanks report each second from time 0, so every tenth report comes just before a summary.
	err := f.SubscribeFiltered(0, "Tank", nil, fdk.Filter{Every: int64(summaryPeriod / fdk.Second)}, "position")
	for i := 0; i < len(sectors) && err == nil; i++ {
		sectors[i], err = f.RegisterBody(0, "Sector", fmt.Sprint("sector ", i), "tanks")
	}
	for at := fdk.Time(0); at < battleEnd && err == nil; at += summaryPeriod {
		err = summarize(ctx, f, at, sectors[:])
	}
	return err
}

func summarize(ctx context.Context, f *fdk.Federate, at fdk.Time, sectors []fdk.Body) error {
	events, err := f.Advance(ctx, at)
	tanks := make([]float64, len(sectors))
	for _, e := range events {
		place := placeIn(e)
		tanks[int(place[0]/sectorSide)*sectorsAcross+int(place[1]/sectorSide)]++
	}
	for i := 0; i < len(sectors) && err == nil; i++ {
		centre := fdk.Point((float64(i/sectorsAcross)+0.5)*sectorSide, (float64(i%sectorsAcross)+0.5)*sectorSide)
		err = sectors[i].Move(at+1, centre, fdk.Floats("tanks", tanks[i]))
	}
	return err
}
