package multicast

import (
	"fmt"
	"runtime/debug"

	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/internal/engine/groups"
	"github.com/sddm/sddm/stm"
)

// A Message is a passel on its way out. Its Cells follow from the rest.
type Message struct {
	groups.Message
	Shape interest.Shape
	Bytes int
}

// A supervisor stands in for a scheme. It lends the scheme a checked network, and sets it aside at its
// first fault.
type supervisor struct {
	base   *Network
	scheme groups.Scheme
	net    checked
	pool   *pool // nil without a limit

	scratch struct {
		message groups.Message
		cells   []groups.Key
	}
}

func supervise(n *Network, scheme groups.Scheme, limit int) *supervisor {
	v := &supervisor{base: n, scheme: scheme, net: checked{net: n, base: n}}
	v.call(idle, func() {
		if scheme, byCells := v.scheme.(groups.GridScheme); byCells {
			n.cells = n.Cells()
			if scheme.Standing() {
				v.net.net = newStanding(n, limit)
			}
		}
	})
	if limit > 0 {
		v.pool = newPool(v.net.net, n, limit, n.Federates())
		v.net.net = v.pool
	}
	return v
}

func (v *supervisor) route(m *Message) {
	if v.pool != nil {
		clear(v.pool.published)
	}
	v.call(routing, func() {
		v.scratch.message = m.Message // a copy, which the scheme may spoil
		if w := v.base.cells; w != nil {
			v.scratch.cells = w.appendCells(v.scratch.cells[:0], m.Shape, m.Bytes)
			v.scratch.message.Cells = v.scratch.cells
		}
		v.scheme.Route(&v.net, &v.scratch.message)
	})
}

func (v *supervisor) regroup(region int, joined, left stm.Set) {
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
