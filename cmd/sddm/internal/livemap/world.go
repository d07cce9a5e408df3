// Package livemap serves a page that shows where a federation's objects are, as it runs.
package livemap

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"
	"sync"

	"github.com/cespare/xxhash/v2"

	"github.com/sddm/sddm/fdk"
)

// mostDots is about how many objects a frame has at most, so that a browser keeps up.
const mostDots = 20_000

// A World has the last position of each object in an observer's scope. Its methods may be called
// from any goroutine.
type World struct {
	federation, attribute string

	mutex   sync.Mutex
	now     fdk.Time
	objects map[objectName]object
	box     *box // of every position so far, so that the map seldom shifts
}

type objectName struct{ from, name string }

type object struct {
	class string
	x, y  float64
	lot   uint64 // drawn from its name, so that a sample keeps the same objects from frame to frame
}

type box struct {
	West  float64 `json:"west"`
	South float64 `json:"south"`
	East  float64 `json:"east"`
	North float64 `json:"north"`
}

// NewWorld returns a world in which the first two float64s of an attribute place an object.
func NewWorld(federation, attribute string) *World {
	return &World{federation: federation, attribute: attribute, objects: map[objectName]object{}}
}

// View takes the events of a grant. It never fails.
func (w *World) View(now fdk.Time, events []fdk.Event) error {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.now = now
	for i := range events {
		e := &events[i]
		value, name := e.Value(w.attribute), objectName{e.From, e.Object}
		if value.Name == "" || e.Kind == fdk.Receive {
			continue
		}
		// A leave, an enter with no retained value and an update that is no position all mean that
		// the object's place is unknown.
		if x, y, ok := position(value.Data); ok {
			w.place(name, object{e.Class, x, y, xxhash.Sum64String(e.From + "/" + e.Object)})
		} else {
			delete(w.objects, name)
		}
	}
	return nil
}

// position refuses what JSON cannot carry, or a page subtract.
func position(data []byte) (x, y float64, ok bool) {
	const furthest = math.MaxFloat64 / 4
	if len(data) < 16 {
		return 0, 0, false
	}
	x, y = math.Float64frombits(binary.LittleEndian.Uint64(data)), math.Float64frombits(binary.LittleEndian.Uint64(data[8:]))
	return x, y, math.Abs(x) <= furthest && math.Abs(y) <= furthest
}

func (w *World) place(name objectName, o object) {
	w.objects[name] = o
	if w.box == nil {
		w.box = &box{o.x, o.y, o.x, o.y}
	}
	*w.box = box{min(w.box.West, o.x), min(w.box.South, o.y), max(w.box.East, o.x), max(w.box.North, o.y)}
}

// A frame is what the page draws. page/map.js has the same types.
type frame struct {
	Federation string   `json:"federation"`
	Attribute  string   `json:"attribute"`
	Time       fdk.Time `json:"time,string"` // it may be too great for a JavaScript number
	Objects    int      `json:"objects"`
	Box        box      `json:"box"`
	Dots       []dot    `json:"dots"`
}

type dot struct {
	From  string  `json:"from"`
	Name  string  `json:"name"`
	Class string  `json:"class"`
	X     float64 `json:"x"`
	Y     float64 `json:"y"`
}

func (w *World) frame() frame {
	f := w.sample()
	slices.SortFunc(f.Dots, func(a, b dot) int { return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.Name, b.Name)) })
	return f
}

func (w *World) sample() frame {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	f := frame{Federation: w.federation, Attribute: w.attribute, Time: w.now, Objects: len(w.objects), Dots: []dot{}}
	if w.box != nil {
		f.Box = *w.box
	}
	lastLot := math.MaxUint64 / uint64(1+len(w.objects)/mostDots)
	for name, o := range w.objects {
		if o.lot <= lastLot {
			f.Dots = append(f.Dots, dot{name.from, name.name, o.class, o.x, o.y})
		}
	}
	return f
}
