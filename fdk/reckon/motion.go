// Package reckon is dead reckoning for both ends. A [Publisher] sends an object's motion only when
// those who extrapolate its last one would be too far off. A [Receiver] keeps what was sent, and
// says where each object is at any time.
//
// [FirstOrder] and [SecondOrder] are the DIS algorithms FPW and FVW. A model brings its own by
// implementing [Motion].
//
// Make the attribute retained (see [fdk.ObjectClass]) and have receivers ask for scope events. Each
// then has a motion for everything in its scope, however long ago it was sent, and for nothing else.
package reckon

import (
	"encoding"
	"encoding/binary"
	"fmt"
	"math"

	"github.com/sddm/sddm/fdk"
)

// A Vector is x, y and z.
type Vector [3]float64

// plus returns v + factor·w. The conversions here and in the distances forbid fused multiply-adds,
// so that publishers and receivers on different processors get the same bits.
func (v Vector) plus(w Vector, factor float64) Vector {
	return Vector{v[0] + float64(w[0]*factor), v[1] + float64(w[1]*factor), v[2] + float64(w[2]*factor)}
}

// Distance returns the length of the straight line between two places.
func Distance(a, b Vector) float64 {
	x, y, z := a[0]-b[0], a[1]-b[1], a[2]-b[2]
	return math.Sqrt(float64(x*x) + float64(y*y) + float64(z*z))
}

// GroundDistance is [Distance] in x and y alone.
func GroundDistance(a, b Vector) float64 { return Distance(Vector{a[0], a[1]}, Vector{b[0], b[1]}) }

// A Motion is what is sent about an object. A pointer to it must also implement
// [encoding.BinaryUnmarshaler], without loss: the publisher judges by what it has encoded.
type Motion interface {
	// After returns the position so many seconds on, a second being [fdk.Second] ticks. After(0) is
	// the true position. The result must depend on nothing but the motion and the argument.
	After(seconds float64) Vector
	encoding.BinaryAppender
}

// A Report is a motion and the time at which it was true.
type Report[M Motion] struct {
	At     fdk.Time
	Motion M
}

// Position returns where the report puts its object at a time.
func (r Report[M]) Position(at fdk.Time) Vector { return r.Motion.After(fdk.InSeconds(at - r.At)) }

// FirstOrder keeps its velocity. It is sent as six little-endian float64s, the position first.
type FirstOrder struct{ Position, Velocity Vector }

// After implements [Motion].
func (m FirstOrder) After(seconds float64) Vector { return m.Position.plus(m.Velocity, seconds) }

// AppendBinary implements [Motion]. It never fails.
func (m FirstOrder) AppendBinary(data []byte) ([]byte, error) {
	return appendVectors(data, m.Position, m.Velocity), nil
}

// MarshalBinary lets package gob, which uses UnmarshalBinary, save a report.
func (m FirstOrder) MarshalBinary() ([]byte, error) { return m.AppendBinary(nil) }

// UnmarshalBinary is the inverse of AppendBinary.
func (m *FirstOrder) UnmarshalBinary(data []byte) error {
	return readVectors(data, &m.Position, &m.Velocity)
}

// SecondOrder keeps its acceleration. It is sent as nine little-endian float64s, the position first.
type SecondOrder struct{ Position, Velocity, Acceleration Vector }

// After implements [Motion].
func (m SecondOrder) After(seconds float64) Vector {
	return m.Position.plus(m.Velocity, seconds).plus(m.Acceleration, seconds*seconds/2)
}

// AppendBinary implements [Motion]. It never fails.
func (m SecondOrder) AppendBinary(data []byte) ([]byte, error) {
	return appendVectors(data, m.Position, m.Velocity, m.Acceleration), nil
}

// MarshalBinary lets package gob, which uses UnmarshalBinary, save a report.
func (m SecondOrder) MarshalBinary() ([]byte, error) { return m.AppendBinary(nil) }

// UnmarshalBinary is the inverse of AppendBinary.
func (m *SecondOrder) UnmarshalBinary(data []byte) error {
	return readVectors(data, &m.Position, &m.Velocity, &m.Acceleration)
}

func appendVectors(data []byte, vectors ...Vector) []byte {
	for _, v := range vectors {
		for _, x := range v {
			data = binary.LittleEndian.AppendUint64(data, math.Float64bits(x))
		}
	}
	return data
}

func readVectors(data []byte, vectors ...*Vector) error {
	const vectorBytes = 3 * 8
	if len(data) != len(vectors)*vectorBytes {
		return fmt.Errorf("the motion has %d bytes, not %d", len(data), len(vectors)*vectorBytes)
	}
	for _, v := range vectors {
		for axis := range v {
			v[axis] = math.Float64frombits(binary.LittleEndian.Uint64(data))
			data = data[8:]
		}
	}
	return nil
}
