package main

import (
	"context"
	"errors"
	"math/rand/v2"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/fdk/reckon"
)

const (
	speed       = 8.0 // metres a second
	firingRange = 500.0
	hitChance   = 0.1

	aimTime    = fdk.Second / 10 // from the start of a second until a tank knows its threat
	flightTime = fdk.Second / 2
)

// A lookout is how a tank learns of threats, and of being hit.
type lookout interface {
	start(f *fdk.Federate, tank *fdk.Object) error
	// report is called each second, after the tank has published its position.
	report(f *fdk.Federate, at fdk.Time, motion reckon.FirstOrder) error
	hear(e fdk.Event)
	// threat names the nearest tank in range, or is empty.
	threat() string
}

type tank struct {
	battle   *battle
	random   *rand.Rand
	motion   reckon.FirstOrder
	waypoint reckon.Vector
	hit      bool
}

func newTank(b *battle, number int) *tank {
	t := &tank{battle: b, random: rand.New(rand.NewPCG(uint64(number), 1))}
	t.motion.Position, t.waypoint = t.anywhere(), t.anywhere()
	t.steer()
	return t
}

func (t *tank) anywhere() reckon.Vector {
	return reckon.Vector{fieldSide * t.random.Float64(), fieldSide * t.random.Float64()}
}

// steer heads for the waypoint, and takes a new one on arriving.
func (t *tank) steer() {
	here := t.motion.Position
	for reckon.Distance(here, t.waypoint) < speed {
		t.waypoint = t.anywhere()
	}
	scale := speed / reckon.Distance(here, t.waypoint)
	t.motion.Velocity = reckon.Vector{scale * (t.waypoint[0] - here[0]), scale * (t.waypoint[1] - here[1])}
}

func (t *tank) drive(ctx context.Context, f *fdk.Federate) error {
	look := t.battle.newLookout()
	body, err := f.RegisterBody(0, "Tank", f.Name(), "position")
	if err = errors.Join(err, look.start(f, body.Object)); err != nil {
		return err
	}
	for at := fdk.Time(0); at < battleEnd; at += fdk.Second {
		x, y := t.motion.Position[0], t.motion.Position[1]
		t.battle.positions.Add(1)
		if err := errors.Join(body.Move(at, fdk.Point(x, y), fdk.Floats("position", x, y)), look.report(f, at, t.motion)); err != nil {
			return err
		}
		if err := t.listen(ctx, f, at+aimTime, look); err != nil {
			return err
		}
		if t.hit {
			t.battle.retired.Add(1)
			return nil
		}
		if err := t.act(f, look.threat()); err != nil {
			return err
		}
	}
	return nil
}

func (t *tank) listen(ctx context.Context, f *fdk.Federate, until fdk.Time, look lookout) error {
	events, err := f.Advance(ctx, until)
	for _, e := range events {
		t.battle.count(e)
		if e.Class == "Shell" {
			t.hit = t.hit || e.Value("hit").Text() == f.Name()
		} else {
			look.hear(e)
		}
	}
	return err
}

// act spends the rest of a second: it fires at a threat, or else drives on.
func (t *tank) act(f *fdk.Federate, threat string) error {
	if threat == "" || f.Now() < ceasefire {
		t.steer()
		t.motion.Position = t.motion.After(1)
		return nil
	}
	t.motion.Velocity = reckon.Vector{}
	if t.random.Float64() >= hitChance {
		threat = ""
	}
	_, err := f.Send(f.Now()+flightTime, "Shell", nil, fdk.Text("hit", threat))
	return err
}

// A search finds the nearest tank in range of a place.
type search struct {
	from     reckon.Vector
	nearest  string
	distance float64
}

func searchFrom(place reckon.Vector) search { return search{from: place, distance: firingRange} }

func (s *search) consider(tank string, place reckon.Vector) {
	if distance := reckon.Distance(s.from, place); distance < s.distance {
		s.nearest, s.distance = tank, distance
	}
}

func placeIn(e fdk.Event) reckon.Vector {
	position := e.Value("position")
	return reckon.Vector{position.Float(0), position.Float(1)}
}

// A listener has no agents. It hears every position and every shell, and sifts them itself.
type listener struct{ search }

func newListener() lookout { return new(listener) }

func (l *listener) start(f *fdk.Federate, _ *fdk.Object) error {
	return errors.Join(f.Subscribe(0, "Tank", nil, "position"), f.SubscribeInteraction(0, "Shell", nil))
}

func (l *listener) report(_ *fdk.Federate, _ fdk.Time, motion reckon.FirstOrder) error {
	l.search = searchFrom(motion.Position)
	return nil
}

func (l *listener) hear(e fdk.Event) { l.consider(e.Object, placeIn(e)) }
func (l *listener) threat() string   { return l.nearest }
