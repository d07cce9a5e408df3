package session

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sddm/sddm/hla/internal/wire"
)

// filled returns a queue of 100 frames of 10 kB, numbered from first. Every tenth answers a heartbeat.
func filled(first wire.Sequence) *queue {
	q := &queue{forgotten: wire.NoSequence}
	for i := range 100 {
		h := wire.Header{Sequence: first, Type: wire.CallbackRequest}
		if i%10 == 7 {
			h.Type = wire.HeartbeatAnswer
		}
		q.add(h, nil, make([]byte, 10_000))
		first = first.Next()
	}
	return q
}

func written(q *queue) (numbers []wire.Sequence) {
	for rest := bytes.Join(q.take(nil), nil); len(rest) > 0; {
		var h wire.Header
		h, _, rest = wire.CutFrame(rest)
		numbers = append(numbers, h.Sequence)
	}
	return numbers
}

func TestARewindRepeatsWhatWasNotReceivedAcrossTheWrap(t *testing.T) {
	q := filled(wire.NoSequence - 95)
	assert.Len(t, written(q), 100)
	assert.False(t, q.hasUnwritten())
	q.acknowledge(wire.NoSequence - 10)
	assert.Less(t, q.bytes, 250_000)
	assert.False(t, q.holdsAllAfter(wire.NoSequence-50))
	assert.True(t, q.holdsAllAfter(wire.NoSequence-10))
	q.rewind(wire.NoSequence - 2)
	assert.Equal(t, []wire.Sequence{wire.NoSequence - 1, 0, 1, 3, 4}, written(q))
}

func TestOnlyWhatIsWrittenIsGivenUp(t *testing.T) {
	q := filled(1)
	q.shrink(0)
	q.acknowledge(100)
	assert.True(t, q.holdsAllAfter(wire.NoSequence))
	assert.Len(t, written(q), 100)
	q.shrink(500_000)
	assert.LessOrEqual(t, q.bytes, 500_000)
	assert.False(t, q.holdsAllAfter(40))
	assert.True(t, q.holdsAllAfter(60))
}
