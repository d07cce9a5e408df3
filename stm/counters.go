package stm

import (
	"cmp"
	"slices"
)

// Counters is a bank of 64 counters over time, addressed by bit masks, that reports where they
// cross zero. It must not be copied.
//
// It holds the counts at the end of time and the steps that led there. Once settled, no counter is
// negative at any time. A late addition undoes the
// steps after it and takes them again, once for each Settle however many additions were late.
type Counters struct {
	steps []step // steps[:taken] are in time order
	taken int
	final counts // after all taken steps
}

type step struct {
	at       Time
	up, down uint64
	crossed  uint64 // XORed over the steps of one time: the counters that went to or from zero
}

// counts holds bit k of all 64 counters in digits[k], so that one addition serves them all.
type counts struct {
	digits []uint64
	first  [4]uint64 // room for the digits, until a counter reaches 16
}

func (c *counts) raise(carry uint64) {
	for k := 0; k < len(c.digits) && carry != 0; k++ {
		c.digits[k], carry = c.digits[k]^carry, c.digits[k]&carry
	}
	if carry != 0 {
		if c.digits == nil {
			c.digits = c.first[:0]
		}
		c.digits = append(c.digits, carry)
	}
}

func (c *counts) lower(borrow uint64) {
	for k := 0; k < len(c.digits) && borrow != 0; k++ {
		c.digits[k], borrow = c.digits[k]^borrow, borrow&^c.digits[k]
	}
}

func (c *counts) positive() (mask uint64) {
	for _, digit := range c.digits {
		mask |= digit
	}
	return mask
}

// Add raises the counters in up and lowers those in down by one, over [from, until).
// It takes effect at the next Settle, by when no counter may be negative at any time.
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
	taken := c.taken
	for c.taken > 0 && c.steps[c.taken-1].at > since {
		c.taken--
		c.final.raise(c.steps[c.taken].down)
	}
	for _, s := range c.steps[c.taken:taken] {
		c.final.lower(s.up)
	}
	redo := c.steps[c.taken:]
	if len(redo) > 1 {
		slices.SortFunc(redo, func(a, b step) int { return cmp.Compare(a.at, b.at) })
	}
	for len(redo) > 0 {
		n := 1
		for n < len(redo) && redo[n].at == redo[0].at {
			n++
		}
		if toggled := c.take(redo[:n]); toggled != 0 {
			yield(redo[0].at, toggled)
		}
		redo = redo[n:]
	}
	c.taken = len(c.steps)
}

// take takes the steps of one time, and returns how their crossings differ from last time. All
// raising comes first, so that no counter passes below zero.
func (c *Counters) take(steps []step) (toggled uint64) {
	before := c.final.positive()
	for i := range steps {
		c.final.raise(steps[i].up)
		toggled, steps[i].crossed = toggled^steps[i].crossed, 0
	}
	for i := range steps {
		c.final.lower(steps[i].down)
	}
	steps[0].crossed = before ^ c.final.positive()
	return toggled ^ steps[0].crossed
}

// At returns one counter's settled value at t.
func (c *Counters) At(counter int, t Time) (n int) {
	for k, digit := range c.final.digits {
		n += int(digit>>counter&1) << k
	}
	for _, s := range c.steps[:c.taken] {
		if s.at > t {
			n -= int(s.up>>counter&1) - int(s.down>>counter&1)
		}
	}
	return n
}

// Replay yields toggles that lead from all zero to the settled state, right from the reclaim floor on.
func (c *Counters) Replay(yield func(at Time, toggled uint64)) {
	first := c.final.positive()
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
func (c *Counters) Zero() bool { return len(c.steps) == 0 && c.final.positive() == 0 }
