package simulator

import (
	"bytes"

	"github.com/sddm/sddm/internal/engine/core"
	"github.com/sddm/sddm/internal/script/player"
	"github.com/sddm/sddm/internal/script/scenario"
	"github.com/sddm/sddm/stm"
)

// A member is its core's Sink.

var kinds = map[core.EventKind]scenario.Kind{
	core.Reflect: scenario.Reflect, core.Receive: scenario.Receive, core.Enter: scenario.Enter, core.Leave: scenario.Leave,
}

func (m *member) Event(kind core.EventKind, at stm.Time, from, class, object string) {
	if m.stage != waiting {
		violated("%v got an event at %d without asking for time", m, at)
	}
	m.pending = append(m.pending, player.Event[*subscriptionRegion]{Kind: kinds[kind], At: int64(at), From: from, Class: class, Object: object})
}

func (m *member) last() *player.Event[*subscriptionRegion] { return &m.pending[len(m.pending)-1] }

func (m *member) Value(name string, data []byte) {
	m.last().Values = append(m.last().Values, player.Value{Name: name, Data: bytes.Clone(m.world.unpadded(data))})
}

func (m *member) Stamp(at stm.Time) {
	e := m.last()
	if e.Stamps == nil {
		e.Stamps = map[string]int64{}
	}
	e.Stamps[e.Values[len(e.Values)-1].Name] = int64(at)
}

func (m *member) Region(h core.Handle) {
	m.last().Regions = append(m.last().Regions, m.bare.subscriptions[h.ID()-1])
}

func (w *world) unpadded(data []byte) []byte { return data[:max(len(data)-w.Padding, 0)] }

func (m *member) Single(h *core.Heading, object, name string, data []byte) {
	m.Event(h.Kind, h.At, h.From, h.Class, object)
	m.Value(name, data)
}
