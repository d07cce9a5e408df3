package reckon

import (
	"cmp"
	"encoding"
	"fmt"
	"iter"
	"maps"
	"slices"

	"github.com/sddm/sddm/fdk"
)

// A Name identifies an object in a federation, as the fields of an [fdk.Event] do.
type Name struct{ From, Object string }

// A Receiver has the last report of each object that it has been shown, until that leaves its scope.
type Receiver[M Motion] struct {
	attribute string
	decode    func(data []byte) (M, error)
	reports   map[Name]Report[M]
}

// NewReceiver returns a receiver of the motions in an attribute: NewReceiver[FirstOrder]("motion").
func NewReceiver[M Motion, P interface {
	*M
	encoding.BinaryUnmarshaler
}](attribute string) *Receiver[M] {
	decode := func(data []byte) (motion M, err error) {
		err = P(&motion).UnmarshalBinary(data)
		return motion, err
	}
	return &Receiver[M]{attribute, decode, map[Name]Report[M]{}}
}

// Observe takes the federate's next event, and passes over one that is not about the attribute. It
// suits [fdk.Federate.Handle]. After an error the receiver is as it was.
func (r *Receiver[M]) Observe(e fdk.Event) error {
	value, name := e.Value(r.attribute), Name{e.From, e.Object}
	if value.Name == "" {
		return nil
	}
	switch e.Kind {
	case fdk.Leave:
		delete(r.reports, name)
	case fdk.Enter:
		if stamp, retained := e.Stamp(r.attribute); retained {
			return r.read(name, stamp, value.Data)
		}
	case fdk.Reflect:
		return r.read(name, e.At, value.Data)
	}
	return nil
}

func (r *Receiver[M]) read(name Name, at fdk.Time, data []byte) error {
	motion, err := r.decode(data)
	if err != nil {
		return fmt.Errorf("attribute %q of object %q of federate %q at %d: %w", r.attribute, name.Object, name.From, at, err)
	}
	r.reports[name] = Report[M]{at, motion}
	return nil
}

// Position returns where an object is reckoned to be at a time, if the receiver has a report of it.
func (r *Receiver[M]) Position(name Name, at fdk.Time) (position Vector, known bool) {
	report, known := r.reports[name]
	if !known {
		return Vector{}, false
	}
	return report.Position(at), true
}

// All yields the reports in no fixed order, so a repeatable model must not let the order matter.
func (r *Receiver[M]) All() iter.Seq2[Name, Report[M]] { return maps.All(r.reports) }

// Names returns the objects that have a report, by federate and then by name.
func (r *Receiver[M]) Names() []Name {
	return slices.SortedFunc(maps.Keys(r.reports), func(a, b Name) int {
		return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.Object, b.Object))
	})
}

// Restore puts back a report that [Receiver.All] gave before a checkpoint.
func (r *Receiver[M]) Restore(name Name, report Report[M]) { r.reports[name] = report }
