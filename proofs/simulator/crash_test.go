package simulator

import (
	"slices"

	"github.com/sddm/sddm/internal/engine/core"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/internal/script/player"
	"github.com/sddm/sddm/internal/script/scenario"
	"github.com/sddm/sddm/stm"
)

// A part is what one federate has saved: the engine's bytes, and its model's state.
type part struct {
	at       stm.Time
	last     bool // it has resigned, and this stands for all later cuts
	data     []byte
	schema   *schema.Schema
	made     int
	outcomes []error
	seen     []scenario.Event
	pending  []player.Event[*subscriptionRegion]
	regions  []*subscriptionRegion // to which pending refers
}

// A store has the parts of each federate, in order of time. It outlives crashes.
type store map[string][]*part

func (w *world) save(m *member, cut stm.Time) {
	c := wire.Writer(nil)
	m.core.Save(&c)
	p := &part{
		at: cut, last: m.stage == resigned, data: c.Data(), schema: m.core.Schema(), made: m.made, regions: m.bare.subscriptions,
		outcomes: slices.Clip(m.bare.outcomes), seen: slices.Clip(m.seen), pending: slices.Clip(m.pending),
	}
	w.store[m.Name] = append(w.store[m.Name], p)
}

func (s store) partFor(name string, cut stm.Time) *part {
	if i := slices.IndexFunc(s[name], func(p *part) bool { return p.at == cut || p.last && p.at < cut }); i >= 0 {
		return s[name][i]
	}
	return nil
}

// lastWhole returns the time of the last whole checkpoint, or 0, and the federates admitted before it. It drops
// the parts after it.
func (s store) lastWhole() (at stm.Time, admitted []schema.Admission) {
	for _, parts := range s {
		for _, p := range parts {
			lacking := func(f schema.Federate) bool { return !f.Observer && f.Start < p.at && s.partFor(f.Name, p.at) == nil }
			if !p.last && p.at > at && !slices.ContainsFunc(p.schema.Federates, lacking) {
				at, admitted = p.at, slices.DeleteFunc(slices.Clone(p.schema.Admissions), func(a schema.Admission) bool { return a.Federate.Start >= p.at })
			}
		}
	}
	for name := range s {
		s[name] = slices.DeleteFunc(s[name], func(p *part) bool { return p.at > at })
	}
	return at, admitted
}

// restoredHandles is the core.Handles of a member that is being restored.
type restoredHandles struct {
	updates       []*core.UpdateRegion
	subscriptions []*core.SubscriptionRegion
	objects       []*core.Object
}

func made[T any](all *[]*T) *T {
	*all = append(*all, new(T))
	return (*all)[len(*all)-1]
}

func (h *restoredHandles) NewUpdateRegion() *core.UpdateRegion { return made(&h.updates) }
func (h *restoredHandles) NewObject() *core.Object             { return made(&h.objects) }

func (h *restoredHandles) NewSubscriptionRegion() (*core.SubscriptionRegion, core.Handle) {
	r := made(&h.subscriptions)
	return r, r
}

// restore brings a member that has just joined to the checkpoint, if it has a part in it.
func (w *world) restore(m *member) {
	if !w.known.Resumes(m.seat.ID) {
		return
	}
	p, h := w.store.partFor(m.Name, w.declared.Declared.ResumedAt), new(restoredHandles)
	r := wire.Reader(p.data)
	pending := m.core.Restore(&r, h)
	must(r.Err())
	m.seen, m.made = p.seen, p.made
	w.reached.note(restored, !p.last)
	w.reached.note(restoredResigned, p.last)
	if p.last {
		m.stage = resigned
		m.exchange()
		return
	}
	m.made-- // it repeats its request
	m.bare.repeats = p.outcomes
	for i := range m.calls[:m.made] {
		if c := &m.calls[i]; c.Op != scenario.Advance && c.Op != scenario.Next {
			_ = m.player.Call(c) // its outcome is among those seen
		}
	}
	m.bare.rebind(h, pending)
	for _, e := range p.pending {
		e.Regions = slices.Clone(e.Regions)
		for i, r := range e.Regions {
			e.Regions[i] = m.bare.subscriptions[slices.Index(p.regions, r)]
		}
		m.pending = append(m.pending, e)
	}
}

func (b *bareCore) rebind(h *restoredHandles, pending []core.Message) {
	for i, r := range b.updates {
		b.member.core.ForgottenUpdateRegion(r.core, uint64(i+1))
	}
	for _, r := range h.updates {
		b.updates[r.ID()-1].core = r
	}
	for i, r := range b.subscriptions {
		b.member.core.ForgottenSubscriptionRegion(r.core, uint64(i+1))
	}
	for _, r := range h.subscriptions {
		b.subscriptions[r.ID()-1].core = r
	}
	for _, o := range b.objects {
		o.core = nil
		if i := slices.IndexFunc(h.objects, func(c *core.Object) bool { return c.Name() == o.name && !c.Released() }); i >= 0 && !o.released {
			o.core = h.objects[i]
		}
	}
	for _, m := range pending {
		b.messages[m.ID()-1].core = m
	}
}
