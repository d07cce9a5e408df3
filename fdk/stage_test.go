package fdk_test

import (
	"context"
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/sddm/sddm/fdk"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// patience turns a hang into an error that says who waits for whom.
const patience = time.Minute

// world declares a road with cars on it.
func world(members ...fdk.Member) fdk.Federation {
	return fdk.Federation{
		Dimensions:   []fdk.Dimension{{Name: "x", Hi: 100, Cell: 1}},
		Objects:      []fdk.ObjectClass{{Name: "Car", Attributes: []string{"fuel", "position"}}},
		Interactions: []fdk.InteractionClass{{Name: "Honk", Parameters: []string{"why"}}},
		Members:      members,
	}
}

func founders(names ...string) (members []fdk.Member) {
	for _, name := range names {
		members = append(members, fdk.Member{Name: name})
	}
	return members
}

// A stage lets one goroutine direct several federates. Its clock is simulated, so a test can wait
// until everything has come to rest, and never depends on how long that takes.
type stage struct {
	*require.Assertions
	t          *testing.T
	ctx        context.Context
	transport  fdk.Transport
	federation fdk.Federation
	place      placement
}

// A placement gives the transport for one more federate.
type placement func(shared fdk.Transport) fdk.Transport

func together(shared fdk.Transport) fdk.Transport { return shared }

// apart gives each federate a transport value, and so a gateway, of its own, as a process of its own would.
func apart(shared fdk.Transport) fdk.Transport { return &struct{ fdk.Transport }{shared} }

func onStage(t *testing.T, members []fdk.Member, play func(s *stage)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(context.Background(), patience)
		t.Cleanup(cancel)
		play(&stage{require.New(t), t, ctx, fdk.Local(), world(members...), together})
	})
}

// onBothStages plays once with one gateway for all, and once with one for each federate.
func onBothStages(t *testing.T, members []fdk.Member, play func(s *stage)) {
	t.Helper()
	for name, place := range map[string]placement{"together": together, "apart": apart} {
		t.Run(name, func(t *testing.T) {
			onStage(t, members, func(s *stage) {
				s.place = place
				play(s)
			})
		})
	}
}

func (s *stage) join(name string, options ...fdk.Option) *fdk.Federate {
	s.t.Helper()
	f, err := fdk.Join(s.ctx, s.place(s.transport), s.federation, name, options...)
	s.NoError(err)
	s.t.Cleanup(func() { f.Fail(nil) })
	return f
}

// listener joins a federate that subscribes to every honk from now on.
func (s *stage) listener(name string) *fdk.Federate {
	s.t.Helper()
	f := s.join(name)
	s.NoError(f.SubscribeInteraction(f.Now()+1, "Honk", nil))
	return f
}

func (s *stage) honk(f *fdk.Federate, at fdk.Time, why string) fdk.Message {
	s.t.Helper()
	m, err := f.Send(at, "Honk", nil, fdk.Text("why", why))
	s.NoError(err)
	return m
}

func (s *stage) run(models map[string]fdk.Model, options ...fdk.Option) error {
	return fdk.Run(s.ctx, s.transport, s.federation, models, options...)
}

// advance takes federates to a time together, and drops their events.
func (s *stage) advance(to fdk.Time, federates ...*fdk.Federate) {
	s.t.Helper()
	var requests []*request
	for _, f := range federates {
		requests = append(requests, s.ask(f.Advance, to))
	}
	for _, r := range requests {
		s.NoError(r.outcome())
	}
}

// report updates a car's position, to some text, at each of some times.
func (s *stage) report(car *fdk.Object, position string, times ...fdk.Time) {
	s.t.Helper()
	for _, at := range times {
		s.NoError(errorOf(car.Update(at, fdk.Text("position", position))))
	}
}

// rest returns when even idle federates have answered all that they were asked.
func (s *stage) rest() {
	time.Sleep(time.Second)
	synctest.Wait()
}

// A request is a request for time that runs in the background.
type request struct {
	stage  *stage
	done   chan struct{}
	events []fdk.Event
	err    error
}

// ask makes a request, and returns once it has been granted or is waiting.
func (s *stage) ask(call func(context.Context, fdk.Time) ([]fdk.Event, error), to fdk.Time) *request {
	return s.askWithin(s.ctx, call, to)
}

func (s *stage) askWithin(ctx context.Context, call func(context.Context, fdk.Time) ([]fdk.Event, error), to fdk.Time) *request {
	r := &request{stage: s, done: make(chan struct{})}
	go func() {
		defer close(r.done)
		r.events, r.err = call(ctx, to)
	}()
	synctest.Wait()
	return r
}

// start runs any other call that may wait in the same way.
func (s *stage) start(call func() error) *request {
	return s.ask(func(context.Context, fdk.Time) ([]fdk.Event, error) { return nil, call() }, 0)
}

// gives waits for the grant, and checks its events.
func (r *request) gives(want ...string) {
	r.stage.t.Helper()
	r.stage.NoError(r.outcome())
	r.stage.Equal(want, describe(r.events))
}

func (r *request) outcome() error {
	<-r.done
	return r.err
}

func (r *request) stillWaits() {
	r.stage.t.Helper()
	r.stage.rest()
	select {
	case <-r.done:
		r.stage.FailNow("the request has ended", "error: %v", r.err)
	default:
	}
}

func describe(events []fdk.Event) (lines []string) {
	for _, e := range events {
		line := fmt.Sprintf("%d %s %s", e.At, e.From, e.Kind)
		for _, v := range e.Values {
			line += fmt.Sprintf(" %s=%s", v.Name, v.Data)
		}
		lines = append(lines, line)
	}
	return lines
}

func errorOf[T any](_ T, err error) error { return err }
