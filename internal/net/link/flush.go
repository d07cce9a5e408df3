package link

// A Subject is an address within one federation. It is made of letters, digits and dots.
type Subject string

// A Frame is one message for the network. Nobody changes Data.
type Frame struct {
	To   Subject
	Data []byte
}

// An Output is what the owner of a Link owes the network, in the order of the fields.
type Output struct {
	Join, Leave []Subject // to subscribe to, and to unsubscribe from
	Frames      []Frame
	Warnings    []string // for the log
	Asks        bool     // the frames include a hello or a poll; see Hold
}

// Pending reports whether Flush has anything to return.
func (l *Link) Pending() bool {
	if l.helloReady() || len(l.graves.due)+len(l.out.Join)+len(l.out.Leave)+len(l.out.Warnings) > 0 {
		return true
	}
	return l.phase != Closed && (l.heartbeatDue || l.anyPeer(func(p *peer) bool {
		return l.nextFor(p) != nil || p.owedStatus() || len(p.out.repairs) > 0 || p.groupsJoined != p.groupsWanted
	}))
}

// Flush returns the work that has built up. Frames are made only here, so acknowledgements are
// fresh and merge, and nothing piles up while the network is slow to take them.
func (l *Link) Flush() Output {
	l.flushVerdicts()
	switch {
	case l.phase != Closed:
		l.flushHello()
		l.flushStreams()
		l.flushStatus()
	case l.helloDue:
		// Nothing is taken after the last hello, so what was sent before an abort goes first.
		l.flushStreams()
		l.flushHello()
	}
	out := l.out
	l.out = Output{}
	return out
}

func (l *Link) emit(to Subject, m message) {
	if to == everyone {
		l.lastHeartbeat = l.age // any frame shows that its sender lives
	}
	b := frame{wireVersion, l.config.Self, m}.encode()
	if len(b) > l.frameBytes {
		l.emitFragments(to, b)
		return
	}
	l.out.Frames = append(l.out.Frames, Frame{to, b})
}

func (l *Link) emitPiece(to Subject, pc *piece, marks ...mark) {
	l.emit(to, &data{marks: marks, flags: pc.flags, body: pc.body})
}

func (l *Link) flushStreams() {
	for _, p := range l.peers {
		p.updateSubscriptions(&l.out)
		l.flushRepairs(p)
	}
	for next := l.oldestSendable(); next != nil; next = l.oldestSendable() {
		l.flushPiece(next)
	}
}

func (l *Link) flushRepairs(p *peer) {
	for _, number := range p.out.repairs {
		if number > p.out.acked {
			l.emitPiece(p.subject, p.out.at(number).piece, p.stamp(number))
			l.repairs++
		}
	}
	p.out.repairs = nil
}

func (l *Link) nextFor(p *peer) *piece {
	if !p.told {
		return nil
	}
	return p.out.next(l.windowBytes)
}

// oldestSendable keeps the streams in step, so that a piece's receivers are ready for it together.
func (l *Link) oldestSendable() (oldest *piece) {
	for _, p := range l.peers {
		if next := l.nextFor(p); next != nil && (oldest == nil || next.serial < oldest.serial) {
			oldest = next
		}
	}
	return oldest
}

// flushPiece sends pc to those of its receivers that are ready for it: in one frame to those who
// share a subject, and in a copy each to the rest.
func (l *Link) flushPiece(pc *piece) {
	toAll := len(pc.to) >= len(l.peers)
	var g *group
	if !toAll && len(pc.to) > 1 {
		g = l.groups.find(pc.to)
	}
	shared, subject := l.marks[:0], everyone
	for _, p := range pc.to {
		if l.nextFor(p) != pc {
			continue
		}
		p.out.advance()
		if l.phase == Draining && p.out.sent == p.out.last() {
			p.out.pollDue = true
		}
		m := p.stamp(p.out.sent)
		if toAll || g != nil && g.hasJoined(p) && p.subject != everyone {
			shared, subject = append(shared, m), p.subject
		} else {
			l.emitPiece(p.subject, pc, m)
		}
	}
	switch {
	case len(shared) == 1:
		l.emitPiece(subject, pc, shared...)
	case len(shared) > 1 && toAll:
		l.emitPiece(everyone, pc, shared...)
	case len(shared) > 1:
		l.emitPiece(g.subject, pc, shared...)
	}
	l.marks = shared
}

// flushStatus sends the reports that are due, in one frame if they concern most peers or a heartbeat
// is due. A heartbeat goes out even from a link that is alone: it makes up for a lost first hello.
func (l *Link) flushStatus() {
	var reports []report
	for _, p := range l.peers {
		if p.owedStatus() {
			l.out.Asks = l.out.Asks || p.out.pollDue
			reports = append(reports, p.report())
		}
	}
	if l.heartbeatDue || len(reports) > max(1, len(l.peers)/2) {
		l.heartbeatDue = false
		l.emit(everyone, &status{reports})
		return
	}
	for i, r := range reports {
		l.emit(l.known[r.peer].subject, &status{reports[i : i+1]})
	}
}
