// Package seat makes an HLA federate's calls in the engine, and gives a stamp to those that have none.
//
// The engine decides who gets which message, when and in what order. What it carries of a message is
// its serial number: the server keeps the rest, and so encodes it once for all who get it.
package seat

import (
	"context"
	"encoding/binary"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/hla/internal/fom"
	"github.com/sddm/sddm/hla/internal/wire"
)

// Classes, attributes and dimensions are named by their handles. Two more names are the server's own.
const (
	noticeClass     = "notice"
	serialParameter = "serial"
)

// cellsPerDimension sizes the grid. A FOM says nothing of how large regions will be.
const cellsPerDimension = 64

func nameOf(h wire.Handle) string {
	if h == 0 {
		return ""
	}
	return strconv.FormatUint(uint64(h), 10)
}

// A Hall is one federation in the engine. Its methods may be called from any goroutine.
type Hall struct {
	ctx       context.Context
	transport fdk.Transport

	mu          sync.Mutex
	declaration fdk.Federation
	admissions  int
}

// NewHall returns a hall whose seats live within ctx.
func NewHall(ctx context.Context, model *fom.Model) *Hall {
	return &Hall{ctx: ctx, transport: fdk.Local(), declaration: declare(model)}
}

func declare(model *fom.Model) fdk.Federation {
	d := fdk.Federation{Name: "hla", Open: true}
	for i, dimension := range model.Dimensions {
		bound := float64(dimension.Limit())
		d.Dimensions = append(d.Dimensions, fdk.Dimension{Name: nameOf(wire.Handle(i + 1)), Hi: bound, Cell: math.Ceil(bound / cellsPerDimension)})
	}
	for i, c := range model.Objects.Classes {
		class := fdk.ObjectClass{Name: nameOf(wire.Handle(i + 1)), Parent: nameOf(c.Parent)}
		for _, attribute := range c.Members {
			class.Attributes = append(class.Attributes, nameOf(attribute))
		}
		d.Objects = append(d.Objects, class)
	}
	d.Interactions = []fdk.InteractionClass{{Name: noticeClass, Parameters: []string{serialParameter}}}
	for i, c := range model.Interactions.Classes {
		class := fdk.InteractionClass{Name: nameOf(wire.Handle(i + 1)), Parent: nameOf(c.Parent)}
		if c.Parent == 0 {
			class.Parameters = []string{serialParameter}
		}
		d.Interactions = append(d.Interactions, class)
	}
	return d
}

// Extend lets all seats use what a model has gained. Only a joiner can bring that to the engine, so
// one joins and leaves.
func (h *Hall) Extend(model *fom.Model) error {
	h.mu.Lock()
	h.declaration = declare(model)
	h.mu.Unlock()
	s, err := h.Take("", Observer)
	if err != nil {
		return err
	}
	return s.federate.Resign()
}

// A Role says whether a seat holds time back.
type Role uint8

// The roles.
const (
	Observer Role = iota
	Regulator
)

// Take admits a new engine federate. Messages of one time come in the order of their senders' names.
func (h *Hall) Take(name string, role Role) (*Seat, error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.admissions++
	member := fdk.Member{Name: name + "\x00" + strconv.Itoa(h.admissions), Observer: role == Observer}
	f, err := fdk.Admit(h.ctx, h.transport, h.declaration, member)
	if err != nil {
		return nil, err
	}
	return &Seat{
		ctx: h.ctx, federate: f, role: role, now: f.Now(), earliest: f.Earliest(),
		objects: map[wire.Handle]*object{}, regions: map[wire.Handle]*region{}, subscribed: map[Topic]int{},
	}, nil
}

// Serial returns the number of the message that an event stands for.
func Serial(e *fdk.Event) uint64 { return binary.BigEndian.Uint64(e.Values[0].Data) }

// IsNotice reports whether the engine has passed a message on without matching it.
func IsNotice(e *fdk.Event) bool { return e.Kind == fdk.Receive && e.Class == noticeClass }

// Reflects reports whether an event has an attribute in its scope.
func Reflects(e *fdk.Event, attribute wire.Handle) bool {
	name := nameOf(attribute)
	_, found := slices.BinarySearchFunc(e.Values, name, func(v fdk.Value, name string) int { return strings.Compare(v.Name, name) })
	return found
}
