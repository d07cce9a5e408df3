package core

import (
	"fmt"
	"iter"

	"github.com/sddm/sddm/fdk/groups"
	"github.com/sddm/sddm/stm"
)

func (f *Federate) superviseGroups(limit int) {
	f.pub.network.Supervise(f.schema, limit, func() stm.Set { return f.peers.listening })
}

// reclaimGroups waits for this federate too, as it is a member of groups itself.
func (f *Federate) reclaimGroups() {
	f.pub.network.Reclaim(min(f.pub.floor, f.clock.firstSubscription()))
}

// SharedGroups yields, in order, the keys of the groups in Stats that other federates may count too.
func (f *Federate) SharedGroups() iter.Seq[groups.Key] { return f.pub.network.SharedGroups() }

// SchemeFault returns why the group scheme was set aside, or nil.
func (f *Federate) SchemeFault() error {
	if fault := f.pub.network.Fault(); fault != nil {
		return fmt.Errorf("federate %q went on without its group scheme, which %w", f.name, fault)
	}
	return nil
}
