package study

import "github.com/sddm/sddm/workloads/replay"

// A Metric is a number that every run yields.
type Metric struct {
	Key     string // as in the summary of a replay
	Heading string // over a column for people
	Of      func(*replay.Summary) float64
}

func counter(key, heading string, of func(*replay.Summary) int64) Metric {
	return Metric{key, heading, func(s *replay.Summary) float64 { return float64(of(s)) }}
}

// The metrics. Missed and Unexpected need a run that was verified, and MaxError a study that HasError.
var (
	Time          = Metric{"wall_seconds", "time (s)", func(s *replay.Summary) float64 { return s.WallSeconds }}
	Updates       = counter("updates", "updates", func(s *replay.Summary) int64 { return s.Updates })
	Deliveries    = counter("deliveries", "deliveries", func(s *replay.Summary) int64 { return s.Deliveries })
	Sends         = counter("sends", "sends", func(s *replay.Summary) int64 { return s.Sends })
	Multicasts    = counter("multicasts", "multicasts", func(s *replay.Summary) int64 { return s.Multicasts })
	Resends       = counter("resends", "resends", func(s *replay.Summary) int64 { return s.Resends })
	Retractions   = counter("retractions", "retractions", func(s *replay.Summary) int64 { return s.Retractions })
	Groups        = counter("groups", "groups", func(s *replay.Summary) int64 { return s.Groups })
	PeakGroups    = counter("peak_groups", "at once", func(s *replay.Summary) int64 { return s.PeakGroups })
	Joins         = counter("joins", "joins", func(s *replay.Summary) int64 { return s.Joins })
	Leaves        = counter("leaves", "leaves", func(s *replay.Summary) int64 { return s.Leaves })
	Extra         = counter("extra", "extra", func(s *replay.Summary) int64 { return s.Extra })
	Duplicates    = counter("duplicates", "duplicates", func(s *replay.Summary) int64 { return s.Duplicates })
	RegionChanges = counter("region_changes", "region changes", func(s *replay.Summary) int64 { return s.RegionChanges })
	LBTSRounds    = counter("lbts_rounds", "LBTS rounds", func(s *replay.Summary) int64 { return s.LBTSRounds })
	Bytes         = counter("bytes", "bytes", func(s *replay.Summary) int64 { return s.Bytes })
	Repairs       = counter("repairs", "repairs", func(s *replay.Summary) int64 { return s.Repairs })
	ReportBytes   = counter("report_bytes", "report bytes", func(s *replay.Summary) int64 { return s.ReportBytes })
	RegionBytes   = counter("region_bytes", "region bytes", func(s *replay.Summary) int64 { return s.RegionBytes })
	MaxError      = Metric{"max_error", "max error (m)", func(s *replay.Summary) float64 { return *s.MaxError }}
	Missed        = counter("missed", "missed", func(s *replay.Summary) int64 { return s.Missed })
	Unexpected    = counter("unexpected", "unexpected", func(s *replay.Summary) int64 { return s.Unexpected })
)

// HasError reports whether the study's runs have a MaxError.
func (s *Study) HasError() bool { return s.Variants[0].Runs[0].MaxError != nil }

// metrics returns all that the study's runs have, in the order of the CSV's columns.
func (s *Study) metrics() []Metric {
	all := []Metric{
		Time, Updates, Deliveries, Sends, Multicasts, Resends, Retractions, Groups, PeakGroups, Joins, Leaves,
		Extra, Duplicates, RegionChanges, LBTSRounds, Bytes, Repairs,
	}
	if s.verifies() {
		all = append(all, Missed, Unexpected)
	}
	all = append(all, ReportBytes, RegionBytes)
	if s.HasError() {
		all = append(all, MaxError)
	}
	return all
}

// Plus returns the sum of two metrics. It is taken run by run, as margins do not add.
func (m Metric) Plus(other Metric) Metric {
	return Metric{m.Key + "_and_" + other.Key, m.Heading + " and " + other.Heading, func(s *replay.Summary) float64 { return m.Of(s) + other.Of(s) }}
}
