package reckon_test

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/fdk/reckon"
)

const seconds = 200

var plane = reckon.Name{From: "pilot", Object: "plane"}

func airspace() fdk.Federation {
	return fdk.Federation{
		Objects: []fdk.ObjectClass{{Name: "Plane", Attributes: []string{"motion"}}},
		Members: []fdk.Member{{Name: "pilot"}, {Name: "tower", ScopeEvents: true}},
	}
}

// fly publishes a flight each second, and returns how many updates were sent and the tower's worst error.
func fly[M reckon.Motion](t *testing.T, policy reckon.Policy, tower *reckon.Receiver[M], flight func(second float64) M) (sent int, worst float64) {
	policy.Attribute = "motion"
	require.NoError(t, fdk.Run(t.Context(), fdk.Local(), airspace(), map[string]fdk.Model{
		"pilot": func(_ context.Context, f *fdk.Federate) error {
			object, err := f.Register(0, "Plane", plane.Object)
			p := reckon.Publisher[M]{Object: object, Policy: &policy}
			for s := 0.0; s <= seconds && err == nil; s++ {
				var went bool
				if went, err = p.Update(fdk.Seconds(s), flight(s)); went {
					sent++
				}
			}
			if err != nil {
				return err
			}
			return object.Remove(fdk.Seconds(seconds + 1))
		},
		"tower": func(ctx context.Context, f *fdk.Federate) error {
			err := f.Subscribe(0, "Plane", nil, "motion")
			for s := 0.0; s <= seconds+1 && err == nil; s++ {
				err = f.Handle(ctx, fdk.Seconds(s), tower.Observe)
				position, known := tower.Position(plane, f.Now())
				if assert.Equal(t, s <= seconds, known, "at %v s", s) && known {
					worst = max(worst, reckon.Distance(position, flight(s).After(0)))
				}
			}
			return err
		},
	}))
	return sent, worst
}

const radius, rate = 1000, 0.05

func circle(second float64) reckon.SecondOrder {
	sin, cos := math.Sincos(rate * second)
	return reckon.SecondOrder{
		Position:     reckon.Vector{radius * cos, radius * sin},
		Velocity:     reckon.Vector{-radius * rate * sin, radius * rate * cos},
		Acceleration: reckon.Vector{-radius * rate * rate * cos, -radius * rate * rate * sin},
	}
}

// orbit is a model's own motion, which knows that it turns.
type orbit struct{ angle float64 }

func (o orbit) After(seconds float64) reckon.Vector { return circle(o.angle/rate + seconds).Position }

func (o orbit) AppendBinary(data []byte) ([]byte, error) {
	return append(data, fdk.Floats("", o.angle).Data...), nil
}

func (o *orbit) UnmarshalBinary(data []byte) error {
	o.angle = fdk.Value{Data: data}.Float(0)
	return nil
}

func TestABetterMotionSendsLessWithinTheSameThreshold(t *testing.T) {
	policy := reckon.Policy{Threshold: 10}
	// On this circle the first order is off by 1.25 t² metres, and the second by t³/48.
	sent, worst := fly(t, policy, reckon.NewReceiver[reckon.FirstOrder]("motion"), func(s float64) reckon.FirstOrder {
		return reckon.FirstOrder{Position: circle(s).Position, Velocity: circle(s).Velocity}
	})
	assert.Equal(t, 1+seconds/3, sent)
	assert.InDelta(t, 1.25*2*2, worst, 0.05)

	sent, worst = fly(t, policy, reckon.NewReceiver[reckon.SecondOrder]("motion"), circle)
	assert.Equal(t, 1+seconds/8, sent)
	assert.InDelta(t, 7.0*7*7/48, worst, 0.05)

	sent, worst = fly(t, policy, reckon.NewReceiver[orbit]("motion"), func(s float64) orbit { return orbit{rate * s} })
	assert.Equal(t, 1, sent)
	assert.InDelta(t, 0, worst, 1e-6)
}

func TestWhenAPolicySends(t *testing.T) {
	// It climbs a metre a second, and claims to stand still.
	climb := func(s float64) reckon.FirstOrder { return reckon.FirstOrder{Position: reckon.Vector{2: s}} }
	for name, c := range map[string]struct {
		policy reckon.Policy
		sent   int
	}{
		"only beyond the threshold": {reckon.Policy{Threshold: 4}, 1 + seconds/5},
		"at every change":           {reckon.Policy{}, 1 + seconds},
		"by its own measure":        {reckon.Policy{Error: reckon.GroundDistance}, 1},
		"on a heartbeat":            {reckon.Policy{Threshold: math.Inf(1), Heartbeat: 50 * fdk.Second}, 1 + seconds/50},
		"when the error is unknown": {reckon.Policy{Threshold: 4, Error: func(_, _ reckon.Vector) float64 { return math.NaN() }}, 1 + seconds},
	} {
		sent, _ := fly(t, c.policy, reckon.NewReceiver[reckon.FirstOrder]("motion"), climb)
		assert.Equal(t, c.sent, sent, name)
	}
}

func TestARefusedUpdateChangesNothing(t *testing.T) {
	last := &reckon.Report[reckon.FirstOrder]{At: 10}
	far := reckon.FirstOrder{Position: reckon.Vector{100}}
	for name, c := range map[string]struct {
		policy *reckon.Policy
		at     fdk.Time
	}{
		"no policy":            {nil, 11},
		"a negative threshold": {&reckon.Policy{Threshold: -1}, 11},
		"an earlier stamp":     {&reckon.Policy{Threshold: 1000}, 9},
		"no object":            {&reckon.Policy{}, 11},
	} {
		p := reckon.Publisher[reckon.FirstOrder]{Policy: c.policy, Last: last}
		sent, err := p.Update(c.at, far)
		require.ErrorIs(t, err, fdk.ErrInvalid, name)
		assert.False(t, sent, name)
		assert.Same(t, last, p.Last, name)
	}
}

func TestAReceiverKeepsToItsAttributeAndNamesWhatItCannotRead(t *testing.T) {
	r := reckon.NewReceiver[reckon.FirstOrder]("motion")
	event := func(kind fdk.EventKind, object string, value fdk.Value) fdk.Event {
		return fdk.Event{Kind: kind, From: plane.From, Object: object, Values: []fdk.Value{value}}
	}
	require.NoError(t, r.Observe(event(fdk.Reflect, "plane", fdk.Floats("motion", 1, 2, 3, 1, 0, 0))))
	require.NoError(t, r.Observe(event(fdk.Reflect, "kite", fdk.Floats("motion", 0, 0, 0, 0, 0, 0))))
	require.NoError(t, r.Observe(event(fdk.Leave, "plane", fdk.Value{Name: "fuel"})))
	require.NoError(t, r.Observe(event(fdk.Receive, "", fdk.Text("motion", "carried"))))
	require.ErrorContains(t, r.Observe(event(fdk.Reflect, "plane", fdk.Floats("motion", 9))), `object "plane" of federate "pilot" at 0: the motion has 8 bytes, not 48`)

	restored := reckon.NewReceiver[reckon.FirstOrder]("motion")
	for name, report := range r.All() {
		restored.Restore(name, report)
	}
	assert.Equal(t, []reckon.Name{{From: "pilot", Object: "kite"}, plane}, restored.Names())
	position, _ := restored.Position(plane, 2*fdk.Second)
	assert.Equal(t, reckon.Vector{3, 2, 3}, position)
}
