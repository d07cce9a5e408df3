package ns2

import (
	"math"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
	"github.com/sddm/sddm/workloads/trace/internal/value"
)

type mover struct {
	key      intake.Key
	place    [3]float64
	placed   [3]bool
	commands []command
}

// A command is a timed setdest, or a timed set of one axis to x.
type command struct {
	at          int64
	x, y, speed float64
	axis        int
}

const setdest = -1 // in place of an axis

// settlePlace lets a timed set place a node that nothing else does, and reports whether both x
// and y are known before the node first moves.
func (n *mover) settlePlace() bool {
	for _, c := range n.commands {
		if c.axis == setdest {
			break
		}
		if !n.placed[c.axis] {
			n.place[c.axis], n.placed[c.axis] = c.x, true
		}
	}
	return n.placed[0] && n.placed[1]
}

// play appends the fixes between which the node moves straight and steadily. The commands must
// be in time order.
func (n *mover) play(fixes []intake.Fix) []intake.Fix {
	start := intake.Fix{X: n.place[0], Y: n.place[1], Z: n.place[2]}
	fixes, current := append(fixes, start), leg{from: start, to: start}
	for _, c := range n.commands {
		if arrival := current.arrival(); arrival < c.at {
			fixes = mark(fixes, current.at(arrival))
		}
		here := current.at(c.at)
		if c.axis != setdest {
			// A jump is a move that takes one tick.
			if fixes[len(fixes)-1].At < c.at {
				fixes = mark(fixes, current.at(c.at-1))
			}
			here = c.set(here)
		}
		fixes, current = mark(fixes, here), c.legFrom(here)
	}
	return mark(fixes, current.at(current.arrival()))
}

// dropFasterThan removes the commands that would move the node faster than a speed, and returns
// their times. The sets of one time make one jump, which has had the time since the command before.
func (n *mover) dropFasterThan(speed float64) (dropped []int64) {
	start := intake.Fix{X: n.place[0], Y: n.place[1]}
	kept, current := n.commands[:0], leg{from: start, to: start}
	for rest := n.commands; len(rest) > 0; {
		c, size := rest[0], 1
		to := current.at(c.at)
		for i := 0; i < len(rest) && rest[i].at == c.at && rest[i].axis != setdest; i++ {
			to, size = rest[i].set(to), i+1
		}
		seconds := float64(c.at-current.from.At) / 1e6
		jumps := c.axis != setdest && seconds > 0 && math.Hypot(to.X-current.from.X, to.Y-current.from.Y) > speed*seconds
		if jumps || c.speed > speed {
			dropped = append(dropped, c.at)
		} else {
			kept, current = append(kept, rest[:size]...), c.legFrom(to)
		}
		rest = rest[size:]
	}
	n.commands = kept
	return dropped
}

func (c command) set(f intake.Fix) intake.Fix {
	*[...]*float64{&f.X, &f.Y, &f.Z}[c.axis] = c.x
	return f
}

func (c command) legFrom(here intake.Fix) leg {
	l := leg{from: here, to: here}
	if c.axis == setdest && c.speed > 0 {
		l.to.X, l.to.Y = c.x, c.y
		l.ticks = math.Hypot(c.x-here.X, c.y-here.Y) / c.speed * 1e6
	}
	return l
}

// mark appends a fix, in place of the last one if that has the same time.
func mark(fixes []intake.Fix, f intake.Fix) []intake.Fix {
	if fixes[len(fixes)-1].At == f.At {
		fixes = fixes[:len(fixes)-1]
	}
	return append(fixes, f)
}

// A leg is a straight journey that departs at from.At and takes some ticks, perhaps none.
type leg struct {
	from, to intake.Fix
	ticks    float64
}

// arrival is capped, for a crawling node may not arrive within the range of times.
func (l leg) arrival() int64 {
	if l.ticks == 0 {
		return l.from.At
	}
	return l.from.At + max(int64(math.Round(min(l.ticks, value.MaxTime))), 1)
}

func (l leg) at(now int64) intake.Fix {
	f := l.to
	if now < l.arrival() || l.ticks > value.MaxTime {
		f = intake.Between(l.from, l.to, float64(now-l.from.At)/l.ticks)
	}
	f.At = now
	return f
}
