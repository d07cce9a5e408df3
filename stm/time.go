// Package stm is space-time memory: values and counters that are read and written at a logical
// time, in any order of time, and whose past can be reclaimed.
//
// Every interval is half-open. Nothing here is safe for concurrent use.
package stm

import "math"

// Time is logical time, in ticks.
type Time int64

const (
	// MaxTime is the greatest stamp.
	MaxTime Time = 1 << 62
	// Forever ends an interval that has no end. It lies after every stamp.
	Forever Time = math.MaxInt64
)

// Plus returns t+d, or MaxTime if that is less. t must not exceed MaxTime.
func (t Time) Plus(d Time) Time {
	if d > 0 && t > MaxTime-d {
		return MaxTime
	}
	return t + d
}
