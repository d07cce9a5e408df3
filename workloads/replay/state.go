package replay

import (
	"bytes"
	"encoding/gob"
	"errors"
	"fmt"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/fdk/reckon"
)

// A state is what a federate hands to a checkpoint, in gob's encoding. Whatever follows from the
// trace and Horizon is left out. Every later release must read it: add fields, and never rename one
// or change its meaning.
type state struct {
	Horizon int64
	Updates int64
	// The IDs of each entity's regions, plus 1; 0 if it has not yet existed.
	UpdateRegions, SubscriptionRegions []uint64
	Sent                               []savedReport // by place among the federate's entities

	Through    int64
	Deliveries int64
	Digest     []byte

	Recorded   bool
	Unrecorded unrecorded
	Record     []byte

	Received []savedReport // by track
	Accuracy accuracy
}

type savedReport struct {
	Entity int
	Report reckon.Report[reckon.FirstOrder]
}

func (s *state) decode(data []byte) error {
	return unusable(gob.NewDecoder(bytes.NewReader(data)).Decode(s))
}

func unusable(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("the checkpoint does not hold the state of this replay: %w", err)
}

func (fed federate) save() ([]byte, error) {
	var s state
	fed.model.save(&s)
	if err := fed.inbox.save(&s); err != nil {
		return nil, err
	}
	var data bytes.Buffer
	err := gob.NewEncoder(&data).Encode(&s)
	return data.Bytes(), err
}

// restore needs a model that was made with the state's horizon.
func (fed federate) restore(s *state) error {
	return unusable(errors.Join(fed.model.restore(s), fed.inbox.restore(s)))
}

func (m *model) save(s *state) {
	s.Horizon, s.Updates = m.horizon, m.updates
	s.UpdateRegions, s.SubscriptionRegions = make([]uint64, len(m.entities)), make([]uint64, len(m.entities))
	for i := range m.entities {
		if e := &m.entities[i]; e.object != nil {
			s.UpdateRegions[i], s.SubscriptionRegions[i] = e.update.ID()+1, e.subscription.ID()+1
		}
	}
	for i, publisher := range m.publishers {
		if publisher.Last != nil {
			s.Sent = append(s.Sent, savedReport{i, *publisher.Last})
		}
	}
}

func (m *model) restore(s *state) error {
	if len(s.UpdateRegions) != len(m.entities) || len(s.SubscriptionRegions) != len(m.entities) {
		return fmt.Errorf("it has %d entities, not %d", len(s.UpdateRegions), len(m.entities))
	}
	m.updates = s.Updates
	restored, last := m.f.Restored(), min(m.horizon-1, m.plan.Duration)
	for i := range m.entities {
		if s.UpdateRegions[i] == 0 {
			continue
		}
		e := &m.entities[i]
		e.object = restored.Object(e.name())
		e.update, e.subscription = restored.UpdateRegion(s.UpdateRegions[i]-1), restored.SubscriptionRegion(s.SubscriptionRegions[i]-1)
		if e.object == nil || e.update == nil || e.subscription == nil {
			return fmt.Errorf("it lacks the object or a region of entity %d", e.track)
		}
		track := &m.plan.Tracks[e.track]
		fix := track.Position(last, m.plan.Motion)
		e.present, e.x, e.y, e.z = track.Exists(last), fix.X, fix.Y, fix.Z
	}
	for _, sent := range s.Sent {
		if uint(sent.Entity) >= uint(len(m.publishers)) {
			return errors.New("a motion that was sent names no entity")
		}
		m.publishers[sent.Entity].Last = &sent.Report
	}
	return nil
}

func (in *inbox) save(s *state) (err error) {
	s.Through, s.Deliveries = in.through, in.count
	if in.record != nil {
		s.Recorded, s.Unrecorded, s.Record = true, in.record.unrecorded, in.record.pack()
	}
	if in.picture != nil {
		s.Accuracy = in.picture.accuracy
		for name, report := range in.picture.receiver.All() {
			s.Received = append(s.Received, savedReport{numberNamed(name.Object), report})
		}
	}
	in.digest.flush()
	s.Digest, err = in.digest.hash.MarshalBinary()
	return err
}

func (in *inbox) restore(s *state) error {
	in.through, in.count = s.Through, s.Deliveries
	if err := in.digest.hash.UnmarshalBinary(s.Digest); err != nil {
		return err
	}
	instants := (in.through + in.plan.Period) / in.plan.Period
	if in.picture != nil {
		in.picture.next, in.picture.accuracy = instants*in.plan.Period, s.Accuracy
		if err := in.picture.restore(s.Received); err != nil {
			return err
		}
	}
	switch {
	case in.record == nil:
		return nil
	case !s.Recorded:
		in.record.unrecorded = unrecorded{instants, in.digest.sum()}
		return nil
	}
	in.record.unrecorded = s.Unrecorded
	return in.record.unpack(s.Record, len(in.plan.Tracks))
}

func (c *picture) restore(received []savedReport) error {
	for _, r := range received {
		if uint(r.Entity) >= uint(len(c.plan.Tracks)) {
			return errors.New("a motion that was received names no entity")
		}
		e := entity{track: int32(r.Entity)}
		c.receiver.Restore(reckon.Name{From: c.plan.name(c.plan.Owners[r.Entity]), Object: e.name()}, r.Report)
	}
	return nil
}

// checkpointOptions has the last cut come before the end, when every federate still waits for a
// grant. So none has resigned in a checkpoint.
func (p *Plan) checkpointOptions(c fdk.Checkpoints) []fdk.Option {
	if c.Store == nil {
		return nil
	}
	c.Until = fdk.Time(max(p.Duration-1, 0))
	return []fdk.Option{fdk.WithCheckpoints(c)}
}
