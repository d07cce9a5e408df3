package schema_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/stm"
)

func army() schema.Declaration {
	return schema.Declaration{
		Dimensions: []schema.Dimension{{Name: "x", Hi: 512}, {Name: "y", Hi: 10, Cell: 1}},
		Objects: []schema.ClassDeclaration{
			{Name: "Tank", Parent: "Vehicle", Members: []string{"ammo", "position"}},
			{Name: "Vehicle", Members: []string{"position", "fuel"}},
			{Name: "Heavy", Parent: "Tank"},
			{Name: "Tent", Members: []string{"position"}},
		},
		Interactions: []schema.ClassDeclaration{{Name: "Shell", Parent: "Fire"}, {Name: "Fire", Members: []string{"at", "what"}}},
		Federates:    []schema.Federate{{Name: "red"}, {Name: "blue"}},
	}
}

func checked(t *testing.T, d schema.Declaration) *schema.Schema {
	s, err := schema.New(d)
	require.NoError(t, err)
	return s
}

func TestSubclassesKeepTheirAncestorsIndices(t *testing.T) {
	s := checked(t, army())
	require.Equal(t, []string{"fuel", "position"}, s.Class("Vehicle", false).Members)
	require.Equal(t, []string{"fuel", "position", "ammo"}, s.Class("Heavy", false).Members)
	require.Equal(t, -1, s.Class("Vehicle", false).Member("ammo"))
	require.Nil(t, s.Class("Tank", true), "object and interaction classes have names of their own")
}

func TestWantsPassToSubclassesOnly(t *testing.T) {
	s := checked(t, army())
	position := func(class string) int {
		c := s.Class(class, false)
		return c.FirstSlot + c.Member("position")
	}
	fire, shell := s.Class("Fire", true).FirstSlot, s.Class("Shell", true).FirstSlot
	require.Equal(t, stm.SetOf(position("Vehicle"), position("Tank"), position("Heavy")), s.Inherit(stm.SetOf(position("Vehicle"))))
	require.Equal(t, stm.SetOf(position("Tank"), position("Heavy"), fire, shell), s.Inherit(stm.SetOf(position("Tank"), fire)))
	require.Equal(t, "position", s.Slots[position("Tent")])
}

func TestOnlyTheOrderOfDimensionsMatters(t *testing.T) {
	want, d := checked(t, army()), army()
	slices.Reverse(d.Objects)
	slices.Reverse(d.Objects[2].Members)
	slices.Reverse(d.Interactions)
	slices.Reverse(d.Federates)
	d.Dimensions[0].Cell = 2 // the default
	got := checked(t, d)
	require.Equal(t, want.Facts(), got.Facts())
	require.Equal(t, want.Slots, got.Slots)
	require.Equal(t, []string{"blue", "red"}, got.Roster())

	slices.Reverse(d.Dimensions)
	require.NotEqual(t, want.Facts(), checked(t, d).Facts())
}

func TestOddBoundsStillGiveAGrid(t *testing.T) {
	for _, dims := range [][]schema.Dimension{
		nil, {{Lo: 5, Hi: 5}}, {{Hi: math.SmallestNonzeroFloat64}}, {{Lo: -math.MaxFloat64, Hi: math.MaxFloat64}}, {{Hi: 1, Cell: math.Inf(1)}},
	} {
		d := army()
		d.Dimensions = dims
		require.Equal(t, 1, checked(t, d).Grid.Dimensions())
	}
}

func TestNonsenseIsRefusedWithItsReason(t *testing.T) {
	for reason, spoil := range map[string]func(*schema.Declaration){
		`dimension "x" is declared twice`:  func(d *schema.Declaration) { d.Dimensions[1].Name = "x" },
		"in order, not 600 and 512":        func(d *schema.Declaration) { d.Dimensions[0].Lo = 600 },
		"not 0 and +Inf":                   func(d *schema.Declaration) { d.Dimensions[0].Hi = math.Inf(1) },
		"not NaN and 512":                  func(d *schema.Declaration) { d.Dimensions[0].Lo = math.NaN() },
		"cell side of -1":                  func(d *schema.Declaration) { d.Dimensions[0].Cell = -1 },
		"257 dimensions":                   func(d *schema.Declaration) { d.Dimensions = make([]schema.Dimension, 257) },
		`class "Tank" is declared twice`:   func(d *schema.Declaration) { d.Objects[3].Name = "Tank" },
		`undeclared parent "Fire"`:         func(d *schema.Declaration) { d.Objects[1].Parent = "Fire" },
		"its own ancestor":                 func(d *schema.Declaration) { d.Objects[1].Parent = "Heavy" },
		"0 federates":                      func(d *schema.Declaration) { d.Federates = nil },
		"4097 federates":                   func(d *schema.Declaration) { d.Federates = make([]schema.Federate, 4097) },
		"a federate has no name":           func(d *schema.Declaration) { d.Federates[0].Name = "" },
		`federate "red" is declared twice`: func(d *schema.Declaration) { d.Federates[1].Name = "red" },
		"negative lookahead":               func(d *schema.Declaration) { d.Federates[0].Lookahead = -1 },
		"starts at -1":                     func(d *schema.Declaration) { d.Federates[0].Start = -1 },
	} {
		d := army()
		spoil(&d)
		_, err := schema.New(d)
		require.ErrorIs(t, err, schema.ErrDeclaration, reason)
		require.ErrorContains(t, err, reason)
	}
}
