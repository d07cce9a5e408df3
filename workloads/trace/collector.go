package trace

import "github.com/sddm/sddm/internal/base/memory"

// A collector holds the records of a trace in the order of its files, in the files' own times
// and coordinates, until assemble makes tracks of them.
type collector struct {
	options   *Options
	notes     notes
	ids       idTable
	budget    budget
	batches   []*batch
	keySlab   []key
	pointSlab []point

	// Readers set these as their format demands.
	life         lifeRule // nil if entities always exist
	labels       map[key]string
	columns      []Column
	geographic   bool
	dated        bool
	maybeDegrees bool  // the format does not say whether x and y are metres
	fromZero     bool  // the run starts at time 0, not at the earliest record
	lastsUntil   int64 // the trace lasts at least until this time
}

// A lifeRule gives Track.Life from Track.Fixes. Start is the file's time at the start of the run.
type lifeRule func(fixes []Fix, start int64) []Span

func newCollector(o *Options) *collector { return &collector{options: o, lastsUntil: -forever} }

// A batch is a run of records. Batches never grow, so that nothing is copied, and they are laid
// out to touch few pages.
type batch struct {
	keys    []key
	points  []point
	heights []float64 // nil while every z is 0
}

type point struct {
	at   int64
	x, y float64
}

const (
	batchRecords = 4096
	slabRecords  = 2 << 20
)

// carve cuts an empty slice from the front of a slab. A new slab is as large as all so far, within
// bounds, so that a large trace gets huge pages and a small one wastes little.
func carve[T key | point](slab *[]T, capacity int, soFar int64) []T {
	if len(*slab) < capacity {
		*slab = memory.Huge[T](max(capacity, int(min(soFar, slabRecords))))
	}
	piece := (*slab)[:0:capacity]
	*slab = (*slab)[capacity:]
	return piece
}

func (b *batch) add(k key, f Fix) {
	if f.Z != 0 {
		b.setNextHeight(f.Z)
	}
	b.keys, b.points = append(b.keys, k), append(b.points, point{f.At, f.X, f.Y})
}

func (b *batch) setNextHeight(z float64) {
	if b.heights == nil {
		b.heights = make([]float64, cap(b.keys))
	}
	b.heights[len(b.keys)] = z
}

// addBatch makes room for a number of records.
func (c *collector) addBatch(records int) (*batch, error) {
	if err := c.budget.admit(records, len(c.ids.names)); err != nil {
		return nil, err
	}
	b := &batch{keys: carve(&c.keySlab, records, c.budget.records), points: carve(&c.pointSlab, records, c.budget.records)}
	c.batches = append(c.batches, b)
	return b, nil
}

func (c *collector) add(k key, f Fix) error {
	if n := len(c.batches); n == 0 || len(c.batches[n-1].keys) == cap(c.batches[n-1].keys) {
		if _, err := c.addBatch(batchRecords); err != nil {
			return err
		}
	}
	c.batches[len(c.batches)-1].add(k, f)
	return nil
}

// lastTime points at the time of the record added last, for a reader that may have to revise it.
func (c *collector) lastTime() *int64 {
	b := c.batches[len(c.batches)-1]
	return &b.points[len(b.points)-1].at
}

// addNamed is add for an id as the file has it.
func (c *collector) addNamed(id []byte, f Fix) error {
	k, err := c.ids.key(id)
	if err != nil {
		return err
	}
	return c.add(k, f)
}
