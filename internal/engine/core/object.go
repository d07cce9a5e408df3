package core

import (
	"fmt"
	"iter"

	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/stm"
)

const maxNameBytes = 1 << 16

// An Object is one that this federate has registered.
type Object struct {
	name         []byte
	class        *schema.Class
	number       int      // in the order of registering
	born, dies   stm.Time // it exists over [born, dies)
	associations []association
	first        [1]association // room for them, while there is but one

	viewers       stm.Set  // the federates that hold views of it
	outdatedSince stm.Time // when those views are wrong from, or stm.Forever
}

type association struct {
	region int
	slots  stm.Switches
}

// Name returns the name under which the object was registered.
func (o *Object) Name() string { return string(o.name) }

// Register makes o a new object that exists from a time on.
func (f *Federate) Register(o *Object, at stm.Time, className, name string) error {
	class, err := f.class(className, false)
	if err != nil {
		return err
	}
	if _, used := f.pub.names[name]; used {
		return fmt.Errorf("federate %q: the object name %q is %w", f.name, name, ErrInUse)
	}
	if len(name) > maxNameBytes {
		return f.invalid(fmt.Sprintf("an object name of %d bytes; the limit is %d", len(name), maxNameBytes))
	}
	if err := f.checkStamp(at, f.clock.firstChange()); err != nil {
		return err
	}
	f.clock.accept(at)
	*o = Object{name: []byte(name), class: class, number: len(f.pub.objects), born: at, dies: stm.Forever, outdatedSince: stm.Forever}
	f.pub.objects, f.pub.names[name] = append(f.pub.objects, o), struct{}{}
	o.associations = o.first[:0]
	f.watch(o, everywhere, at)
	return nil
}

// Remove ends an object's life at a time, unless it ends earlier already.
func (f *Federate) Remove(o *Object, at stm.Time) error {
	if err := f.checkStamp(at, f.clock.firstChange()); err != nil {
		return err
	}
	f.clock.accept(at)
	f.remove(o, at)
	return nil
}

func (f *Federate) remove(o *Object, at stm.Time) {
	if at < o.dies {
		o.dies = at
		f.watch(o, nowhere, at)
	}
}

// Associate starts or ends the association of attributes with a region.
func (f *Federate) Associate(o *Object, at stm.Time, r *UpdateRegion, attributes []string, on bool) error {
	if err := f.checkUpdateRegion(r); err != nil {
		return err
	}
	slots, err := f.slots(o.class, attributes)
	if err != nil {
		return err
	}
	if err := f.checkStamp(at, f.clock.firstChange()); err != nil {
		return err
	}
	f.clock.accept(at)
	i := 0
	for i < len(o.associations) && o.associations[i].region != r.number {
		i++
	}
	if i == len(o.associations) {
		o.associations = append(o.associations, association{region: r.number})
		f.watch(o, r.number, at)
	} else {
		f.watch(o, nowhere, at)
	}
	o.associations[i].slots.Reclaim(f.pub.floor)
	o.associations[i].slots.Turn(f.effective(at), slots, on)
	return nil
}

// Wanted reports whether some listener that is known to want the attribute shares a cell with it.
func (f *Federate) Wanted(o *Object, at stm.Time, attribute string) (bool, error) {
	slots, err := f.slots(o.class, []string{attribute})
	if err != nil {
		return false, err
	}
	if err := f.checkStamp(at, f.clock.firstMessage()); err != nil {
		return false, err
	}
	f.settle()
	for region, topic := range f.placements(o, at, slots) {
		f.pub.matcher.Need(region, f.effective(f.promise().Time), f.effective(at), f.pub.lists.Restate)
		if listeners, _ := f.pub.lists.Listeners(region, at); !(outlet{f}).Receivers(listeners, topic).Empty() {
			return true, nil
		}
	}
	return false, nil
}

// placements yields each region in which some of an object's attributes are published at a time,
// with those attributes. Ones that no region is associated with are in the whole space.
func (f *Federate) placements(o *Object, at stm.Time, slots stm.Set) iter.Seq2[int, stm.Set] {
	return func(yield func(int, stm.Set) bool) {
		if at < o.born || at >= o.dies {
			return
		}
		unplaced := slots
		for i := range o.associations {
			a := &o.associations[i]
			a.slots.Reclaim(f.pub.floor)
			associated, _ := a.slots.At(at)
			if placed := associated.Intersect(slots); !placed.Empty() {
				if unplaced = unplaced.Minus(placed); !yield(a.region, placed) {
					return
				}
			}
		}
		if !unplaced.Empty() {
			yield(f.wholeRegion(), unplaced)
		}
	}
}

func (f *Federate) class(name string, interaction bool) (*schema.Class, error) {
	class := f.schema.Class(name, interaction)
	switch {
	case class != nil:
		return class, nil
	case interaction:
		return nil, f.undeclared("interaction class", name)
	}
	return nil, f.undeclared("object class", name)
}

func (f *Federate) member(class *schema.Class, name string) (int, error) {
	if index := class.Member(name); index >= 0 {
		return index, nil
	}
	kind := " attribute"
	if class.Interaction {
		kind = " parameter"
	}
	return 0, fmt.Errorf("%w; the class has %q", f.undeclared(class.Name+kind, name), class.Members)
}

func (f *Federate) slots(class *schema.Class, attributes []string) (slots stm.Set, err error) {
	for _, name := range attributes {
		index, err := f.member(class, name)
		if err != nil {
			return slots, err
		}
		slots = slots.With(class.FirstSlot + index)
	}
	return slots, nil
}
