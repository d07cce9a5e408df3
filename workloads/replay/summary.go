package replay

import (
	"fmt"
	"time"

	"github.com/sddm/sddm/fdk"
)

// A Summary is the result of a run, as `sddm replay --json` prints it.
type Summary struct {
	FormatVersion int     `json:"format_version"`
	Entities      int     `json:"entities"`  // of the federates summed up
	Federates     int     `json:"federates"` // how many are summed up
	Digest        string  `json:"digest"`
	WallSeconds   float64 `json:"wall_seconds"` // from the first call to the last grant
	// ResumedAt is the time, in seconds, of the checkpoint that the run went on from.
	ResumedAt *float64 `json:"resumed_at,omitempty"`
	fdk.Stats
	// MaxError is the furthest, in metres, that a receiver was off about an entity in its scope.
	MaxError *float64 `json:"max_error,omitempty"`
	*Verdict
	PerFederate []FederateSummary `json:"per_federate"`
}

// A FederateSummary is one federate's part of a Summary.
type FederateSummary struct {
	Federate int    `json:"federate"`
	Entities int    `json:"entities"`
	Digest   string `json:"digest"`
	fdk.Stats
}

// Summarize adds up the outcomes of some federates, given in order.
func Summarize(outcomes []Outcome) *Summary {
	s := &Summary{FormatVersion: 1, Federates: len(outcomes), Digest: hex(combine(outcomes))}
	var began, done time.Time
	var worst float64
	for i, o := range outcomes {
		if i == 0 || o.Began.Before(began) {
			began = o.Began
		}
		if o.Done.After(done) {
			done = o.Done
		}
		s.Entities += o.Entities
		add(&s.Stats, &o.Stats)
		worst = max(worst, o.Accuracy.MaxError)
		if o.ResumedAt > 0 {
			s.ResumedAt = new(fdk.InSeconds(fdk.Time(o.ResumedAt)))
		}
		if o.Reckoned {
			s.MaxError = &worst
		}
		s.PerFederate = append(s.PerFederate, FederateSummary{o.Federate, o.Entities, hex(o.Digest), o.Stats})
	}
	s.WallSeconds = done.Sub(began).Seconds()
	s.Groups -= recounted(outcomes)
	s.PeakGroups = min(s.PeakGroups, s.Groups)
	return s
}

// Judge adds what Verify found.
func (s *Summary) Judge(v *Verdict) {
	s.Verdict = v
	if v.staleness != nil {
		s.MaxError = v.staleness
	}
}

func hex(digest uint64) string { return fmt.Sprintf("%016x", digest) }

func add(sum, s *fdk.Stats) {
	sum.Updates += s.Updates
	sum.Deliveries += s.Deliveries
	sum.Sends += s.Sends
	sum.Multicasts += s.Multicasts
	sum.Resends += s.Resends
	sum.Retractions += s.Retractions
	sum.Groups += s.Groups
	sum.PeakGroups += s.PeakGroups
	sum.Joins += s.Joins
	sum.Leaves += s.Leaves
	sum.Extra += s.Extra
	sum.Duplicates += s.Duplicates
	sum.RegionChanges += s.RegionChanges
	sum.LBTSRounds += s.LBTSRounds
	sum.Bytes += s.Bytes
	sum.ReportBytes += s.ReportBytes
	sum.RegionBytes += s.RegionBytes
	sum.FilterFailures += s.FilterFailures
	sum.Repairs += s.Repairs
}
