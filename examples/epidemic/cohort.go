package main

import (
	"context"
	"errors"
	"slices"
	"strconv"

	"github.com/sddm/sddm/fdk"
)

// A cohort is one federate's share of the people. Its carriers publish where they are, and it
// subscribes to the surroundings of those who can still catch the disease.
type cohort struct {
	study
	number, of int

	susceptible []susceptible
	carriers    []carrier
	cases       []float64 // by day; in the end cohort 0 has everybody's
}

type susceptible struct {
	person
	surroundings *fdk.SubscriptionRegion
}

type carrier struct {
	person
	object   *fdk.Object
	spot     *fdk.UpdateRegion
	recovers fdk.Time
}

func (c *cohort) live(ctx context.Context, f *fdk.Federate) error {
	if err := c.populate(f); err != nil {
		return err
	}
	for day := range fdk.Time(c.days) {
		if err := c.move(day); err != nil {
			return err
		}
		sightings, err := f.Advance(ctx, day)
		if err != nil {
			return err
		}
		if err := c.spread(f, day, sightings); err != nil {
			return err
		}
	}
	return c.census(ctx, f)
}

func (c *cohort) populate(f *fdk.Federate) (err error) {
	c.cases = make([]float64, c.days)
	for id := c.number; id < c.people && err == nil; id += c.of {
		if p := newPerson(c.study, id); id < firstCarriers {
			err = c.fallIll(f, p, 0)
		} else {
			surroundings := f.NewSubscriptionRegion()
			c.susceptible = append(c.susceptible, susceptible{p, surroundings})
			err = f.Subscribe(0, "Carrier", surroundings, "position")
		}
	}
	return err
}

// fallIll makes a person a carrier from a day on. The recovery can be stamped at once.
func (c *cohort) fallIll(f *fdk.Federate, p person, day fdk.Time) error {
	object, err := f.Register(day, "Carrier", strconv.Itoa(p.id))
	spot, recovers := f.NewUpdateRegion(), day+infectiousDays
	c.carriers = append(c.carriers, carrier{p, object, spot, recovers})
	return errors.Join(err, object.Associate(day, spot, "position"), object.Remove(recovers))
}

func (c *cohort) move(day fdk.Time) error {
	c.carriers = slices.DeleteFunc(c.carriers, func(p carrier) bool { return p.recovers <= day })
	for i := range c.carriers {
		p := &c.carriers[i]
		p.wander(c.townSide)
		x, y := float64(p.x), float64(p.y)
		_, err := p.object.Update(day, fdk.Floats("position", x, y))
		if err := errors.Join(err, p.spot.Set(day, fdk.Point(x, y))); err != nil {
			return err
		}
	}
	for i := range c.susceptible {
		p := &c.susceptible[i]
		p.wander(c.townSide)
		if err := p.surroundings.Set(day, fdk.Around(contactRadius, float64(p.x), float64(p.y))); err != nil {
			return err
		}
	}
	return nil
}

func (c *cohort) spread(f *fdk.Federate, day fdk.Time, sightings []fdk.Event) error {
	var carriers []place
	for _, p := range c.carriers { // a federate never hears of its own objects
		carriers = append(carriers, p.place)
	}
	for _, e := range sightings {
		position := e.Value("position")
		carriers = append(carriers, place{int(position.Float(0)), int(position.Float(1))})
	}
	var err error
	c.susceptible = slices.DeleteFunc(c.susceptible, func(p susceptible) bool {
		caught := p.catches(carriers)
		if caught {
			c.cases[day]++
			err = errors.Join(err, p.surroundings.Set(day+1), c.fallIll(f, p.person, day+1))
		}
		return caught
	})
	return err
}

// census adds up the cases at cohort 0, by messages, as the cohorts need not share a process.
func (c *cohort) census(ctx context.Context, f *fdk.Federate) error {
	end := fdk.Time(c.days)
	if c.number > 0 {
		_, err := f.Send(end, "Census", nil, fdk.Floats("cases", c.cases...))
		return err
	}
	if err := f.SubscribeInteraction(end, "Census", nil); err != nil {
		return err
	}
	return f.Handle(ctx, end, func(e fdk.Event) error {
		for day, n := range e.Value("cases").Floats() {
			c.cases[day] += n
		}
		return nil
	})
}
