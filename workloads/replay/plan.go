// Package replay moves the entities of a trace through a real federation, using only the public
// federate API. docs/replay.md has the rules.
package replay

import (
	"errors"
	"fmt"
	"math"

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

const cellsPerSide = 2 // of a subscription region, by default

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
	// OwnStamps makes an unsynchronized receiver honour the stamps of its own changes.
	OwnStamps bool
	// Reckon has an entity send its position and velocity, and only when its last update would put
	// it more than Threshold from where it is.
	Reckon    bool
	Threshold float64
	// Every, if above 0, has subscriptions take each entity's updates 0, Every, 2·Every and so on.
	Every int64
	// Open admits undeclared federates, such as observers.
	Open bool
}

// A Plan is a trace with checked settings, ready to run any number of times.
type Plan struct {
	Settings
	Tracks []trace.Track
	Owners []int // the federate of each track
	Lo, Hi trace.Fix
	// Fingerprint and Checksum identify the whole trace, roughly and exactly, in a plan that Only
	// has cut down. They are otherwise 0.
	Fingerprint, Checksum uint64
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

// CheckFederates refuses a number of federates that no plan can have, and needs no trace for that.
func CheckFederates(n int) error {
	if n < 1 || n > maxFederates {
		return fmt.Errorf("the number of federates must be from 1 to %d, not %d", maxFederates, n)
	}
	return nil
}

func (p *Plan) check() error {
	if err := CheckFederates(p.Federates); err != nil {
		return err
	}
	length := func(metres float64) bool { return metres >= 0 && metres <= maxMetres }
	switch {
	case p.Period <= 0 || p.Lookahead <= 0:
		return errors.New("the period and the lookahead must be at least a microsecond")
	case p.Duration < 0:
		return errors.New("the duration must not be negative")
	case max(p.Period, p.Lookahead, p.Duration) > maxTicks:
		return errors.New("the period, the lookahead and the duration are limited to 2^60 microseconds")
	case !length(p.Diagonal) || !length(p.Visibility) || !length(p.Cell):
		return fmt.Errorf("the diagonal, the visibility and the cell must be from 0 to %g metres", maxMetres)
	case !length(p.Threshold):
		return fmt.Errorf("the threshold of dead reckoning must be from 0 to %g metres", maxMetres)
	case p.Every < 0:
		return fmt.Errorf("subscriptions cannot take one update in %d", p.Every)
	case p.instants() > maxInstants:
		return fmt.Errorf("%d update instants pass the limit of %d: lengthen the period or shorten the duration", p.instants(), maxInstants)
	case p.mostUpdates() > maxUpdates:
		return fmt.Errorf("%d updates pass the limit of %d: lengthen the period or shorten the duration", p.mostUpdates(), int64(maxUpdates))
	}
	return nil
}

func (p *Plan) instants() int64 { return p.Duration/p.Period + 1 }

// instantFrom returns the first update instant that is not before a time, or never.
func (p *Plan) instantFrom(at int64) int64 {
	instant := (at + p.Period - 1) / p.Period * p.Period
	if instant > p.Duration {
		return never
	}
	return instant
}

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

// Only returns a plan that is enough to run just these federates: the others' tracks are blank,
// unless dead reckoning is to be measured against them.
func (p *Plan) Only(federates []int) *Plan {
	part := *p
	part.Fingerprint, part.Checksum = p.fingerprint(), p.checksum()
	if p.Reckon {
		return &part
	}
	part.Tracks = make([]trace.Track, len(p.Tracks))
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
