// Package study runs variants of one replay many times, and gives the mean and the confidence
// interval of every count. It is the logic of `sddm compare` and `sddm sweep`; see docs/studies.md.
package study

import (
	"context"
	"fmt"
	"runtime"
	"slices"

	"github.com/sddm/sddm/workloads/replay"
)

// A Study is a comparison of group schemes, or a sweep of one parameter.
type Study struct {
	Parameter *Parameter // what a sweep varies; nil in a comparison
	Variants  []*Variant
	Repeats   int
}

// A Variant is one way to replay the input, and what came of it.
type Variant struct {
	Scheme string
	Value  float64 // of the parameter, in a sweep
	Plan   *replay.Plan
	Runs   []*replay.Summary
}

// Mode says whether the variant is synchronized.
func (v *Variant) Mode() Mode { return ModeOf(v.Plan) }

// Compare returns a study that runs one plan with each of the schemes.
func Compare(plan *replay.Plan, schemes []string, repeats int) *Study {
	s := &Study{Repeats: repeats}
	for _, scheme := range schemes {
		s.Variants = append(s.Variants, &Variant{Scheme: scheme, Plan: plan})
	}
	return s
}

// A Runner replays a variant once. It keeps the deliveries if told to record.
type Runner func(v *Variant, record bool, progress func(now, duration int64)) ([]replay.Outcome, error)

// stepsPerRun is the grain of progress.
const stepsPerRun = 1000

// Run runs every variant once in each round, so that a machine that warms up or gets busy slows
// them all alike. Every other round goes backwards, so that none always follows the same one.
func (s *Study) Run(ctx context.Context, run Runner, progress func(done, total int64)) error {
	order := slices.Clone(s.Variants)
	done, total := int64(0), int64(s.Repeats)*int64(len(order))*stepsPerRun
	for range s.Repeats {
		for _, v := range order {
			err := s.runOnce(ctx, v, run, func(now, duration int64) {
				progress(done+int64(stepsPerRun*float64(now)/float64(max(duration, 1))), total)
			})
			if err != nil {
				return fmt.Errorf("%s: %w", s.Describe(v), err)
			}
			done += stepsPerRun
		}
		slices.Reverse(order)
	}
	return nil
}

func (s *Study) runOnce(ctx context.Context, v *Variant, run Runner, progress func(now, duration int64)) error {
	runtime.GC() // so that no run pays for the garbage of the one before
	outcomes, err := run(v, s.verifies(), progress)
	if err != nil {
		return err
	}
	summary := replay.Summarize(outcomes)
	if s.verifies() {
		verdict, err := v.verify(ctx, outcomes, summary)
		if err != nil {
			return err
		}
		summary.Judge(verdict)
	}
	v.Runs = append(v.Runs, summary)
	return nil
}

// verifies reports whether runs are held against the oracle. A comparison holds them against each other.
func (s *Study) verifies() bool { return s.Parameter != nil }

// verify asks the oracle only about deliveries that it has not judged before. With dead reckoning
// the digest does not tell all, so it always asks.
func (v *Variant) verify(ctx context.Context, outcomes []replay.Outcome, summary *replay.Summary) (*replay.Verdict, error) {
	for _, earlier := range v.Runs {
		if earlier.Digest == summary.Digest && !v.Plan.Reckon {
			return earlier.Verdict, nil
		}
	}
	return v.Plan.Verify(ctx, outcomes, nil)
}

// Check names the first synchronized run that differs from the oracle or, in a comparison, from the
// first run. The unsynchronized baseline is allowed to differ.
func (s *Study) Check() error {
	first := s.Variants[0]
	for _, v := range s.Variants {
		for i, run := range v.Runs {
			switch {
			case v.Mode() != Sync:
			case s.verifies() && !run.Exact:
				return fmt.Errorf("run %d of %s differs from the oracle: %d missed, %d unexpected", i+1, s.Describe(v), run.Missed, run.Unexpected)
			case !s.verifies() && run.Digest != first.Runs[0].Digest:
				return fmt.Errorf("the digests differ: run %d of %s gave %s, and run 1 of %s gave %s", i+1, v.Scheme, run.Digest, first.Scheme, first.Runs[0].Digest)
			}
		}
	}
	return nil
}

// Describe says what sets a variant apart from the others.
func (s *Study) Describe(v *Variant) string {
	if s.Parameter == nil {
		return v.Scheme
	}
	return fmt.Sprintf("%s at %s %s", v.Mode(), s.Parameter.Name, s.Parameter.WithUnit(v.Value))
}
