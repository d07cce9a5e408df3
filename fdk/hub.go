package fdk

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"

	"github.com/sddm/sddm/internal/engine/gateway"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/internal/net/transport"
)

// observerLogBytes is how much log a process keeps for observers alone.
const observerLogBytes = 64 << 20

// A hub drives one gateway: it has the lock, the port and the clock. Federates call it from their own
// goroutines, and its keeper (hub_keeper.go) brings packets and time.
//
// A federate's lock may be held when the hub's is taken, never the other way round.
type hub struct {
	key     hubKey
	log     *slog.Logger
	logged  bool // the program has given a logger
	compile FilterCompiler
	poked   chan struct{} // has the keeper look again
	closed  chan struct{} // closed once the port is

	latest atomic.Pointer[schema.Schema] // of an open federation

	mu         sync.Mutex
	gateway    *gateway.Gateway
	port       transport.Port // not to be used once closing
	declared   *schema.Schema // as the first federate gave it; nil if it came from elsewhere
	cuts       *cuts
	federates  map[*gateway.Member]*Federate // those that have not left
	first      *Federate                     // is credited with the gateway's own traffic
	last       []*Federate                   // those that have gone, and leave with the port
	applicants []*applicant
	congested  []*Federate // they wait for the port
	arrivals   []transport.Arrival
	repairs    int64

	closing bool
	err     error // why the federation has failed
	refused bool  // that is because the others would not have this process
}

func newHub(key hubKey, chosen *settings) *hub {
	return &hub{
		key: key, log: chosen.logger(), logged: chosen.log != nil, compile: chosen.filters,
		poked: make(chan struct{}, 1), closed: make(chan struct{}), federates: map[*gateway.Member]*Federate{},
	}
}

func (h *hub) open(ctx context.Context, name string) (err error) {
	h.port, err = h.key.transport.Open(ctx, transport.Member{Federation: h.key.federation, Name: name, Log: h.log.With("federate", name)})
	if err != nil {
		return err
	}
	h.gateway = gateway.New(gateway.Config{Self: h.port.Self(), Compile: h.compile.forEngine(), ObserverLogBytes: observerLogBytes})
	go h.keep()
	return nil
}

// unlock ends a change that may have left the hub with nobody to serve.
func (h *hub) unlock() {
	if h.gateway.Idle() {
		transport.Signal(h.poked)
	}
	h.mu.Unlock()
}

// declare gives the hub a federate's declaration, which must be the one that it has, if any.
func (h *hub) declare(d *declaration) error {
	switch {
	case h.gateway.Schema() == nil:
		h.declared, h.cuts = d.schema, d.cuts
		return h.gateway.Declare(d.schema, d.cuts.admissions())
	case h.declared == d.schema:
		return nil
	case h.first == nil:
		return d.schema.Facts().Check("the federation", h.gateway.Facts())
	}
	return d.schema.Facts().Check(fmt.Sprintf("federate %q", h.first.name), h.gateway.Facts())
}

// seat makes a federate a member.
func (h *hub) seat(f *Federate, id int, options gateway.Options) (err error) {
	f.member, err = h.gateway.Join(id, options)
	if err != nil {
		return err
	}
	f.hub, f.observer = h, h.gateway.Schema().Federates[id].Observer
	if h.first == nil {
		h.first = f
	}
	h.federates[f.member] = f
	if h.err != nil {
		f.end(h.err)
	}
	return nil
}

// exchange takes one turn with the gateway for a federate, whose lock the caller holds. It reports whether
// the federate should make no more work for now.
func (h *hub) exchange(f *Federate) (congested bool) {
	submission := f.core.Submit()
	h.mu.Lock()
	defer h.unlock()
	if h.closing || f.member.Gone {
		return false
	}
	if err := h.gateway.Exchange(f.member, submission); err != nil {
		h.fail(f, err)
		return false
	}
	h.settle(f)
	h.gateway.Answer(f.member, &f.answer)
	congested = h.gateway.Throttle(f.member)
	if !h.closing && !h.gateway.Alone() && h.port.Congested() {
		congested, h.congested = true, append(h.congested, f)
	}
	return congested
}

// settle carries out all that follows from a change to the gateway. The caller is awake already.
func (h *hub) settle(caller *Federate) {
	for again := true; again && !h.closing; again = h.seatAdmitted() {
		var dropped []*Federate
		for _, m := range h.gateway.Settle() {
			switch f := h.federates[m]; {
			case f == nil:
			case m.Gone:
				h.release(f)
			case m.Err != nil:
				dropped = append(dropped, f)
			case f != caller:
				transport.Signal(f.woken)
			}
		}
		if s := h.gateway.Schema(); s != nil && s.Declared.Open {
			h.latest.Store(s)
		}
		for _, f := range dropped {
			f.end(f.member.Err)
			go f.withdraw()
		}
	}
	if h.closing || h.gateway.Alone() {
		return
	}
	h.gateway.Reliance(h.port.Rely)
	if packets := h.gateway.Packets(); len(packets) > 0 {
		h.port.Send(packets)
	}
	for _, reason := range h.gateway.Warnings {
		h.log.Warn("refused a newcomer", "reason", reason)
	}
	h.gateway.Warnings = nil
}

// release lets a federate leave. The last must see the port closed, as its process may then end.
func (h *hub) release(f *Federate) {
	delete(h.federates, f.member)
	if h.gateway.Idle() {
		h.last = append(h.last, f)
	} else {
		f.end(nil)
	}
}

// fail ends a federate for a cause of its own, and with it the federation, unless it is an observer.
func (h *hub) fail(f *Federate, cause error) {
	f.end(cause)
	if f.observer {
		go f.withdraw()
		return
	}
	lost := &LostError{Federate: f.name, Reason: cause.Error()}
	if echo, isEcho := errors.AsType[*LostError](cause); isEcho {
		lost = echo
	}
	h.abort(lost)
}

// abort ends the federation here, unless err is nil. The keeper tells the peers.
func (h *hub) abort(err error) {
	if err == nil || h.err != nil {
		return
	}
	h.err, h.closing = err, true
	h.refused = errors.Is(err, ErrNameTaken) || errors.Is(err, ErrMismatch)
	for _, f := range h.federates {
		f.end(err)
	}
	for _, f := range h.last {
		f.end(err)
	}
	for _, a := range h.applicants {
		a.decided <- err
	}
	h.applicants = nil
	transport.Signal(h.poked)
}

// abortReason returns what the peers are told of the hub's failure.
func (h *hub) abortReason() string {
	if lost, isLost := errors.AsType[*LostError](h.err); isLost {
		return lost.AbortReason()
	}
	if h.refused {
		return gateway.RefusedReason + h.err.Error()
	}
	return h.err.Error()
}

// receive passes what has arrived to the gateway.
func (h *hub) receive() {
	var err error
	h.arrivals, err = h.port.Receive(h.arrivals[:0])
	for i := 0; i < len(h.arrivals) && !h.closing; i++ {
		h.abort(h.pass(&h.arrivals[i]))
	}
	clear(h.arrivals)
	h.abort(err)
	h.settle(nil)
	if len(h.congested) > 0 && !h.closing && !h.port.Congested() {
		for _, f := range h.congested {
			transport.Signal(f.woken)
		}
		h.congested = nil
	}
}

func (h *hub) pass(a *transport.Arrival) error {
	switch a.Kind {
	case transport.Met:
		h.gateway.Meet(a.From, gateway.Introduction{Name: a.Name, Senior: a.Senior})
	case transport.Data:
		return h.gateway.Receive(a.From, a.Data)
	case transport.Left:
		return h.gateway.Part(a.From)
	case transport.Lost:
		return h.gateway.Lose(a.From, a.Reason)
	}
	return nil
}
