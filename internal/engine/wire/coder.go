// Package wire encodes the records that gateways send each other.
//
// A packet is a sequence of records, each a kind and a body. One function describes each body, and a
// [Coder] runs it either way, so that the writer and the reader cannot disagree. Reading never trusts
// its input: what is malformed sets the coder's error, and yields zero values from there on.
package wire

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

// ErrMalformed is the error of a Coder that met bytes which no gateway writes.
var ErrMalformed = errors.New("malformed record")

// A Coder writes the values that it is shown, or reads into them. Checkpoints are written with it too,
// so the encoding of each basic value is fixed for good.
type Coder struct {
	data    []byte // what has been written, or what is left to read
	reading bool
	bad     bool
}

// Writer returns a coder that appends to a buffer. It never changes a value that it is shown.
func Writer(buffer []byte) Coder { return Coder{data: buffer} }

// Reader returns a coder that reads data, to which the byte slices that it reads go on referring.
func Reader(data []byte) Coder { return Coder{data: data, reading: true} }

// Reading reports whether the coder reads.
func (c *Coder) Reading() bool { return c.reading }

// Data returns what has been written, or what is left to read.
func (c *Coder) Data() []byte { return c.data }

// Err returns ErrMalformed if any read has failed.
func (c *Coder) Err() error {
	if c.bad {
		return ErrMalformed
	}
	return nil
}

// Require fails a reader unless something holds of what it has read. It reports whether all is well.
func (c *Coder) Require(holds bool) bool {
	if !holds && c.reading {
		c.data, c.bad = nil, true
	}
	return !c.bad
}

type integer interface {
	~int | ~int32 | ~int64 | ~uint8 | ~uint64
}

// Int codes a number as a varint, which is short if it is near zero.
func Int[N integer](c *Coder, n *N) {
	switch {
	case !c.reading:
		c.data = binary.AppendVarint(c.data, int64(*n))
	case len(c.data) > 0 && c.data[0]&0x81 == 0: // one byte, and not negative
		*n, c.data = N(c.data[0]>>1), c.data[1:]
	default:
		value, size := binary.Varint(c.data)
		*n = 0
		if c.Require(size > 0 && int64(N(value)) == value) {
			*n, c.data = N(value), c.data[size:]
		}
	}
}

// Below codes a number from 0 up to a limit. After a failure it is 0, which may not be below the limit.
func Below[N integer](c *Coder, n *N, limit int) {
	Int(c, n)
	if !c.Require(uint64(*n) < uint64(limit)) {
		*n = 0
	}
}

// Word codes a number in eight bytes.
func Word[N ~uint64](c *Coder, n *N) {
	if !c.reading {
		c.data = binary.LittleEndian.AppendUint64(c.data, uint64(*n))
	} else if c.Require(len(c.data) >= 8) {
		*n, c.data = N(binary.LittleEndian.Uint64(c.data)), c.data[8:]
	}
}

// List codes the length of a list, then each item. An item must take at least a byte.
func List[T any](c *Coder, list *[]T, item func(*T)) {
	n := len(*list)
	Below(c, &n, len(c.data))
	if !c.reading {
		for i := range *list {
			item(&(*list)[i])
		}
		return
	}
	// It grows as items are read, so that a short record cannot claim much memory.
	*list = slices.Grow((*list)[:0], min(n, 1024))
	for ; n > 0 && !c.bad; n-- {
		*list = append(*list, *new(T))
		item(&(*list)[len(*list)-1])
	}
}

// MakeList makes a list of the n items that have been written from a place on, for a writer that could not
// count them beforehand.
func (c *Coder) MakeList(start, n int) {
	c.data = slices.Insert(c.data, start, binary.AppendVarint(nil, int64(n))...)
}

// Optional codes whether there is a value, then the value.
func Optional[T any](c *Coder, value **T, code func(*T)) {
	present := *value != nil
	c.Bool(&present)
	if present && c.reading {
		*value = new(T)
	}
	if present {
		code(*value)
	}
}

// Bool codes a flag.
func (c *Coder) Bool(flag *bool) {
	n := 0
	if *flag {
		n = 1
	}
	Below(c, &n, 2)
	if c.reading {
		*flag = n == 1
	}
}

// Float codes a number in eight bytes.
func (c *Coder) Float(x *float64) {
	bits := math.Float64bits(*x)
	Word(c, &bits)
	if c.reading {
		*x = math.Float64frombits(bits)
	}
}

// Bytes codes a length and so many bytes.
func Bytes[B ~[]byte](c *Coder, b *B) {
	n := len(*b)
	Int(c, &n)
	if !c.reading {
		c.data = append(c.data, *b...)
	} else if c.Require(n >= 0 && n <= len(c.data)) {
		*b, c.data = c.data[:n:n], c.data[n:]
	}
}

// String codes a text.
func (c *Coder) String(s *string) {
	if !c.reading {
		c.data = append(binary.AppendVarint(c.data, int64(len(*s))), *s...)
		return
	}
	var b []byte
	Bytes(c, &b)
	*s = string(b)
}

// Time codes a stamp, -1 or stm.Forever.
func (c *Coder) Time(t *stm.Time) {
	wrapped := *t + 2 // so that stm.Forever, which is common, is short
	if *t == stm.Forever {
		wrapped = 0
	}
	Int(c, &wrapped)
	if !c.Require(wrapped >= 0 && wrapped <= stm.MaxTime+4) || !c.reading {
		return
	}
	*t = wrapped - 2
	if wrapped == 0 {
		*t = stm.Forever
	}
}

// Stamp codes a time from 0 to stm.MaxTime.
func (c *Coder) Stamp(t *stm.Time) {
	Int(c, t)
	c.Require(*t >= 0 && *t <= stm.MaxTime)
}

// Moment codes a time and a round.
func (c *Coder) Moment(m *lbts.Moment) {
	c.Time(&m.Time)
	Int(c, &m.Round)
}

// Set codes a set whose members are below a limit.
func (c *Coder) Set(s *stm.Set, limit int) {
	members := slices.Collect(s.All())
	List(c, &members, func(member *int) { Below(c, member, limit) })
	if c.reading {
		*s = stm.SetOf(members...)
	}
}
