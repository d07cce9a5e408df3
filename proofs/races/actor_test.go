package races

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/engine/core"
	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/internal/engine/gateway"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/stm"
)

const ping, pong = "Ping", "Pong"

// An actor is a federate whose model is the test. Its requests return at once, granted or not.
type actor struct {
	*core.Federate
	t      *testing.T
	site   *site
	member *gateway.Member
	answer exchange.Answer
	due    bool       // it has something to tell its gateway, or has been woken
	heard  []stm.Time // the stamps of its events
}

func (at *site) seat(id int) *actor {
	member, err := at.Join(id, gateway.Options{})
	require.NoError(at.stage.t, err)
	a := &actor{t: at.stage.t, site: at, member: member}
	a.Federate, at.actors = core.New(at.Schema(), core.Config{ID: id, Sink: a}), append(at.actors, a)
	at.stage.run()
	return a
}

// turn reports whether the actor has made an exchange.
func (a *actor) turn() bool {
	if !a.due || a.member.Gone || a.member.Err != nil {
		return false
	}
	waited := a.Waiting()
	require.NoError(a.t, a.site.Exchange(a.member, a.Submit()))
	a.site.settle()
	a.site.Answer(a.member, &a.answer)
	if a.member.Err == nil {
		require.NoError(a.t, a.Take(&a.answer))
	}
	a.due = waited && (a.answer.Ready || !a.Waiting())
	return true
}

func (a *actor) submit() {
	a.due = true
	a.site.stage.run()
}

func (a *actor) request(r core.Request) {
	require.False(a.t, a.Waiting(), "its last request has not been granted")
	require.NoError(a.t, a.Request(r))
	a.submit()
}

func (a *actor) advance(to stm.Time) { a.request(core.Request{To: to}) }
func (a *actor) next()               { a.request(core.Request{To: 100, Next: true}) }

func advanceAll(to stm.Time, actors ...*actor) {
	for _, a := range actors {
		a.advance(to)
	}
}

func (a *actor) resign() {
	a.Resign()
	a.submit()
}

func (a *actor) send(class string, at stm.Time) {
	_, err := core.Send[core.Value](a.Federate, at, class, core.Address{}, nil)
	require.NoError(a.t, err)
}

func (a *actor) sendEach(class string, from, through stm.Time) (stamps []stm.Time) {
	for at := from; at <= through; at++ {
		a.send(class, at)
		stamps = append(stamps, at)
	}
	return stamps
}

func (a *actor) subscribe(class string, at stm.Time) {
	require.NoError(a.t, a.Subscribe(at, core.Subscription{Class: schema.ClassName{Name: class, Interaction: true}}))
}

// requireAt checks the actor's last grant, and the stamps of all its events so far.
func (a *actor) requireAt(now stm.Time, heard ...stm.Time) {
	a.t.Helper()
	require.NoError(a.t, a.member.Err)
	require.Equal(a.t, now, a.Now())
	require.Equal(a.t, heard, a.heard)
}

func (a *actor) Event(_ core.EventKind, at stm.Time, _, _, _ string) { a.heard = append(a.heard, at) }
func (a *actor) Value(string, []byte)                                {}
func (a *actor) Stamp(stm.Time)                                      {}
func (a *actor) Region(core.Handle)                                  {}

func (a *actor) Single(h *core.Heading, object, name string, data []byte) {
	a.Event(h.Kind, h.At, h.From, h.Class, object)
	a.Value(name, data)
}
