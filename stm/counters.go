package stm

import (
	"cmp"
	"math/bits"
	"slices"
)

// Counters is a bank of 64 counters over time, addressed by bit masks, that reports where they
// cross zero.
//
// It holds the counts at the end of time and the steps that led there. A late addition undoes the
// steps after it and takes them again, once for each Settle however many additions were late.
type Counters struct {
	final [64]int32 // after all taken steps
	steps []step    // steps[:taken] are in time order
	taken int
}

type step struct {
	at       Time
	up, down uint64
	crossed  uint64 // the counters that this step took to or from zero when last taken
}

// Add raises the counters in up and lowers those in down by one, over [from, until).
// It takes effect at the next Settle.
func (c *Counters) Add(from, until Time, up, down uint64) {
	c.steps = append(c.steps, step{at: from, up: up, down: down})
	if until != Forever {
		c.steps = append(c.steps, step{at: until, up: down, down: up})
	}
}

// Settled reports whether every Add has taken effect.
func (c *Counters) Settled() bool { return c.taken == len(c.steps) }

// Settle applies the additions and yields the net effect on the mask of non-zero counters:
// from each yielded time on, the bits in toggled are the opposite of what they were.
func (c *Counters) Settle(yield func(at Time, toggled uint64)) {
	since := Forever
	for _, s := range c.steps[c.taken:] {
		since = min(since, s.at)
	}
	for ; c.taken > 0 && c.steps[c.taken-1].at > since; c.taken-- {
		s := &c.steps[c.taken-1]
		c.count(s.down, s.up)
	}
	redo := c.steps[c.taken:]
	if len(redo) > 1 {
		slices.SortFunc(redo, func(a, b step) int { return cmp.Compare(a.at, b.at) })
	}
	var toggled uint64
	for i := range redo {
		s := &redo[i]
		crossed := c.count(s.up, s.down)
		toggled ^= crossed ^ s.crossed
		s.crossed = crossed
		if toggled != 0 && (i+1 == len(redo) || redo[i+1].at != s.at) {
			yield(s.at, toggled)
			toggled = 0
		}
	}
	c.taken = len(c.steps)
}

func (c *Counters) count(up, down uint64) (crossed uint64) {
	for rest := up | down; rest != 0; rest &= rest - 1 {
		i := bits.TrailingZeros64(rest) & 63
		before := c.final[i]
		c.final[i] += int32(up>>i&1) - int32(down>>i&1)
		if (before == 0) != (c.final[i] == 0) {
			crossed |= 1 << i
		}
	}
	return crossed
}

// At returns one counter's settled value at t.
func (c *Counters) At(counter int, t Time) int {
	n := int(c.final[counter])
	for _, s := range c.steps[:c.taken] {
		if s.at > t {
			n -= int(s.up>>counter&1) - int(s.down>>counter&1)
		}
	}
	return n
}

// Replay yields toggles that lead from all zero to the settled state, right from the reclaim floor on.
func (c *Counters) Replay(yield func(at Time, toggled uint64)) {
	var first uint64
	for i, n := range c.final {
		if n != 0 {
			first |= 1 << i
		}
	}
	for _, s := range c.steps[:c.taken] {
		first ^= s.crossed
	}
	yield(0, first)
	for _, s := range c.steps[:c.taken] {
		yield(s.at, s.crossed)
	}
}

// Reclaim may forget the values before floor. No later Add may begin before it.
func (c *Counters) Reclaim(floor Time) {
	dead := c.taken / 2
	if c.taken == 0 || c.steps[dead].at > floor {
		return
	}
	for dead < c.taken && c.steps[dead].at <= floor {
		dead++
	}
	c.steps = c.steps[:copy(c.steps, c.steps[dead:])]
	c.taken -= dead
}

// Zero reports whether nothing is held: all counters are zero at all times not reclaimed.
func (c *Counters) Zero() bool { return len(c.steps) == 0 && c.final == [64]int32{} }
