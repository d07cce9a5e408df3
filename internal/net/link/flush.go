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
	Refused     []error // for the log: the newcomers that were turned away
}

// Pending reports whether Flush has anything to return.
func (l *Link) Pending() bool {
	return l.helloReady() || l.phase != Closed && l.anyPeer(func(p *peer) bool {
		return l.nextFor(p) != nil || p.owedStatus() || len(p.out.repairs) > 0 || p.groupsJoined != p.groupsWanted
	})
}

// Flush returns the work that has built up. Frames are made only here, so acknowledgements are
// fresh and merge, and nothing piles up while the network is slow to take them.
func (l *Link) Flush() Output {
	var out Output
	if !l.subscribed {
		out.Join, l.subscribed = []Subject{everyone, l.peers[l.self].subject}, true
	}
	if l.helloReady() {
		l.flushHello(&out)
	}
	if l.phase == Closed {
		return out
	}
	for i := range l.peers {
		l.peers[i].updateSubscriptions(&out)
		l.flushRepairs(&l.peers[i], &out)
	}
	for next := l.oldestSendable(); next != nil; next = l.oldestSendable() {
		l.flushPiece(next, &out)
	}
	l.flushStatus(&out)
	return out
}

func (l *Link) emit(out *Output, to Subject, m message) {
	out.Frames = append(out.Frames, Frame{to, frame{wireVersion, l.incarnation, m}.encode()})
}

func (l *Link) emitPiece(out *Output, to Subject, pc *piece, marks ...mark) {
	l.emit(out, to, &data{from: l.self, marks: marks, flags: pc.flags, body: pc.body})
}

func (l *Link) flushRepairs(p *peer, out *Output) {
	for _, number := range p.out.repairs {
		if number > p.out.acked {
			l.emitPiece(out, p.subject, p.out.at(number).piece, p.stamp(number))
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
	for i := range l.peers {
		if next := l.nextFor(&l.peers[i]); next != nil && (oldest == nil || next.serial < oldest.serial) {
			oldest = next
		}
	}
	return oldest
}

// flushPiece sends pc to those of its receivers that are ready for it: in one frame to those who
// share a subject, and in a copy each to the rest.
func (l *Link) flushPiece(pc *piece, out *Output) {
	toAll := l.others.Minus(pc.to).Empty()
	subject, g := everyone, l.groups.find(pc.to)
	if g != nil && !toAll {
		subject = g.subject
	}
	shared := l.marks[:0]
	for member := range pc.to.All() {
		p := &l.peers[member]
		if l.nextFor(p) != pc {
			continue
		}
		p.out.advance()
		if l.phase == Draining && p.out.sent == p.out.last() {
			p.out.pollDue = true
		}
		if m := p.stamp(p.out.sent); toAll || g != nil && g.hasJoined(p) {
			shared = append(shared, m)
		} else {
			l.emitPiece(out, p.subject, pc, m)
		}
	}
	if len(shared) == 1 {
		subject = l.peers[shared[0].member].subject
	}
	if len(shared) > 0 {
		l.emitPiece(out, subject, pc, shared...)
	}
	l.marks = shared
}

// flushStatus sends the reports that are due, in one frame if they concern most members. Those with
// gaps always go alone, which bounds the size of a frame.
func (l *Link) flushStatus(out *Output) {
	var plain []report
	for i := range l.peers {
		p := &l.peers[i]
		if !p.owedStatus() {
			continue
		}
		if r := p.report(); r.gaps == nil {
			plain = append(plain, r)
		} else {
			l.emit(out, p.subject, &status{l.self, []report{r}})
		}
	}
	if len(plain) > max(1, l.others.Len()/2) {
		l.emit(out, everyone, &status{l.self, plain})
		return
	}
	for i, r := range plain {
		l.emit(out, l.peers[r.member].subject, &status{l.self, plain[i : i+1]})
	}
}
