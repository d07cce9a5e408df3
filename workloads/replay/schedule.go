package replay

import (
	"cmp"
	"slices"
	"sort"

	"github.com/sddm/sddm/workloads/trace"
)

// A move is a time at which an entity jumps, comes or goes. It holds all that the model needs, which
// then reads its moves straight through and never looks at the tracks.
type move struct {
	trace.Fix
	entity int32 // its place among the federate's
	exists bool
}

// A window holds about this many moves for each entity, or leastWindow if that is more. Fewer would
// have the entities scanned too often, and more would only take memory.
const movesPerEntity, leastWindow = 2, 256

// A schedule gives one federate's moves in time order. It works them out one window of time after
// another, so that its size follows the entities and not the length of the run.
//
// Every move before from has been taken or is in moves, and unread[i] is the first fix of entity i
// that is not before from.
type schedule struct {
	plan   *Plan
	tracks []int32 // of the entities
	unread []int32
	from   int64
	width  int64 // of a window
	moves  []move

	buffer []move
	spans  []int32
}

// newSchedule returns the moves from a time on.
func newSchedule(p *Plan, tracks []int32, from int64) schedule {
	s := schedule{plan: p, tracks: tracks, unread: make([]int32, len(tracks)), from: from}
	later := 0
	for i, track := range tracks {
		fixes := p.Tracks[track].Fixes
		if from > 0 {
			s.unread[i] = int32(firstFrom(fixes, from))
		}
		later += len(fixes) - 1
	}
	s.width = p.Duration/int64(1+later/max(leastWindow, movesPerEntity*len(tracks))) + 1
	return s
}

func firstFrom(fixes []trace.Fix, at int64) int {
	return sort.Search(len(fixes), func(k int) bool { return fixes[k].At >= at })
}

// next returns the time of the next move, or never.
func (s *schedule) next() int64 {
	for len(s.moves) == 0 {
		if s.from > s.plan.Duration {
			return never
		}
		s.fill()
	}
	return s.moves[0].At
}

// take returns the move whose time next has given. It is valid until next is called again.
func (s *schedule) take() *move {
	m := &s.moves[0]
	s.moves = s.moves[1:]
	return m
}

func (s *schedule) fill() {
	until := min(s.from+s.width, s.plan.Duration+1)
	if s.from == 0 {
		until = 1
		s.placeAll()
	} else {
		s.deal(until)
	}
	s.moves, s.from = s.buffer, until
}

// placeAll makes the first window, in which every entity takes its place at time 0.
func (s *schedule) placeAll() {
	s.buffer = make([]move, len(s.tracks))
	for i, track := range s.tracks {
		t := &s.plan.Tracks[track]
		s.buffer[i] = move{t.Position(0, s.plan.Motion), int32(i), t.Exists(0)}
		s.unread[i] = int32(firstFrom(t.Fixes, 1))
	}
}

// deal makes a later window. It deals the moves into short spans of time, which leaves little to sort.
func (s *schedule) deal(until int64) {
	spans := max(leastWindow/movesPerEntity, len(s.tracks))
	shift := 0
	for (until-s.from)>>shift >= int64(spans) {
		shift++
	}
	s.spans = resized(s.spans, spans+2)
	starts := s.spans
	clear(starts)
	for i := range s.tracks {
		s.eachMove(i, until, func(m move) { starts[(m.At-s.from)>>shift+2]++ })
	}
	for i := 2; i < len(starts); i++ {
		starts[i] += starts[i-1]
	}
	s.buffer = resized(s.buffer, int(starts[spans+1]))
	for i := range s.tracks {
		s.unread[i] = s.eachMove(i, until, func(m move) {
			place := &starts[(m.At-s.from)>>shift+1]
			s.buffer[*place] = m
			*place++
		})
	}
	for i := range spans {
		if starts[i+1]-starts[i] > 1 {
			slices.SortStableFunc(s.buffer[starts[i]:starts[i+1]], func(a, b move) int { return cmp.Compare(a.At, b.At) })
		}
	}
}

// resized leaves an eighth to spare when it must grow, as the next window may be a little fuller.
func resized[T any](s []T, n int) []T {
	if n > cap(s) {
		return make([]T, n, n+n/8)
	}
	return s[:n]
}

// eachMove yields an entity's moves in the window, and returns its first fix after them.
func (s *schedule) eachMove(entity int, until int64, yield func(move)) (unread int32) {
	t := &s.plan.Tracks[s.tracks[entity]]
	for k := spanFrom(t.Life, s.from); k < len(t.Life) && t.Life[k].From < until; k++ {
		for _, at := range [...]int64{t.Life[k].From, t.Life[k].Until} {
			if at >= s.from && at < until {
				yield(move{t.Position(at, s.plan.Motion), int32(entity), t.Exists(at)})
			}
		}
	}
	unread = s.unread[entity]
	for ; s.plan.Motion == trace.Jump && int(unread) < len(t.Fixes) && t.Fixes[unread].At < until; unread++ {
		fix := t.Fixes[unread]
		yield(move{fix, int32(entity), t.Life == nil || t.Exists(fix.At)})
	}
	return unread
}

// spanFrom returns the first span that does not end before a time.
func spanFrom(life []trace.Span, at int64) int {
	if len(life) == 0 {
		return 0
	}
	return sort.Search(len(life), func(k int) bool { return life[k].Until >= at })
}
