package hla

import (
	"bytes"
	_ "embed"
	"errors"
	"fmt"
	"math"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/sddm/sddm/hla/internal/hlatest"
	"github.com/sddm/sddm/hla/internal/logical"
	"github.com/sddm/sddm/hla/internal/wire"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

type (
	args   = wire.Args
	handle = wire.Handle
)

//go:embed testdata/world.xml
var worldFOM string

// The handles in world.xml, which are in the order of the file. A test of the look-ups checks them.
const (
	vehicle, tank                          handle = 2, 3
	privilege, position, fuel, label, ammo handle = 1, 2, 3, 4, 5
	fire, shell                            handle = 2, 3
	what, size                             handle = 1, 2
	x, y, band                             handle = 1, 2, 3
)

func modules(texts ...string) (all []wire.Module) {
	for i, text := range texts {
		all = append(all, wire.Module{Form: wire.PlainModule, Name: fmt.Sprintf("m%d.xml", i), Content: []byte(text)})
	}
	return all
}

func set(handles ...handle) []handle { return handles }

func value(member handle, text string) wire.Value {
	return wire.Value{Member: member, Data: []byte(text)}
}

func values(v ...wire.Value) []wire.Value { return v }

func pair(region handle, attributes ...handle) []wire.Pair {
	return []wire.Pair{{Attributes: attributes, Regions: set(region)}}
}

// A journal is a log that a test can read.
type journal struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (j *journal) Write(p []byte) (int, error) {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.text.Write(p)
}

func (j *journal) String() string {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.text.String()
}

// A world is a federation on a server.
type world struct {
	t      testing.TB
	server *Server
	name   string
	time   logical.Type
}

func serve(t testing.TB, c Config, l limits) *world {
	c.Listen = "127.0.0.1:0"
	server, err := start(c, l)
	require.NoError(t, err)
	t.Cleanup(server.Close)
	return &world{t: t, server: server}
}

func (w world) create(name string, time logical.Type, fom string) *world {
	w.name, w.time = name, time
	w.connect().do(wire.CreateFederationExecutionWithTime, args{Federation: name, Modules: modules(fom), TimeName: time.String()})
	return &w
}

func newWorld(t testing.TB) *world {
	return serve(t, Config{}, defaultLimits()).create("w", logical.Integer, worldFOM)
}

func inBothTimes(t *testing.T, test func(*testing.T, *world)) {
	for _, time := range []logical.Type{logical.Integer, logical.Float} {
		t.Run(time.String(), func(t *testing.T) { test(t, serve(t, Config{}, defaultLimits()).create("w", time, worldFOM)) })
	}
}

func (w *world) at(time float64) wire.Time {
	if w.time == logical.Float {
		return wire.Time{Bits: int64(math.Float64bits(time)), Valid: true}
	}
	return wire.Time{Bits: int64(time), Valid: true}
}

func (w *world) number(t wire.Time) float64 { return w.time.Number(logical.Time(t.Bits)) }

func (w *world) dial() net.Conn {
	conn, err := net.Dial("tcp", w.server.Addr().String())
	require.NoError(w.t, err)
	w.t.Cleanup(func() { conn.Close() })
	return conn
}

// An actor is a client that fails its test when a call does not go as expected.
type actor struct {
	*world
	*hlatest.Client
	handle handle
}

func (w *world) session(conn net.Conn) *actor {
	c, err := hlatest.Start(conn)
	require.NoError(w.t, err)
	return &actor{world: w, Client: c}
}

func (w *world) connect() *actor {
	a := w.session(w.dial())
	a.do(wire.Connect, args{})
	return a
}

func (w *world) join(name string) *actor {
	a := w.connect()
	a.handle = a.do(wire.JoinFederationExecutionWithName, args{Name: name, FederateType: "test", Federation: w.name}).Federate
	return a
}

func (a *actor) do(s wire.Service, with args) args {
	a.t.Helper()
	result, err := a.Call(s, with)
	require.NoError(a.t, err, "%v", s)
	return result
}

// refused returns the exception's details.
func (a *actor) refused(exception wire.Exception, s wire.Service, with args) string {
	a.t.Helper()
	_, err := a.Call(s, with)
	e, raised := errors.AsType[*wire.Error](err)
	require.True(a.t, raised, "%v gave %v, not %s", s, err, exception)
	assert.Equal(a.t, exception, e.Exception, "%v: %s", s, e.Details)
	return e.Details
}

// expect takes the next callback, which must be of a kind.
func (a *actor) expect(kind wire.Callback) args {
	a.t.Helper()
	require.NoError(a.t, a.Until(func() bool { return len(a.Callbacks) > 0 }), "waiting for %v", kind)
	next := a.Callbacks[0]
	a.Callbacks = a.Callbacks[1:]
	require.Equal(a.t, kind.String(), next.Kind.String())
	return next.Args
}

// expectAbout takes a callback about attributes.
func (a *actor) expectAbout(kind wire.Callback, attributes ...handle) args {
	a.t.Helper()
	got := a.expect(kind)
	assert.Equal(a.t, attributes, got.Set, "%v", kind)
	return got
}

// quiet checks that no callback is due from the calls that have been answered.
func (a *actor) quiet() {
	a.t.Helper()
	a.do(wire.QueryLogicalTime, args{})
	require.Empty(a.t, a.Callbacks)
}

func (a *actor) regulate(lookahead float64) (start float64) {
	a.t.Helper()
	a.do(wire.EnableTimeRegulation, args{Time: a.at(lookahead)})
	return a.number(a.expect(wire.TimeRegulationEnabled).Time)
}

func (a *actor) constrain() (start float64) {
	a.t.Helper()
	a.do(wire.EnableTimeConstrained, args{})
	return a.number(a.expect(wire.TimeConstrainedEnabled).Time)
}

func (a *actor) ask(s wire.Service, time float64) { a.t.Helper(); a.do(s, args{Time: a.at(time)}) }

// untilGrant describes the callbacks up to and with the next grant.
func (a *actor) untilGrant() []string {
	a.t.Helper()
	isGrant := func(c hlatest.Callback) bool { return c.Kind == wire.TimeAdvanceGrant }
	require.NoError(a.t, a.Until(func() bool { return slices.ContainsFunc(a.Callbacks, isGrant) }))
	var lines []string
	for _, c := range a.Callbacks[:slices.IndexFunc(a.Callbacks, isGrant)+1] {
		lines = append(lines, a.describe(c))
	}
	a.Callbacks = a.Callbacks[len(lines):]
	return lines
}

func (a *actor) advance(to float64) []string {
	a.t.Helper()
	a.ask(wire.TimeAdvanceRequest, to)
	return a.untilGrant()
}

// describe gives a callback's first word, its values and its time.
func (w *world) describe(c hlatest.Callback) string {
	name := c.Kind.String()
	line := name[:strings.IndexFunc(name, func(r rune) bool { return r < 'a' })]
	if c.Kind == wire.TimeAdvanceGrant {
		line = "grant"
	}
	for _, v := range c.Values {
		line += " " + string(v.Data)
	}
	if c.Timed {
		line += fmt.Sprintf(" @%v", w.number(c.Time))
	}
	return line
}

func (a *actor) region(lo, hi uint32) handle {
	a.t.Helper()
	r := a.do(wire.CreateRegion, args{Set: set(x)}).Region
	a.move(r, lo, hi)
	return r
}

func (a *actor) move(region handle, lo, hi uint32) {
	a.t.Helper()
	a.do(wire.SetRangeBounds, args{Region: region, Dimension: x, Bounds: wire.Bounds{Lower: lo, Upper: hi}})
	a.do(wire.CommitRegionModifications, args{Set: set(region)})
}

func (a *actor) publish(class handle, attributes ...handle) {
	a.t.Helper()
	a.do(wire.PublishObjectClassAttributes, args{Class: class, Set: attributes})
}

func (a *actor) subscribe(class handle, attributes ...handle) {
	a.t.Helper()
	a.do(wire.SubscribeObjectClassAttributes, args{Class: class, Set: attributes})
}

// vehicle publishes and registers one.
func (a *actor) vehicle() handle {
	a.t.Helper()
	a.publish(vehicle, position, fuel, label)
	return a.do(wire.RegisterObjectInstance, args{Class: vehicle}).Object
}

func (a *actor) updateAt(time float64, object handle, text string) {
	a.t.Helper()
	a.do(wire.UpdateAttributeValuesWithTime, args{Object: object, Values: values(value(position, text)), Time: a.at(time)})
}

// gunner joins a federate that publishes and subscribes to Fire.
func (w *world) gunner(name string) *actor {
	a := w.join(name)
	a.do(wire.PublishInteractionClass, args{Class: fire})
	a.do(wire.SubscribeInteractionClass, args{Class: fire})
	return a
}

func (a *actor) shot(time float64, text string) args {
	return args{Class: fire, Values: values(value(what, text)), Time: a.at(time)}
}

func (a *actor) fireAt(time float64, text string) args {
	a.t.Helper()
	return a.do(wire.SendInteractionWithTime, a.shot(time, text))
}

func lines(text ...string) []string { return text }
