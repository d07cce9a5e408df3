package intake

import "github.com/sddm/sddm/internal/base/memory"

// A Batch is a run of records. Batches never grow, so that nothing is copied, and they are laid
// out to touch few pages.
type Batch struct {
	Keys    []Key
	Points  []Point
	Heights []float64 // nil while every z is 0
}

// A Point is a record without its entity and its height.
type Point struct {
	At   int64
	X, Y float64
}

const (
	batchRecords = 4096
	slabRecords  = 2 << 20
)

// carve cuts an empty slice from the front of a slab. A new slab is as large as all so far, within
// bounds, so that a large trace gets huge pages and a small one wastes little.
func carve[T Key | Point](slab *[]T, capacity int, soFar int64) []T {
	if len(*slab) < capacity {
		*slab = memory.Huge[T](max(capacity, int(min(soFar, slabRecords))))
	}
	piece := (*slab)[:0:capacity]
	*slab = (*slab)[capacity:]
	return piece
}

func (b *Batch) Add(k Key, f Fix) {
	if f.Z != 0 {
		b.setNextHeight(f.Z)
	}
	b.Keys, b.Points = append(b.Keys, k), append(b.Points, Point{f.At, f.X, f.Y})
}

func (b *Batch) setNextHeight(z float64) {
	if b.Heights == nil {
		b.Heights = make([]float64, cap(b.Keys))
	}
	b.Heights[len(b.Keys)] = z
}

// AddBatch makes room for a number of records.
func (c *Collector) AddBatch(records int) (*Batch, error) {
	if err := c.Budget.Admit(records, c.IDs.Named()); err != nil {
		return nil, err
	}
	b := &Batch{Keys: carve(&c.keySlab, records, c.Budget.Records), Points: carve(&c.pointSlab, records, c.Budget.Records)}
	c.Batches = append(c.Batches, b)
	return b, nil
}

func (c *Collector) Add(k Key, f Fix) error {
	if n := len(c.Batches); n == 0 || len(c.Batches[n-1].Keys) == cap(c.Batches[n-1].Keys) {
		if _, err := c.AddBatch(batchRecords); err != nil {
			return err
		}
	}
	c.Batches[len(c.Batches)-1].Add(k, f)
	return nil
}

// AddNamed is Add for an id as the file has it.
func (c *Collector) AddNamed(id []byte, f Fix) error {
	k, err := c.IDs.Key(id)
	if err != nil {
		return err
	}
	return c.Add(k, f)
}

// LastTime points at the time of the record added last, for a reader that may have to revise it.
func (c *Collector) LastTime() *int64 {
	b := c.Batches[len(c.Batches)-1]
	return &b.Points[len(b.Points)-1].At
}

// EachTime visits the records in the order of the files.
func (c *Collector) EachTime(visit func(k Key, at *int64)) {
	for _, b := range c.Batches {
		for i, k := range b.Keys {
			visit(k, &b.Points[i].At)
		}
	}
}

// Release lets the records go.
func (c *Collector) Release() { c.Batches, c.keySlab, c.pointSlab = nil, nil, nil }
