package fdk

import (
	"iter"

	"github.com/sddm/sddm/fdk/groups"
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
	RegionChanges int64 `json:"region_changes"` // changes of coverage sent, once for each publisher

	LBTSRounds int64 `json:"lbts_rounds"` // reports of its bound that it sent
	Bytes      int64 `json:"bytes"`       // sent, once for each receiver and before compression
	Repairs    int64 `json:"repairs"`     // frames that the network lost, and that were sent again
}

// Stats returns the counts so far. It may be called at any time, also after [Federate.Close].
func (f *Federate) Stats() Stats {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.port != nil {
		f.repairs = f.port.Repairs()
	}
	s := f.core.Stats()
	return Stats{
		Updates: s.Messages, Deliveries: s.Deliveries,
		Sends: s.Sends, Multicasts: s.Multicasts, Resends: s.Resends, Retractions: s.Retractions,
		Groups: s.Groups, PeakGroups: s.PeakGroups, Joins: s.Joins, Leaves: s.Leaves, Logged: s.Logged,
		Extra: s.Extra, Duplicates: s.Duplicates, RegionChanges: s.RegionChanges,
		LBTSRounds: s.Reports, Bytes: s.Bytes, Repairs: f.repairs,
	}
}

// SharedGroups yields, in order, the keys of those groups in [Stats] that other federates may count
// too: the federation's, and all that come from a limited pool. A total should count each key once.
func (f *Federate) SharedGroups() iter.Seq[groups.Key] {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.core.SharedGroups()
}
