package schema_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/engine/schema"
)

func army() schema.Declaration {
	return schema.Declaration{Federates: []schema.Federate{{Name: "red"}, {Name: "blue"}}, Model: schema.Model{
		Dimensions: []schema.Dimension{{Name: "x", Hi: 512}, {Name: "y", Hi: 10, Cell: 1}},
		Objects: []schema.ClassDeclaration{
			{Name: "Tank", Parent: "Vehicle", Members: []string{"ammo", "position"}},
			{Name: "Vehicle", Members: []string{"position", "fuel"}},
			{Name: "Heavy", Parent: "Tank"},
			{Name: "Tent", Members: []string{"position"}},
		},
		Interactions: []schema.ClassDeclaration{{Name: "Shell", Parent: "Fire"}, {Name: "Fire", Members: []string{"at", "what"}}},
	}}
}

func checked(t *testing.T, d schema.Declaration) *schema.Schema {
	s, err := schema.New(d)
	require.NoError(t, err)
	return s
}

func object(s *schema.Schema, name string) *schema.Class {
	return s.Class(schema.ClassName{Name: name})
}

func TestSubclassesHaveTheirAncestorsMembers(t *testing.T) {
	s := checked(t, army())
	vehicle, heavy := object(s, "Vehicle"), object(s, "Heavy")
	require.Equal(t, []string{"fuel", "position"}, s.Names(vehicle.Members))
	require.Equal(t, []string{"ammo", "fuel", "position"}, s.Names(heavy.Members))
	require.Equal(t, []int{heavy.Number, object(s, "Tank").Number, vehicle.Number}, heavy.Lineage)
	require.Equal(t, s.Member(vehicle, "fuel"), s.Member(heavy, "fuel"))
	require.Equal(t, -1, s.Member(vehicle, "ammo"))
	require.Nil(t, s.Class(schema.ClassName{Name: "Tank", Interaction: true}), "object and interaction classes have names of their own")
}

func TestAnAdmissionKeepsEveryNumberAndLeavesTheOldSchemaAlone(t *testing.T) {
	d := army()
	d.Open = true
	old := checked(t, d)
	s, err := old.Admit(schema.Admission{Federate: schema.Federate{Name: "green", Start: 5}, Model: schema.Model{
		Dimensions: []schema.Dimension{{Name: "z", Hi: 1}, {Name: "x", Hi: 512}},
		Objects:    []schema.ClassDeclaration{{Name: "Vehicle", Members: []string{"colour"}}, {Name: "Bus", Parent: "Vehicle"}},
	}})
	require.NoError(t, err)
	require.Equal(t, []string{"blue", "red", "green"}, s.Roster())
	require.Equal(t, []int32{0, 2, 1}, s.Ranks)
	require.Equal(t, 2, s.Dimension("z"))
	require.Equal(t, old.Member(object(old, "Heavy"), "ammo"), s.Member(object(s, "Heavy"), "ammo"))
	require.Equal(t, object(old, "Tent").Number, object(s, "Tent").Number)
	require.Positive(t, s.Member(object(s, "Heavy"), "colour"))
	require.Equal(t, checked(t, d).Facts(), old.Facts())

	again, err := old.Admit(s.Admissions[0])
	require.NoError(t, err)
	require.Equal(t, s.Facts(), again.Facts(), "what is kept of an admission is enough to repeat it")
}

func TestAnAdmissionIsRefusedWithItsCause(t *testing.T) {
	d := army()
	_, err := checked(t, d).Admit(schema.Admission{Federate: schema.Federate{Name: "green"}})
	require.ErrorIs(t, err, schema.ErrClosed)
	d.Open = true
	_, err = checked(t, d).Admit(schema.Admission{Federate: schema.Federate{Name: "red"}})
	require.ErrorIs(t, err, schema.ErrNameTaken)
	for cause, m := range map[string]schema.Model{
		`"x" is from 0 to 512`:         {Dimensions: []schema.Dimension{{Name: "x", Hi: 9}}},
		`has the parent "Vehicle"`:     {Objects: []schema.ClassDeclaration{{Name: "Tank", Parent: "Tent"}}},
		`does not retain ["position"]`: {Objects: []schema.ClassDeclaration{{Name: "Tent", Retained: []string{"position"}}}},
	} {
		_, err = checked(t, d).Admit(schema.Admission{Federate: schema.Federate{Name: "green"}, Model: m})
		require.ErrorIs(t, err, schema.ErrMismatch)
		require.ErrorContains(t, err, cause)
	}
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
	require.Equal(t, want.MemberNames, got.MemberNames)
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
		"16385 federates":                  func(d *schema.Declaration) { d.Federates = make([]schema.Federate, 16385) },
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
