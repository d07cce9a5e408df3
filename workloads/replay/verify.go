package replay

import (
	"cmp"
	"context"
	"slices"

	"github.com/sddm/sddm/proofs/oracle"
)

// A Verdict says how a run differs from the sequential oracle's.
type Verdict struct {
	Missed     int64 `json:"missed"`
	Unexpected int64 `json:"unexpected"`
	// Exact also requires the same order and the same payloads.
	Exact bool `json:"exact"`
}

// Verify compares recorded outcomes with the oracle. It calls progress, if set, at each instant.
func (p *Plan) Verify(ctx context.Context, outcomes []Outcome, progress func(now, duration int64)) (*Verdict, error) {
	v := new(Verdict)
	got, digests := make([][]Delivery, len(outcomes)), make([]*digest, len(outcomes))
	for i := range outcomes {
		got[i], digests[i] = outcomes[i].Deliveries, newDigest()
	}
	var payload []byte
	for instant := range p.instants() {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		at := instant * p.Period
		tracks, entities := p.snapshot(at)
		due := oracle.Instant(entities, p.Federates)
		for i := range outcomes {
			want := due[outcomes[i].Federate]
			for k, entity := range want {
				want[k] = tracks[entity]
			}
			got[i] = v.compare(want, got[i], uint32(instant))
			slices.SortStableFunc(want, func(a, b int) int { return cmp.Compare(p.Owners[a], p.Owners[b]) })
			for _, track := range want {
				fix := p.Tracks[track].Position(at, p.Motion)
				payload = appendPosition(payload[:0], fix.X, fix.Y, fix.Z)
				digests[i].add(at, track, (*[payloadBytes]byte)(payload))
			}
		}
		if progress != nil {
			progress(at, p.Duration)
		}
	}
	v.Exact = true
	for i := range outcomes {
		v.Unexpected += int64(len(got[i]))
		v.Exact = v.Exact && digests[i].sum() == outcomes[i].Digest
	}
	v.Exact = v.Exact && v.Missed == 0 && v.Unexpected == 0
	return v, nil
}

// snapshot returns the entities that exist at a time, and their tracks.
func (p *Plan) snapshot(at int64) (tracks []int, entities []oracle.Entity) {
	for i := range p.Tracks {
		if !p.Tracks[i].Exists(at) {
			continue
		}
		fix, team := p.Tracks[i].Position(at, p.Motion), p.team(p.Owners[i])
		square := func(reach, team float64) []oracle.Range {
			box := []oracle.Range{{Lo: fix.X - reach, Hi: fix.X + reach}, {Lo: fix.Y - reach, Hi: fix.Y + reach}}
			if p.Teams {
				box = append(box, oracle.Range{Lo: team, Hi: team})
			}
			return box
		}
		tracks = append(tracks, i)
		entities = append(entities, oracle.Entity{Federate: p.Owners[i], Update: square(p.body(), team), Subscription: square(p.sight(), 1-team)})
	}
	return tracks, entities
}

// compare counts the differences at one instant, and returns the deliveries after it. want rises.
func (v *Verdict) compare(want []int, got []Delivery, instant uint32) []Delivery {
	found := make([]bool, len(want))
	v.Missed += int64(len(want))
	for ; len(got) > 0 && got[0].Instant <= instant; got = got[1:] {
		if k, due := slices.BinarySearch(want, int(got[0].Entity)); due && !found[k] && got[0].Instant == instant {
			found[k] = true
			v.Missed--
		} else {
			v.Unexpected++
		}
	}
	return got
}
