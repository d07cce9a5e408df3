package rti

import (
	"bytes"
	"fmt"
	"log/slog"
	"slices"
	"sync"

	"github.com/sddm/sddm/hla/internal/fom"
	"github.com/sddm/sddm/hla/internal/logical"
	"github.com/sddm/sddm/hla/internal/seat"
	"github.com/sddm/sddm/hla/internal/space"
	"github.com/sddm/sddm/hla/internal/wire"
)

// A federation is one federation execution. No handle is given out twice in it.
type federation struct {
	rti  *RTI
	name string
	time logical.Type
	log  *slog.Logger

	mu        sync.Mutex
	destroyed bool
	model     *fom.Model
	federates []*federate // in order of joining
	switchOn  [fom.SwitchCount]int
	points    []*syncPoint
	timeline  *timeline // nil while nobody is regulating or constrained

	objects       map[wire.Handle]*object // those that are not deleted
	objectNamed   map[string]*object
	reserved      map[string]*federate
	regions       map[wire.Handle]*region
	updateRegions space.Index[*region] // those that are associated with an attribute

	lastFederate, lastObject, lastRegion wire.Handle
	lastSerial                           uint64

	caller   *federate   // whose call has yet to be answered, or nil
	deferred [][]byte    // its callbacks meanwhile
	told     []*federate // who has had a callback since the lock was taken

	scratch struct {
		callback []byte
		objects  []*object
		boxes    []space.Box
	}
}

func newFederation(r *RTI, name string, model *fom.Model, time logical.Type) *federation {
	return &federation{
		rti: r, name: name, time: time, log: r.config.Log.With("federation", name), model: model,
		objects: map[wire.Handle]*object{}, objectNamed: map[string]*object{},
		reserved: map[string]*federate{}, regions: map[wire.Handle]*region{},
	}
}

// unlock also has the callbacks written. Until then no writer is woken, so they go out in batches.
func (x *federation) unlock() {
	for _, f := range x.told {
		f.unflushed = false
		f.client.session.Flush()
	}
	clear(x.told)
	x.told = x.told[:0]
	x.mu.Unlock()
}

// answered sends the callbacks that a call has caused for its own federate, now that they follow its
// response.
func (x *federation) answered() {
	f := x.caller
	x.caller = nil
	for _, callback := range x.deferred {
		f.send(callback)
	}
	x.deferred = nil
}

// A federate is a joined federate.
type federate struct {
	*federation
	client    *Ambassador
	handle    wire.Handle
	name      string
	kind      string
	switches  [fom.SwitchCount]bool
	directive fom.ResignAction
	dropped   bool
	unflushed bool // it is in the federation's told

	declarations
	known        map[wire.Handle]*acquaintance
	knownDeleted int // how many of those are deleted

	clock
	agent     *agent // nil unless it is regulating or constrained, or has asked to be
	held      []view // receive-order messages that wait for its next request
	heldBytes int
	removals  []*message // deletions that wait for its time to pass their objects' ends
}

func (f *federate) tell(c wire.Callback, a *wire.Args) {
	f.scratch.callback = wire.AppendCallback(f.scratch.callback[:0], c, a)
	f.send(f.scratch.callback)
}

func (f *federate) send(callback []byte) {
	if f.caller == f {
		f.deferred = append(f.deferred, bytes.Clone(callback))
		return
	}
	f.client.session.Callback(callback)
	if !f.unflushed {
		f.unflushed, f.told = true, append(f.told, f)
	}
}

// drop ends a federate's session. It is resigned soon after, by the session's goroutine.
func (f *federate) drop(cause error) {
	f.dropped = true
	f.client.session.Abort(cause)
}

func (x *federation) federateNamed(name string) *federate {
	if i := slices.IndexFunc(x.federates, func(f *federate) bool { return f.name == name }); i >= 0 {
		return x.federates[i]
	}
	return nil
}

// federateWith returns nil for a federate that has resigned.
func (x *federation) federateWith(h wire.Handle) (*federate, error) {
	if h == 0 || h > x.lastFederate {
		return nil, wire.InvalidFederateHandle.Because("no federate has had the handle %d", h)
	}
	if i := slices.IndexFunc(x.federates, func(f *federate) bool { return f.handle == h }); i >= 0 {
		return x.federates[i], nil
	}
	return nil, nil
}

func (a *Ambassador) join(c *call) error {
	if a.federate != nil {
		return wire.FederateAlreadyExecutionMember.Because("this client is joined as %q", a.federate.name)
	}
	modules, err := fom.Read(c.Modules...) // which is slow, and so comes before the lock
	if err != nil {
		return moduleError(err, wire.CouldNotOpenFOM, wire.ErrorReadingFOM)
	}
	x, err := a.rti.enter(c.Federation)
	if err != nil {
		return err
	}
	a.locked = x
	if x.federateNamed(c.Name) != nil {
		return wire.FederateNameAlreadyInUse.Because("a federate %q is joined to %q", c.Name, x.name)
	}
	if err := x.extend(modules); err != nil {
		return err
	}
	a.federate = x.admit(a, c.Name, c.FederateType)
	c.result.Federate, c.result.TimeName = a.federate.handle, x.time.String()
	return nil
}

// extend adds all of the modules to the model, or none.
func (x *federation) extend(modules []fom.Module) error {
	model, err := x.model.Merge(modules)
	if err != nil {
		return moduleError(err, wire.CouldNotOpenFOM, wire.ErrorReadingFOM)
	}
	if x.timeline != nil && model.Size() > x.model.Size() {
		if err := x.timeline.hall.Extend(model); err != nil {
			return err
		}
	}
	x.model = model
	return nil
}

func (x *federation) admit(a *Ambassador, name, kind string) *federate {
	x.lastFederate++
	for n := x.lastFederate; name == "" || x.federateNamed(name) != nil; n++ {
		name = fmt.Sprintf("HLAfederate%d", n)
	}
	f := &federate{
		federation: x, client: a, handle: x.lastFederate, name: name, kind: kind, directive: x.model.Switches.Resign,
		known: map[wire.Handle]*acquaintance{},
		declarations: declarations{
			published: map[wire.Handle][]wire.Handle{}, sends: map[wire.Handle]bool{},
			interests: map[seat.Topic]*interest{}, subscribed: map[seat.Topic]int{},
			orders: map[seat.Topic]wire.Order{}, relevant: map[seat.Topic]bool{},
			directs: map[direction]bool{}, heeds: map[direction]bool{},
		},
	}
	x.federates, x.caller = append(x.federates, f), f
	for s, on := range x.model.Switches.On {
		if on {
			f.switches[s] = true
			x.switchOn[s]++
		}
	}
	for _, p := range x.points {
		if p.forAll {
			p.announce(f)
		}
	}
	x.log.Info("joined", "federate", name, "type", kind, "client", a.session.Client())
	return f
}
