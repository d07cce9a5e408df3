// Package logical maps HLA's two standard time types to the engine's ticks, without rounding.
package logical

import (
	"math"
	"strconv"

	"github.com/sddm/sddm/fdk"
)

// A Time is a time or an interval as its eight bytes. For both types 0 is the initial time, times
// from there on order as these numbers do, and adding 1 gives the next time that the type has.
type Time int64

// A Type is a logical time implementation.
type Type uint8

// The standard types. A federation that names none has Float.
const (
	Float Type = iota
	Integer
)

// Named returns the type with a name.
func Named(name string) (t Type, known bool) {
	if name == Integer.String() {
		return Integer, true
	}
	return Float, name == "" || name == Float.String()
}

func (t Type) String() string {
	if t == Integer {
		return "HLAinteger64Time"
	}
	return "HLAfloat64Time"
}

// InitialTick is the tick of the initial time. The engine's first members start just before it, so
// with no lookahead they can still send at the initial time.
const InitialTick fdk.Time = 2

// Floats have ticks for zero, and for the exponents from -511 to 511. Each type's greatest time has
// a tick below the engine's greatest, at which an object can still be released.
const (
	leastFloat      Time = (1023 - 511) << 52
	greatestFloat   Time = (1023+512)<<52 - 1
	greatestInteger      = Time(fdk.MaxTime - 1 - InitialTick)
)

// Read returns the time that some bytes stand for, unless they are not a number.
func (t Type) Read(bits int64) (at Time, isNumber bool) {
	if t == Float && Time(bits).float() == 0 {
		return 0, true // of either sign
	}
	return Time(bits), t == Integer || !math.IsNaN(Time(bits).float())
}

func (at Time) float() float64 { return math.Float64frombits(uint64(at)) }

// Number returns a time as nearly as a float64 can.
func (t Type) Number(at Time) float64 {
	if t == Float {
		return at.float()
	}
	return float64(at)
}

// Format returns a time as text.
func (t Type) Format(at Time) string {
	if t == Float {
		return strconv.FormatFloat(at.float(), 'g', -1, 64)
	}
	return strconv.FormatInt(int64(at), 10)
}

// Final returns the type's last time.
func (t Type) Final() Time {
	if t == Float {
		return Time(math.Float64bits(math.MaxFloat64))
	}
	return math.MaxInt64
}

// Add returns the sum of two times that are not negative, or the final time if that is less.
func (t Type) Add(at, interval Time) Time {
	if t == Float {
		return min(Time(math.Float64bits(at.float()+interval.float())), t.Final())
	}
	return at + min(interval, t.Final()-at)
}

// Fits reports whether a time has a tick of its own.
func (t Type) Fits(at Time) bool { return at >= 0 && t.Time(t.Tick(at)) == at }

// Tick returns the last tick that is not after a time, which must not be negative.
func (t Type) Tick(at Time) fdk.Time {
	switch {
	case t == Integer:
		return InitialTick + fdk.Time(min(at, greatestInteger))
	case at < leastFloat:
		return InitialTick
	}
	return InitialTick + 1 + fdk.Time(min(at, greatestFloat)-leastFloat)
}

// TickFrom returns the first tick that is not before a time, or the one after the greatest time's.
func (t Type) TickFrom(at Time) fdk.Time {
	if t.Fits(at) {
		return t.Tick(at)
	}
	return t.Tick(at) + 1
}

// Time returns the time of a tick.
func (t Type) Time(tick fdk.Time) Time {
	switch {
	case tick <= InitialTick:
		return 0
	case t == Integer:
		return Time(tick - InitialTick)
	}
	return leastFloat + Time(tick-InitialTick-1)
}

// LeastLookahead returns a number of ticks that a lookahead spans at every time up to limit.
func (t Type) LeastLookahead(lookahead, limit Time) fdk.Time {
	if t == Integer {
		return fdk.Time(min(lookahead, greatestInteger))
	}
	// Floats grow sparser, so the span is least at the limit, but for one tick of rounding.
	return max(t.Tick(t.Add(limit, lookahead))-t.Tick(limit)-1, 0)
}

// After returns the next time that the type has, or the final time.
func (t Type) After(at Time) Time { return min(at, t.Final()-1) + 1 }

// Range describes the times that fit.
func (t Type) Range() string {
	if t == Float {
		return "0, and from 2^-511 to below 2^512"
	}
	return "from 0 to 2^62-3"
}

// Between returns the interval from one time to a later one.
func (t Type) Between(from, to Time) Time {
	if t == Float {
		return Time(math.Float64bits(to.float() - from.float()))
	}
	return to - from
}
