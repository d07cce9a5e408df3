package replay

import (
	"cmp"
	"slices"

	"github.com/sddm/sddm/workloads/trace"
)

// A move is a time at which an entity jumps, comes or goes. It holds all that the model needs, which
// then reads its moves straight through and never looks at the tracks.
type move struct {
	trace.Fix
	entity int32
	exists bool
}

// schedule returns the entities' moves in time order. It deals them into short spans of time, which
// leaves little to sort.
func (p *Plan) schedule(entities []entity) []move {
	spans := 1
	for i := range entities {
		spans += len(p.Tracks[entities[i].track].Fixes) / 2
	}
	width := p.Duration/int64(spans) + 1
	next := make([]int, spans+2)
	p.eachMove(entities, func(m move) { next[m.At/width+2]++ })
	for i := 2; i < len(next); i++ {
		next[i] += next[i-1]
	}
	moves := make([]move, next[spans+1])
	p.eachMove(entities, func(m move) {
		place := &next[m.At/width+1]
		moves[*place] = m
		*place++
	})
	for i := range spans {
		slices.SortStableFunc(moves[next[i]:next[i+1]], func(a, b move) int { return cmp.Compare(a.At, b.At) })
	}
	return moves
}

func (p *Plan) eachMove(entities []entity, yield func(move)) {
	for i := range entities {
		t := &p.Tracks[entities[i].track]
		during := func(at int64) bool { return at > 0 && at <= p.Duration }
		look := func(at int64) { yield(move{t.Position(at, p.Motion), int32(i), t.Exists(at)}) }
		look(0)
		for _, span := range t.Life {
			for _, at := range [...]int64{span.From, span.Until} {
				if during(at) {
					look(at)
				}
			}
		}
		for k := 0; k < len(t.Fixes) && p.Motion == trace.Jump; k++ {
			if fix := t.Fixes[k]; during(fix.At) {
				yield(move{fix, int32(i), t.Life == nil || t.Exists(fix.At)})
			}
		}
	}
}
