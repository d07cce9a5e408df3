package reckon

import (
	"fmt"

	"github.com/sddm/sddm/fdk"
)

// A Policy says when a motion is sent. Many publishers may share one.
type Policy struct {
	// Attribute carries the motion.
	Attribute string
	// Threshold is the greatest error that receivers are left with. It must not be negative.
	Threshold float64
	// Heartbeat, if above 0, has the first update that comes so long after the last one sent.
	Heartbeat fdk.Time
	// Error measures how far off a position is; nil means [Distance].
	Error func(reckoned, actual Vector) float64
}

// A Publisher sends the motion of one object. At the stamp of every update that it has accepted,
// Last is off by no more than the policy's threshold.
type Publisher[M Motion] struct {
	Object *fdk.Object
	Policy *Policy
	// Last is what was sent last. While it is nil the next update is sent. It is all that a
	// checkpoint needs to keep.
	Last *Report[M]
}

// Update tells the publisher how its object moves at a time, and sends that if the policy says so.
// A stamp before that of the last one sent is refused with [fdk.ErrInvalid].
func (p *Publisher[M]) Update(at fdk.Time, motion M) (sent bool, err error) {
	if err := p.check(at); err != nil {
		return false, err
	}
	if !p.due(at, motion.After(0)) {
		return false, nil
	}
	data, err := motion.AppendBinary(make([]byte, 0, 72))
	if err != nil {
		return false, err
	}
	if _, err := p.Object.Update(at, fdk.Value{Name: p.Policy.Attribute, Data: data}); err != nil {
		return false, err
	}
	p.Last = &Report[M]{at, motion}
	return true, nil
}

func (p *Publisher[M]) check(at fdk.Time) error {
	switch {
	case p.Policy == nil:
		return fmt.Errorf("%w: the publisher has no policy", fdk.ErrInvalid)
	case !(p.Policy.Threshold >= 0) || p.Policy.Heartbeat < 0:
		return fmt.Errorf("%w: the threshold %v and the heartbeat %d must be 0 or more", fdk.ErrInvalid, p.Policy.Threshold, p.Policy.Heartbeat)
	case p.Last != nil && at < p.Last.At:
		return fmt.Errorf("%w: a motion at %d cannot follow the one sent for %d", fdk.ErrInvalid, at, p.Last.At)
	}
	return nil
}

func (p *Publisher[M]) due(at fdk.Time, actual Vector) bool {
	if p.Last == nil || p.Policy.Heartbeat > 0 && at-p.Last.At >= p.Policy.Heartbeat {
		return true
	}
	measure := p.Policy.Error
	if measure == nil {
		measure = Distance
	}
	// An error that is not a number is not within the threshold.
	return !(measure(p.Last.Position(at), actual) <= p.Policy.Threshold)
}
