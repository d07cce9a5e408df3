package link

import "github.com/sddm/sddm/internal/net/transport"

// maxGraves bounds the memory of a federation that many come to and leave. A process whose grave is
// gone is still turned away, as its hello claims a meeting that the link knows nothing of.
const maxGraves = 4096

// A grave keeps late frames from bringing back a process that has left or is lost.
type grave struct {
	verdict
	subject Subject
	due     bool // it is in graveyard.due
}

// A graveyard has the latest graves.
type graveyard struct {
	byPeer map[transport.Peer]*grave
	order  []transport.Peer // oldest first
	due    []*grave         // whose verdicts the next Flush sends
}

func (y *graveyard) find(id transport.Peer) *grave { return y.byPeer[id] }

func (y *graveyard) add(g *grave) {
	if y.byPeer == nil {
		y.byPeer = map[transport.Peer]*grave{}
	}
	if len(y.order) == maxGraves {
		delete(y.byPeer, y.order[0])
		y.order = y.order[1:]
	}
	y.byPeer[g.peer], y.order = g, append(y.order, g.peer)
}

func (y *graveyard) answer(g *grave) {
	if !g.due {
		g.due, y.due = true, append(y.due, g)
	}
}

func (l *Link) flushVerdicts() {
	for _, g := range l.graves.due {
		g.due = false
		l.emit(g.subject, &g.verdict)
	}
	l.graves.due = nil
}
