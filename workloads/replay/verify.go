package replay

import (
	"context"
	"fmt"
	"slices"
)

// A Verdict says how a run differs from the sequential oracle's.
type Verdict struct {
	Missed     int64 `json:"missed"`
	Unexpected int64 `json:"unexpected"`
	// Exact also requires the same order and the same payloads and, with dead reckoning of every
	// update, that receivers reckoned the same positions.
	Exact bool `json:"exact"`

	// staleness is the max_error of a run that takes every Nth update without dead reckoning. Its
	// receivers hear nothing of their scope, so only the oracle can tell.
	staleness *float64
}

// An expectation is one federate's part of the sequential run, and its deliveries that are still to
// be compared.
type expectation struct {
	digest   *digest
	accuracy accuracy
	got      []Delivery
}

// Verify compares recorded outcomes with the oracle. It calls progress, if set, at each instant.
func (p *Plan) Verify(ctx context.Context, outcomes []Outcome, progress func(now, duration int64)) (*Verdict, error) {
	if err := p.recall(ctx, outcomes); err != nil {
		return nil, err
	}
	v, expected := new(Verdict), make([]expectation, len(outcomes))
	for i := range outcomes {
		expected[i] = expectation{digest: newDigest(), got: outcomes[i].Deliveries}
	}
	run := newSequential(p)
	for instant := range p.instants() {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		run.step()
		for i := range outcomes {
			e, due := &expected[i], run.due(outcomes[i].Federate)
			e.got = v.compare(due, e.got, uint32(instant))
			run.deliver(due, e.digest)
			if p.Reckon || p.Every > 0 {
				run.measure(outcomes[i].Federate, &e.accuracy)
			}
		}
		if progress != nil {
			progress(run.at, p.Duration)
		}
	}
	v.conclude(p, expected, outcomes)
	return v, nil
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

func (v *Verdict) conclude(p *Plan, expected []expectation, outcomes []Outcome) {
	// A receiver that skips updates catches up whenever an entity enters its scope, which may be
	// between two instants, where the oracle does not look.
	knowsPictures := p.Reckon && p.Every <= 1
	same, worst := true, 0.0
	for i, e := range expected {
		v.Unexpected += int64(len(e.got))
		same = same && e.digest.sum() == outcomes[i].Digest && (!knowsPictures || e.accuracy == outcomes[i].Accuracy)
		worst = max(worst, e.accuracy.MaxError)
	}
	v.Exact = same && v.Missed == 0 && v.Unexpected == 0
	if p.Every > 0 && !p.Reckon {
		v.staleness = &worst
	}
}

// recall puts back the deliveries that went unrecorded before a checkpoint. They are the oracle's,
// provided that those have the digest which the federate had reached.
func (p *Plan) recall(ctx context.Context, outcomes []Outcome) error {
	var instants int64
	for i := range outcomes {
		instants = max(instants, outcomes[i].Unrecorded.Instants)
	}
	if instants == 0 {
		return nil
	}
	run, records, digests := newSequential(p), make([]record, len(outcomes)), make([]*digest, len(outcomes))
	for i := range digests {
		digests[i] = newDigest()
	}
	for instant := range instants {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		run.step()
		for i := range outcomes {
			if instant >= outcomes[i].Unrecorded.Instants {
				continue
			}
			due := run.due(outcomes[i].Federate)
			run.deliver(due, digests[i])
			for _, track := range due {
				records[i].add(instant, track)
			}
		}
	}
	for i := range outcomes {
		o := &outcomes[i]
		if o.Unrecorded.Instants > 0 && digests[i].sum() != o.Unrecorded.Digest {
			return fmt.Errorf("what federate %d received before its checkpoint was not recorded, and differs from the oracle", o.Federate)
		}
		o.Deliveries, o.Unrecorded = append(records[i].deliveries, o.Deliveries...), unrecorded{}
	}
	return nil
}
