package fom

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sddm/sddm/hla/internal/wire"
)

// The limits of a model.
const (
	MaxDimensions = 256
	MaxClasses    = 10_000  // of each kind
	MaxMembers    = 100_000 // attributes, or parameters
	MaxNameBytes  = 1024    // of a class with its path
)

const (
	receiveOrder   = "Receive"
	timestampOrder = "TimeStamp"
)

// A conflict is a module's disagreement with what was merged before. Other errors are its own faults.
type conflict struct{ error }

// Merge returns the model with the modules added. A module may be given twice.
func (m *Model) Merge(modules []Module) (*Model, error) {
	if len(modules) == 0 {
		return m, nil
	}
	merged := &Model{m.Objects.clone(), m.Interactions.clone(), slices.Clone(m.Dimensions), m.Switches, maps.Clone(m.rates)}
	for _, module := range modules {
		err := merged.add(module.root)
		if _, conflicts := errors.AsType[conflict](err); conflicts {
			return nil, fmt.Errorf("module %q %w: %w", module.name, ErrConflict, err)
		}
		if err != nil {
			return nil, fmt.Errorf("module %q %w: %w", module.name, ErrUnreadable, err)
		}
	}
	return merged, nil
}

func (m *Model) add(root *node) error {
	of2010 := strings.HasSuffix(root.Name.Space, "1516-2010")
	objects := tree{&m.Objects, "objectClass", "attribute", of2010}
	interactions := tree{&m.Interactions, "interactionClass", "parameter", of2010}
	return cmp.Or(
		each(root.within("objects", objects.classTag), objects.addRoot),
		each(root.within("interactions", interactions.classTag), interactions.addRoot),
		each(root.within("dimensions", "dimension"), m.addDimension),
		each(root.within("updateRates", "updateRate"), m.addRate),
		each(root.all("switches"), func(n *node) error { return each(n.children, m.Switches.add) }),
	)
}

func each(nodes []*node, add func(*node) error) error {
	for _, n := range nodes {
		if err := add(n); err != nil {
			return err
		}
	}
	return nil
}

func nameOf(n *node) (string, error) {
	name := n.field("name")
	if name == "" && n.attribute("name") != "" {
		return "", errors.New("it has the format of IEEE 1516-2000; convert it to that of 2010 or 2025")
	}
	if name == "" {
		return "", fmt.Errorf("one of its %s elements has no name", n.Name.Local)
	}
	return name, nil
}

// agree fills in a property that was not given before, and refuses one that was given otherwise.
func agree[T comparable](known *T, given T, property, of string) error {
	var absent T
	if *known != absent && given != absent && *known != given {
		return conflict{fmt.Errorf("the %s of %q is %v, but was %v before", property, of, given, *known)}
	}
	*known = cmp.Or(*known, given)
	return nil
}

// A tree adds one module's classes of one kind.
type tree struct {
	*Hierarchy
	classTag, memberTag string
	of2010              bool
}

func (t tree) addRoot(n *node) error {
	name, err := nameOf(n)
	if err != nil {
		return err
	}
	if root := t.Class(Root).Name; name != root {
		return fmt.Errorf("its top class is %q, not %s", name, root)
	}
	return t.fill(Root, n)
}

func (t tree) addClass(parent wire.Handle, n *node) error {
	name, err := nameOf(n)
	switch {
	case err != nil:
		return err
	case strings.Contains(name, "."):
		return fmt.Errorf("the class name %q has a dot, which is for paths", name)
	case len(t.Class(parent).Name)+1+len(name) > MaxNameBytes:
		return fmt.Errorf("the path of class %.40q passes the limit of %d bytes", name, MaxNameBytes)
	}
	return t.fill(t.class(parent, name), n)
}

func (t tree) fill(class wire.Handle, n *node) error {
	c := t.Class(class)
	err := cmp.Or(
		c.merge(n, c.Name),
		t.checkRepeat(c, n),
		each(n.all(t.memberTag), func(n *node) error { return t.addMember(class, n) }),
	)
	switch {
	case err != nil:
		return err
	case len(t.Classes) > MaxClasses || len(t.Members) > MaxMembers:
		return fmt.Errorf("the model passes the limit of %d classes or %d %ss", MaxClasses, MaxMembers, t.memberTag)
	}
	return each(n.all(t.classTag), func(n *node) error { return t.addClass(class, n) })
}

// checkRepeat keeps the rule of 2010, that a module repeats a class by name alone or as it was. One
// that repeats it with more or fewer members is let through, and so is any addition to a root, as
// published models do that.
func (t tree) checkRepeat(c *Class, n *node) error {
	var names []string
	for _, member := range n.all(t.memberTag) {
		names = append(names, member.field("name"))
	}
	if !t.of2010 || c.Parent == 0 {
		return nil
	}
	slices.Sort(names)
	added, omitted := firstMissing(names, c.fixed), firstMissing(c.fixed, names)
	if added != "" && omitted != "" {
		return conflict{fmt.Errorf("class %q has the %s %q and lacks %q, unlike before; a module needs the 2025 format to extend a class",
			c.Name, t.memberTag, added, omitted)}
	}
	if added != "" {
		c.fixed = names
	}
	return nil
}

// firstMissing returns the first of names that is not in sorted, if there is one.
func firstMissing(names, sorted []string) string {
	for _, name := range names {
		if _, found := slices.BinarySearch(sorted, name); !found {
			return name
		}
	}
	return ""
}

func (t tree) addMember(class wire.Handle, n *node) error {
	name, err := nameOf(n)
	if err != nil {
		return err
	}
	m, path := t.Member(t.member(class, name)), t.Class(class).Name+"."+name
	return cmp.Or(agree(&m.dataType, n.field("dataType"), "data type", path), m.merge(n, path))
}

func (d *Delivery) merge(n *node, of string) error {
	order := n.field("order")
	switch {
	case strings.EqualFold(order, receiveOrder):
		order = receiveOrder
	case strings.EqualFold(order, timestampOrder):
		order = timestampOrder
	case order != "":
		return fmt.Errorf("the order of %q is %q, not %s or %s", of, order, receiveOrder, timestampOrder)
	}
	dimensions := slices.Clone(d.dimensions)
	for _, dimension := range n.within("dimensions", "dimension") {
		dimensions = append(dimensions, dimension.text())
	}
	slices.Sort(dimensions)
	d.dimensions = slices.Compact(dimensions)
	return cmp.Or(agree(&d.order, order, "order", of), agree(&d.transportation, n.field("transportation"), "transportation", of))
}

func (m *Model) addDimension(n *node) error {
	name, err := nameOf(n)
	if err != nil {
		return err
	}
	var bound uint64
	if text := n.field("upperBound"); text != "" {
		bound, err = strconv.ParseUint(strings.TrimPrefix(text, "+"), 10, 64)
		if err != nil || bound == 0 {
			return fmt.Errorf("the upper bound of dimension %q is %q, not a whole number above 0", name, text)
		}
	}
	if m.DimensionNamed(name) == 0 {
		if len(m.Dimensions) == MaxDimensions {
			return fmt.Errorf("the model passes the limit of %d dimensions", MaxDimensions)
		}
		m.Dimensions = append(m.Dimensions, Dimension{Name: name})
	}
	// The protocol's bounds have 32 bits.
	return agree(&m.Dimension(m.DimensionNamed(name)).Bound, uint32(min(bound, math.MaxUint32)), "upper bound", name)
}

func (m *Model) addRate(n *node) error {
	name, err := nameOf(n)
	if err != nil {
		return err
	}
	rate, err := strconv.ParseFloat(cmp.Or(n.field("rate"), "0"), 64)
	if err != nil || math.IsNaN(rate) {
		return fmt.Errorf("the rate of %q is %q, not a number", name, n.field("rate"))
	}
	known := m.rates[name]
	err = agree(&known, rate, "rate", name)
	m.rates[name] = known
	return err
}

var (
	switchTags = [...]string{
		ClassRelevance: "objectClassRelevanceAdvisory", AttributeRelevance: "attributeRelevanceAdvisory",
		AttributeScope: "attributeScopeAdvisory", InteractionRelevance: "interactionRelevanceAdvisory",
		ConveyRegions: "conveyRegionDesignatorSets", AutoProvide: "autoProvide",
	}
	resignActions = [...]string{
		Divest: "UnconditionallyDivestAttributes", Delete: "DeleteObjects", Cancel: "CancelPendingOwnershipAcquisitions",
		DeleteThenDivest: "DeleteObjectsThenDivest", CancelThenDeleteThenDivest: "CancelThenDeleteThenDivest", NoAction: "NoAction",
	}
)

func (s *Switches) add(n *node) error {
	if i := slices.Index(switchTags[:], n.Name.Local); i >= 0 && !s.named[i] {
		text := cmp.Or(n.attribute("isEnabled"), n.text(), "false")
		on, err := strconv.ParseBool(text)
		if err != nil {
			return fmt.Errorf("the switch %s is %q, not true or false", n.Name.Local, text)
		}
		s.On[i], s.named[i] = on, true
	}
	text := cmp.Or(n.attribute("resignAction"), n.text())
	if n.Name.Local == "automaticResignAction" && text != "" && !s.resignNamed {
		action := slices.Index(resignActions[:], text)
		if action < 0 {
			return fmt.Errorf("the automatic resign action is %q, not one of %s", text, strings.Join(resignActions[:], ", "))
		}
		s.Resign, s.resignNamed = ResignAction(action), true
	}
	return nil
}
