package wire

import (
	"encoding/binary"
	"math"

	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/stm"
)

// AppendListener appends the body of a record that introduces its sender's next listener.
func AppendListener(b []byte, wants stm.Set) []byte { return appendSet(b, wants) }

// Listener reads the slots that a listener wants.
func (r *Reader) Listener(slots int) stm.Set { return r.set(slots) }

const flipBytes = 4 + 3*8

// AppendFlip appends one flip to the body of a flips record.
func AppendFlip(b []byte, f *interest.Flip) []byte {
	b = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint32(b, uint32(f.Listener)), f.Tile)
	return appendTime(binary.LittleEndian.AppendUint64(b, f.Cells), f.At)
}

// Flip reads one flip.
func (r *Reader) Flip(f *interest.Flip) {
	if len(r.data)-r.at < flipBytes {
		r.fail()
		return
	}
	b := (*[flipBytes]byte)(r.data[r.at:])
	listener, at := binary.LittleEndian.Uint32(b[:]), binary.LittleEndian.Uint64(b[20:])
	if r.at += flipBytes; listener > math.MaxInt32 || at > uint64(stm.MaxTime) {
		r.fail()
		return
	}
	f.Listener, f.Tile, f.Cells, f.At = int(listener), binary.LittleEndian.Uint64(b[4:]), binary.LittleEndian.Uint64(b[12:]), stm.Time(at)
}

// Views is what a federate that asks for scope events needs to know of an object. It replaces all
// that the federate was told about the first view's time and later.
type Views struct {
	Class, Object int
	Name          []byte
	Views         []View // in time order
}

// A View holds from At until the next. With no faces, nothing of the object can be in scope.
type View struct {
	At    stm.Time
	Faces []Face
}

// A Face is some attributes of an object, and a region that they are associated with.
type Face struct {
	Slots stm.Set
	Shape interest.Shape
}

// AppendViews appends the body of a views record.
func AppendViews(b []byte, v *Views) []byte {
	b = appendBytes(appendInt(appendInt(b, v.Class), v.Object), v.Name)
	for _, view := range v.Views {
		b = appendInt(appendTime(b, view.At), len(view.Faces))
		for _, face := range view.Faces {
			b = appendShape(appendSet(b, face.Slots), face.Shape)
		}
	}
	return b
}

// Views reads a views record. The faces have storage of their own.
func (r *Reader) Views(classes, slots, dims int) Views {
	v := Views{Class: r.below(classes), Object: r.below(math.MaxInt32), Name: r.bytes()}
	for r.More() {
		view := View{At: r.stamp()}
		for range r.below(len(r.data)) {
			view.Faces = append(view.Faces, Face{r.set(slots), r.shape(dims)})
		}
		v.Views = append(v.Views, view)
	}
	return v
}
