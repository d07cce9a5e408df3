package simulator

import (
	"math"
	"math/rand/v2"

	"github.com/sddm/sddm/fdk/groups"
	"github.com/sddm/sddm/internal/engine/core"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/internal/script/scenario"
	"github.com/sddm/sddm/stm"
)

// variations are the things that a federate chooses for itself. Each federate draws its own.
var variations = []func(*core.Config, dice){
	func(*core.Config, dice) {},
	func(*core.Config, dice) {}, // the default, twice as often
	func(c *core.Config, d dice) { c.Groups = &carelessScheme{dice: d} },
	func(c *core.Config, d dice) { c.Groups = builtInScheme(d) },
	func(c *core.Config, d dice) { c.Groups, c.MaxGroups = builtInScheme(d), pick(d, 1, 8, 30) },
	func(c *core.Config, d dice) { c.Groups = pick(d, groups.Timeline, groups.Destination)(1 + d.IntN(4)) },
}

func builtInScheme(d dice) groups.Scheme {
	scheme, err := groups.Named(pick(d, groups.Names()...))
	must(err)
	return scheme()
}

// The default, far smaller than any region, ordinary, and larger than the world.
var cells = []float64{0, 0, 1e-7, 0.01, 0.7, 10, 25, 1e6}

// endless is a pause that ends only when nobody else can do anything.
const endless = math.MaxInt32

// conditions are what a seed picks for a whole federation. None of them may change an event.
type conditions struct {
	Cell      float64
	OverLinks bool // through internal/net/link on a faulty network, rather than straight
	WideSlots bool // a class that nobody uses pushes the attributes' numbers across 64
	Padding   int  // bytes added to each value, so that packets fill up and their buffers are reused

	// In percent.
	Cuts      int // of packets, which then arrive a record at a time
	IdleSteps int // of calls, which a step then follows
}

func (d dice) conditions(s *scenario.Script) conditions {
	c := conditions{
		Cell:      pick(d, cells...),
		OverLinks: d.chance(10) && len(s.Federation.Federates) <= 8,
		WideSlots: d.chance(10),
		Cuts:      pick(d, 0, 0, 30, 100),
		IdleSteps: pick(d, 0, 10, 50, 100),
	}
	if d.chance(4) && len(s.Calls) < 150 {
		c.Padding = 16 << 10
	}
	return c
}

// A temperament is what a seed picks for one federate. Times are in ticks of the simulator.
type temperament struct {
	joinsAfter int
	pace       int // the percentage of ticks in which its process runs
	stalls     int // the percentage of calls after which its model pauses
	stallsFor  int

	// Both questions have side effects, so only some federates ask them.
	asksBound, asksWanted bool
}

func (d dice) temperament(late bool) temperament {
	t := temperament{
		joinsAfter: pick(d, 0, 0, 0, 0, 0, 5, 40, endless),
		pace:       pick(d, 100, 100, 100, 50, 10),
		stalls:     pick(d, 0, 0, 2, 15),
		stallsFor:  pick(d, 3, 30, endless),
		asksBound:  d.chance(50),
		asksWanted: d.chance(15),
	}
	if late {
		t.joinsAfter = pick(d, 0, 20, 100, endless)
	}
	return t
}

func (c conditions) schema(f *scenario.Federation) (*schema.Schema, error) {
	var d schema.Declaration
	for _, dim := range f.Dimensions {
		d.Dimensions = append(d.Dimensions, schema.Dimension{Name: dim.Name, Lo: dim.Lo, Hi: dim.Hi, Cell: c.Cell})
	}
	for _, class := range f.Classes {
		d.Objects = append(d.Objects, schema.ClassDeclaration{Name: class.Name, Parent: class.Parent, Members: class.Members})
	}
	for _, class := range f.Interactions {
		d.Interactions = append(d.Interactions, schema.ClassDeclaration{Name: class.Name, Parent: class.Parent, Members: class.Members})
	}
	for _, m := range f.Federates {
		d.Federates = append(d.Federates,
			schema.Federate{Name: m.Name, Lookahead: stm.Time(m.Lookahead), Start: stm.Time(m.Start), ScopeEvents: m.Scope})
	}
	if c.WideSlots {
		d.Objects = append(d.Objects, schema.ClassDeclaration{Name: " sorts first", Members: numbered("unused", 60)})
	}
	return schema.New(d)
}

// A carelessScheme has one group, which it fills, empties and publishes on at random: too few copies,
// too many, and copies for those who want none.
type carelessScheme struct {
	dice
	group groups.Group
}

func (s *carelessScheme) Route(net groups.Network, m *groups.Message) {
	if s.group == 0 {
		s.group = net.Open()
	}
	pick(s.dice, net.Join, net.Join, net.Leave)(s.group, pick(s.dice, m.Receivers, net.Others()))
	for range s.IntN(3) {
		net.Publish(s.group)
	}
}

type dice struct{ *rand.Rand }

func newDice(seed, stream uint64) dice { return dice{rand.New(rand.NewPCG(seed, stream))} }

func (d dice) chance(percent int) bool { return percent >= 100 || percent > 0 && d.IntN(100) < percent }

// pick chooses evenly; repeat a choice to give it more weight.
func pick[T any](d dice, choices ...T) T { return choices[d.IntN(len(choices))] }
