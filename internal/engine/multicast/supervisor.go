package multicast

import (
	"fmt"
	"reflect"
	"runtime/debug"

	"github.com/sddm/sddm/fdk/groups"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/stm"
)

// A supervisor stands in for a scheme. It describes messages in full, lends the scheme a checked
// network, and sets it aside at its first fault.
type supervisor struct {
	base   *Network
	schema *schema.Schema
	scheme groups.Scheme
	net    checked
	pool   *pool // nil without a limit

	// Scratch.
	message groups.Message
	passel  wire.Passel
	cells   []groups.Key
}

// Supervise readies the network for any scheme, and keeps it within the federation's limit of
// groups, unless that is 0. others returns the federates that are listening. It must be called
// before any other method.
func (n *Network) Supervise(s *schema.Schema, limit int, others func() stm.Set) {
	n.others = others
	if limit == 0 && reflect.TypeOf(n.scheme) == reflect.TypeOf(groups.Region()) {
		return // the default needs none of it, and must not pay for it
	}
	v := &supervisor{base: n, schema: s, scheme: n.scheme, net: checked{net: n, base: n}}
	for federate := range s.Federates {
		v.net.everybody = v.net.everybody.With(federate)
	}
	v.call(idle, func() {
		if scheme, byCells := v.scheme.(groups.GridScheme); byCells {
			if n.cells = (&cellWatch{grid: s.Grid, tiles: map[uint64][]*cover{}}); scheme.Standing() {
				v.net.net = newStanding(n, limit)
			}
		}
	})
	if limit > 0 {
		v.pool = newPool(v.net.net, n, limit, len(s.Federates))
		v.net.net = v.pool
	}
	n.scheme = v
}

// Fault returns why the scheme was set aside, or nil.
func (n *Network) Fault() error { return n.fault }

func (v *supervisor) Route(_ groups.Network, m *groups.Message) {
	if v.pool != nil {
		clear(v.pool.published)
	}
	v.call(routing, func() { v.scheme.Route(&v.net, v.describe(m)) })
}

func (v *supervisor) Regroup(_ groups.Network, region int, joined, left stm.Set) {
	if scheme, follows := v.scheme.(groups.Regrouper); follows {
		v.call(regrouping, func() { scheme.Regroup(&v.net, region, joined, left) })
	}
}

func (v *supervisor) call(a activity, scheme func()) {
	if v.base.fault != nil {
		return
	}
	if v.base.cells != nil {
		v.base.cells.settle()
	}
	defer func() {
		v.net.activity = idle
		if cause := recover(); cause != nil && v.base.fault == nil {
			v.base.fault = fmt.Errorf("panicked: %v\n%s", cause, debug.Stack())
		}
	}()
	v.net.activity = a
	scheme()
}

// describe reads the rest of a message from its passel, so that the publisher need not supply it.
func (v *supervisor) describe(m *groups.Message) *groups.Message {
	r := wire.NewReader(v.base.passel)
	_, body := r.Header()
	_ = v.passel.Decode(body, len(v.schema.Classes), v.schema.Grid.Dimensions()) // this federate wrote it
	if w := v.base.cells; w != nil {
		v.cells = w.appendCells(v.cells[:0], v.passel.Shape, len(v.base.passel))
	}
	v.message = groups.Message{
		Region: m.Region, At: m.At, Receivers: m.Receivers,
		Class: v.schema.Classes[v.passel.Class].Name, Object: string(v.passel.Name), Cells: v.cells,
	}
	return &v.message
}
