package intake

import (
	"fmt"

	"github.com/sddm/sddm/internal/base/memory"
)

// Line length and expanded size are limited where text is decoded.
const (
	MaxEntities = 10_000_000
	MaxRecords  = 250_000_000
	maxIDBytes  = 1024

	// What a record and an entity cost while loading, with room for the garbage collector.
	recordBytes = 100
	entityBytes = 250
	// Below this, nobody needs to ask how much memory there is.
	smallTraceBytes = 32 << 20
)

func tooManyEntities() error {
	return fmt.Errorf("the trace exceeds the limit of %d entities", MaxEntities)
}

// A Budget refuses a trace that is too large while there is still memory to say so.
type Budget struct {
	Records int64
	memory  int64 // bytes; 0 until it matters
}

// Admit accounts for more records.
func (b *Budget) Admit(records, entities int) error {
	b.Records += int64(records)
	need := b.Records*recordBytes + int64(entities)*entityBytes
	if need > smallTraceBytes && b.memory == 0 {
		b.memory = memory.Limit()
	}
	switch {
	case entities > MaxEntities:
		return tooManyEntities()
	case b.Records > MaxRecords:
		return fmt.Errorf("the trace exceeds the limit of %d records", MaxRecords)
	case need > smallTraceBytes && need > b.memory:
		return fmt.Errorf("at %d records the trace exceeds the limit on memory, which is %d MiB here", b.Records, b.memory>>20)
	}
	return nil
}
