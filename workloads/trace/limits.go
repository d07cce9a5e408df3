package trace

import (
	"fmt"

	"github.com/sddm/sddm/internal/base/memory"
)

// Line length and expanded size are limited where text is decoded.
const (
	maxEntities    = 10_000_000
	maxRecords     = 250_000_000
	maxIDBytes     = 1024
	maxTime        = 1e18 // microseconds either side of zero, so that differences fit an int64
	maxCoordinate  = 1e12 // metres, where a float64 still resolves a millimetre
	maxWholeDigits = 11   // a number with no more is within both limits

	// What a record and an entity cost while loading, with room for the garbage collector.
	recordBytes = 100
	entityBytes = 250
	// Below this, nobody needs to ask how much memory there is.
	smallTraceBytes = 32 << 20
)

var errEntities = fmt.Errorf("the trace exceeds the limit of %d entities", maxEntities)

// CheckSize returns an error that names the limit if a trace of this size would be refused.
func CheckSize(entities int, records int64) error {
	return (&budget{records: records}).admit(0, entities)
}

// A budget refuses a trace that is too large while there is still memory to say so.
type budget struct {
	records int64
	memory  int64 // bytes; 0 until it matters
}

// admit accounts for more records.
func (b *budget) admit(records, entities int) error {
	b.records += int64(records)
	need := b.records*recordBytes + int64(entities)*entityBytes
	if need > smallTraceBytes && b.memory == 0 {
		b.memory = memory.Limit()
	}
	switch {
	case entities > maxEntities:
		return errEntities
	case b.records > maxRecords:
		return fmt.Errorf("the trace exceeds the limit of %d records", maxRecords)
	case need > smallTraceBytes && need > b.memory:
		return fmt.Errorf("at %d records the trace exceeds the limit on memory, which is %d MiB here", b.records, b.memory>>20)
	}
	return nil
}
