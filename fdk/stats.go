package fdk

import (
	"iter"

	"github.com/sddm/sddm/fdk/groups"
	"github.com/sddm/sddm/internal/engine/core"
)

// Stats counts what one federate has done. Only Updates and Deliveries are the same in every run;
// the rest depends on how the federates' calls raced.
type Stats struct {
	Updates    int64 `json:"updates"`    // updates and interactions made
	Deliveries int64 `json:"deliveries"` // Reflect and Receive events

	// As a publisher.
	Sends       int64 `json:"sends"`       // copies sent when a message first goes out
	Multicasts  int64 `json:"multicasts"`  // times that a message went out on a group
	Resends     int64 `json:"resends"`     // copies sent from the log after a late change
	Retractions int64 `json:"retractions"` // copies taken back after a late change
	Groups      int64 `json:"groups"`      // distinct groups used
	PeakGroups  int64 `json:"peak_groups"` // the most that were in use at once
	Joins       int64 `json:"joins"`       // of its own groups by others, and of shared groups by itself
	Leaves      int64 `json:"leaves"`
	Logged      int64 `json:"-"` // messages in the log now

	// As a subscriber.
	Extra         int64 `json:"extra"`          // copies dropped because regions did not overlap
	Duplicates    int64 `json:"duplicates"`     // copies dropped because another had the same values
	RegionChanges int64 `json:"region_changes"` // changes of coverage sent, once for each process

	// FilterFailures counts, at the publisher, where expressions that failed on a message or cost too much.
	FilterFailures int64 `json:"filter_failures"`

	LBTSRounds int64 `json:"lbts_rounds"` // times that it told its gateway of a new request or promise
	Bytes      int64 `json:"bytes"`       // of its copies before compression, and the next two

	// The first federate of a process counts these for all that are there.
	ReportBytes int64 `json:"report_bytes"` // of reports, once for each other process
	RegionBytes int64 `json:"region_bytes"` // of subscription changes, likewise
	Repairs     int64 `json:"repairs"`      // frames that the network lost, and that were sent again
}

// Stats returns the counts so far. It may be called at any time, also after [Federate.Close].
func (f *Federate) Stats() Stats {
	own, h := ask(f, (*core.Federate).Stats), f.hub
	h.mu.Lock()
	defer h.mu.Unlock()
	m := f.member
	s := Stats{
		Updates: own.Messages, Deliveries: own.Deliveries,
		Sends: m.Sends, Multicasts: m.Multicasts, Resends: m.Resends, Retractions: m.Retractions,
		Groups: m.Groups, PeakGroups: m.PeakGroups, Joins: m.Joins, Leaves: m.Leaves, Logged: m.Logged,
		Extra: own.Extra + m.Strays, Duplicates: own.Duplicates, RegionChanges: m.Flips,
		FilterFailures: m.FilterFailures, LBTSRounds: m.Reports,
	}
	if f == h.first {
		if !h.closing {
			h.repairs = h.port.Repairs()
		}
		s.ReportBytes, s.RegionBytes = h.gateway.Traffic()
		s.Repairs = h.repairs
	}
	s.Bytes = m.Bytes + s.ReportBytes + s.RegionBytes
	return s
}

// SharedGroups yields, in order, the keys of those groups in [Stats] that other federates may count
// too: the federation's, and all that come from a limited pool. A total should count each key once.
func (f *Federate) SharedGroups() iter.Seq[groups.Key] {
	f.hub.mu.Lock()
	defer f.hub.mu.Unlock()
	return f.member.SharedGroups()
}
