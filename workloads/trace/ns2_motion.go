package trace

import "math"

type ns2Node struct {
	key      key
	place    [3]float64
	placed   [3]bool
	commands []ns2Command
}

// An ns2Command is a timed setdest, or a timed set of one axis to x.
type ns2Command struct {
	at          int64
	x, y, speed float64
	axis        int
}

const setdest = -1 // in place of an axis

// settlePlace lets a timed set place a node that nothing else does, and reports whether both x
// and y are known before the node first moves.
func (n *ns2Node) settlePlace() bool {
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
func (n *ns2Node) play(fixes []Fix) []Fix {
	start := Fix{X: n.place[0], Y: n.place[1], Z: n.place[2]}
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
			*[...]*float64{&here.X, &here.Y, &here.Z}[c.axis] = c.x
		}
		fixes, current = mark(fixes, here), leg{from: here, to: here}
		if c.axis == setdest && c.speed > 0 {
			current.to.X, current.to.Y = c.x, c.y
			current.ticks = math.Hypot(c.x-here.X, c.y-here.Y) / c.speed * 1e6
		}
	}
	return mark(fixes, current.at(current.arrival()))
}

// mark appends a fix, in place of the last one if that has the same time.
func mark(fixes []Fix, f Fix) []Fix {
	if fixes[len(fixes)-1].At == f.At {
		fixes = fixes[:len(fixes)-1]
	}
	return append(fixes, f)
}

// A leg is a straight journey that departs at from.At and takes some ticks, perhaps none.
type leg struct {
	from, to Fix
	ticks    float64
}

// arrival is capped, for a crawling node may not arrive within the range of times.
func (l leg) arrival() int64 {
	if l.ticks == 0 {
		return l.from.At
	}
	return l.from.At + max(int64(math.Round(min(l.ticks, maxTime))), 1)
}

func (l leg) at(time int64) Fix {
	f := l.to
	if time < l.arrival() || l.ticks > maxTime {
		f = between(l.from, l.to, float64(time-l.from.At)/l.ticks)
	}
	f.At = time
	return f
}
