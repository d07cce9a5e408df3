package simulator

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sddm/sddm/fdk/groups"
	"github.com/sddm/sddm/internal/engine/gateway"
	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/internal/script/scenario"
	"github.com/sddm/sddm/stm"
)

// variations are the things that a federate chooses for itself. Each federate draws its own.
var variations = []func(*gateway.Options, dice){
	func(*gateway.Options, dice) {},
	func(*gateway.Options, dice) {}, // the default, twice as often
	func(c *gateway.Options, d dice) { c.Groups = &carelessScheme{dice: d} },
	func(c *gateway.Options, d dice) { c.Groups = builtInScheme(d) },
	func(c *gateway.Options, d dice) { c.Groups, c.MaxGroups = builtInScheme(d), pick(d, 1, 8, 30) },
	func(c *gateway.Options, d dice) {
		c.Groups = pick(d, groups.Timeline, groups.Destination)(1 + d.IntN(4))
	},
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
	Processes int
	Lone      bool // only observers are declared, so only their own process can admit anybody
	OverLinks bool // through internal/net/link on a faulty network, rather than straight
	WideSets  bool // a class that nobody uses pushes the attributes' numbers across 64
	Padding   int  // bytes added to each value, so that packets fill up

	Crashes  int // how often everything dies, and resumes from the last checkpoint
	CutEvery stm.Time

	ObserverLogBytes int
	KillsObservers   bool

	// In percent.
	Cuts          int // of packets, which then arrive a record at a time
	IdleExchanges int // of calls, which an exchange then follows
	Flushes       int // of a process's turns
	HoldsBack     int // of requests, at which the gateway may start or stop holding back
	Impatience    int // of ticks, in which a process that is done leaves observers behind
}

func (d dice) conditions(s *scenario.Script) conditions {
	c := conditions{
		Cell:      pick(d, cells...),
		Processes: pick(d, 1, 2, 2, 3, 3, 4, 6),
		OverLinks: d.chance(8),
		WideSets:  d.chance(10),

		Crashes: pick(d, 0, 0, 0, 0, 1, 3), CutEvery: pick[stm.Time](d, 1, 2, 5),
		ObserverLogBytes: pick(d, 1<<26, 1<<26, 2000), KillsObservers: d.chance(20),

		Cuts: pick(d, 0, 0, 30, 100), IdleExchanges: pick(d, 0, 10, 50, 100), Flushes: pick(d, 0, 0, 20),
		HoldsBack: pick(d, 0, 0, 30), Impatience: pick(d, 0, 0, 10),
	}
	if !slices.ContainsFunc(s.Federation.Federates, func(f scenario.Federate) bool { return !f.Observer }) {
		c.Processes, c.Crashes, c.KillsObservers, c.Lone = 1, 0, false, true
	}
	if d.chance(4) && len(s.Calls) < 150 {
		c.Padding = 16 << 10
	}
	return c
}

// A temperament is what a seed picks for one federate. Times are in ticks of the simulator.
type temperament struct {
	joinsAfter int
	pace       int // the percentage of ticks in which its goroutine runs
	stalls     int // the percentage of calls after which its model pauses
	stallsFor  int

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

func federateOf(f scenario.Federate) schema.Federate {
	return schema.Federate{
		Name: f.Name, Lookahead: stm.Time(f.Lookahead), Start: stm.Time(f.Start),
		ScopeEvents: f.Scope, Self: f.Self, Matches: f.Matches, Observer: f.Observer,
	}
}

func (c conditions) declaration(f *scenario.Federation) schema.Declaration {
	d := schema.Declaration{Open: f.Open, Cuts: c.cuts()}
	for _, dim := range f.Dimensions {
		d.Dimensions = append(d.Dimensions, schema.Dimension{Name: dim.Name, Lo: dim.Lo, Hi: dim.Hi, Cell: c.Cell})
	}
	for _, class := range f.Classes {
		d.Objects = append(d.Objects, schema.ClassDeclaration(class))
	}
	for _, class := range f.Interactions {
		d.Interactions = append(d.Interactions, schema.ClassDeclaration(class))
	}
	for _, m := range f.Federates {
		d.Federates = append(d.Federates, federateOf(m))
	}
	if c.WideSets {
		d.Objects = append(d.Objects, schema.ClassDeclaration{Name: " sorts first", Members: numbered("unused", 60)})
	}
	return d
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
