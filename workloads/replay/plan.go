// Package replay moves the entities of a trace through a real federation, using only the public
// federate API. docs/replay.md has the rules.
package replay

import (
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/workloads/trace"
)

// The limits of a run.
const (
	maxFederates = 16_384
	maxInstants  = 1_000_000_000
	maxUpdates   = 10_000_000_000
	maxTicks     = 1 << 60
	maxMetres    = 1e100
)

const (
	entityClass       = "Entity"
	positionAttribute = "position"
	cellsPerSide      = 2 // of a subscription region, by default
)

// Settings says how a trace is replayed. Times are microseconds and lengths metres.
type Settings struct {
	Federates  int
	Assignment trace.Assignment
	Period     int64
	Lookahead  int64
	Duration   int64
	Motion     trace.Motion
	Diagonal   float64
	Visibility float64
	Cell       float64 // 0: chosen from the regions
	// Teams adds a third dimension in which each half of the federates sees only the other.
	Teams          bool
	Unsynchronized bool
}

// A Plan is a trace with checked settings, ready to run any number of times.
type Plan struct {
	Settings
	Tracks []trace.Track
	Owners []int // the federate of each track
	Lo, Hi trace.Fix
	// Fingerprint identifies the whole trace in a plan that Only has cut down, and is otherwise 0.
	Fingerprint uint64
}

// NewPlan checks the settings, and gives the entities to federates.
func NewPlan(t *trace.Trace, s Settings) (*Plan, error) {
	p := &Plan{Settings: s, Tracks: t.Tracks}
	if err := p.check(); err != nil {
		return nil, err
	}
	var err error
	if p.Owners, err = t.Assign(s.Assignment, s.Federates); err != nil {
		return nil, err
	}
	p.Lo, p.Hi = t.Bounds()
	if p.Cell == 0 {
		p.Cell = 2 * p.sight() / cellsPerSide
	}
	return p, nil
}

func (p *Plan) check() error {
	length := func(metres float64) bool { return metres >= 0 && metres <= maxMetres }
	switch {
	case p.Federates < 1 || p.Federates > maxFederates:
		return fmt.Errorf("the number of federates must be from 1 to %d, not %d", maxFederates, p.Federates)
	case p.Period <= 0 || p.Lookahead <= 0:
		return errors.New("the period and the lookahead must be at least a microsecond")
	case p.Duration < 0:
		return errors.New("the duration must not be negative")
	case max(p.Period, p.Lookahead, p.Duration) > maxTicks:
		return errors.New("the period, the lookahead and the duration are limited to 2^60 microseconds")
	case !length(p.Diagonal) || !length(p.Visibility) || !length(p.Cell):
		return fmt.Errorf("the diagonal, the visibility and the cell must be from 0 to %g metres", maxMetres)
	case p.instants() > maxInstants:
		return fmt.Errorf("%d update instants pass the limit of %d: lengthen the period or shorten the duration", p.instants(), maxInstants)
	case p.mostUpdates() > maxUpdates:
		return fmt.Errorf("%d updates pass the limit of %d: lengthen the period or shorten the duration", p.mostUpdates(), int64(maxUpdates))
	}
	return nil
}

func (p *Plan) instants() int64 { return p.Duration/p.Period + 1 }

// mostUpdates is at most one too high for each span of an entity's life.
func (p *Plan) mostUpdates() (updates int64) {
	for i := range p.Tracks {
		if p.Tracks[i].Life == nil {
			updates += p.instants()
		}
		for _, span := range p.Tracks[i].Life {
			updates += max(0, min(span.Until, p.Duration)-span.From)/p.Period + 1
		}
	}
	return updates
}

// Only returns a plan that is enough to run just these federates: the others' tracks are blank.
func (p *Plan) Only(federates []int) *Plan {
	part := *p
	part.Fingerprint, part.Tracks = p.fingerprint(), make([]trace.Track, len(p.Tracks))
	owned := p.tracksByOwner()
	for _, federate := range federates {
		if federate < 0 || federate >= p.Federates {
			continue
		}
		for _, track := range owned[federate] {
			part.Tracks[track] = p.Tracks[track]
		}
	}
	return &part
}

// tracksByOwner returns each federate's tracks, in order.
func (p *Plan) tracksByOwner() [][]int32 {
	counts := make([]int, p.Federates)
	for _, owner := range p.Owners {
		counts[owner]++
	}
	owned, room := make([][]int32, p.Federates), make([]int32, len(p.Owners))
	for federate, n := range counts {
		owned[federate], room = room[:0:n], room[n:]
	}
	for track, owner := range p.Owners {
		owned[owner] = append(owned[owner], int32(track))
	}
	return owned
}

// body and sight are half the side of an update region and of a subscription region.
func (p *Plan) body() float64  { return p.Diagonal / math.Sqrt2 / 2 }
func (p *Plan) sight() float64 { return p.body() + p.Visibility }

// team returns 0 or 1.
func (p *Plan) team(federate int) float64 { return float64(2 * federate / p.Federates) }

// name pads the number so that name order is number order.
func (p *Plan) name(federate int) string {
	return fmt.Sprintf("%0*d", len(strconv.Itoa(p.Federates-1)), federate)
}

func (p *Plan) federation(name string, split bool) fdk.Federation {
	var fingerprint uint64
	if split {
		fingerprint = p.fingerprint()
	}
	f := fdk.Federation{
		Name: name,
		Dimensions: []fdk.Dimension{
			{Name: "x", Lo: p.Lo.X, Hi: p.Hi.X, Cell: p.Cell},
			{Name: "y", Lo: p.Lo.Y, Hi: p.Hi.Y, Cell: p.Cell},
		},
		// Processes that replay different things must not federate. Naming the settings in a class
		// that nobody uses makes their declarations differ, in words that the refusal will show.
		Interactions: []fdk.InteractionClass{{Name: fmt.Sprintf(
			"replay of %d entities, trace %x, %v, period %d µs, duration %d µs, %v motion, diagonal %v m, visibility %v m",
			len(p.Tracks), fingerprint, p.Assignment, p.Period, p.Duration, p.Motion, p.Diagonal, p.Visibility)}},
		Objects:        []fdk.ObjectClass{{Name: entityClass, Attributes: []string{positionAttribute}}},
		Unsynchronized: p.Unsynchronized,
	}
	if p.Teams {
		f.Dimensions = append(f.Dimensions, fdk.Dimension{Name: "team", Hi: 2, Cell: 1})
	}
	for i := range p.Federates {
		f.Members = append(f.Members, fdk.Member{Name: p.name(i), Lookahead: fdk.Time(p.Lookahead)})
	}
	return f
}
