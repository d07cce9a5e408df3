package simulator

import (
	"slices"

	"github.com/sddm/sddm/interest"
	"github.com/sddm/sddm/internal/engine/core"
	"github.com/sddm/sddm/internal/engine/multicast"
	"github.com/sddm/sddm/internal/engine/wire"
	"github.com/sddm/sddm/internal/net/transport"
	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

// A branch is a rare turn of events that the seeds must reach, or passing would mean little.
type branch string

const (
	resendAfterRetraction branch = "a resend after a retraction"
	resendLowersNext      branch = "a resend that lowers a next grant"
	resendFromResigned    branch = "a resend from a resigned federate"
	resendToLateJoiner    branch = "a resend to a late joiner"
	changeMidRound        branch = "a change landing while its publisher waits for a grant"
	laterRound            branch = "a message in round 2 or later"
	copyBeforeStart       branch = "a group's copy from before a late joiner's start"
	extraCopy             branch = "a copy dropped by the exact match"
	duplicateCopy         branch = "a copy dropped as a duplicate"
	highFederate          branch = "a message to a federate numbered 64 or more"
	highListener          branch = "a change of a listener numbered 64 or more"
	reusableBuffer        branch = "a packet whose buffer its receiver may use again"
	allWaitForPaused      branch = "all waiting for a stalled or absent federate"
	heldForPaused         branch = "a message held back for a stalled or absent federate"
	frameRepaired         branch = "a lost frame repaired"
	frameBeforeJoin       branch = "a frame that overtook a join of its group"
	reconnection          branch = "a reconnection"
)

var branches = []branch{
	resendAfterRetraction, resendLowersNext, resendFromResigned, resendToLateJoiner, changeMidRound,
	laterRound, copyBeforeStart, extraCopy, duplicateCopy, highFederate, highListener, allWaitForPaused,
	heldForPaused, reusableBuffer, frameRepaired, frameBeforeJoin, reconnection,
}

// A tally counts how often each branch was taken.
type tally map[branch]int64

func (t tally) note(b branch, taken bool) {
	if taken {
		t[b]++
	}
}

func (t tally) addStats(s core.Stats) {
	t[extraCopy] += s.Extra
	t[duplicateCopy] += s.Duplicates
}

// traffic is what can be told about a member from its packets alone.
type traffic struct {
	heard     []lbts.Stance // by sender, its latest
	copies    []heldCopy    // those that it has not passed
	published []publication // those that another member may not have passed
	report    lbts.Report   // scratch
}

type publication struct {
	at     stm.Time
	number uint64
}

type heldCopy struct {
	publication
	from              int
	resent, retracted bool
}

func newTraffic(federates int) traffic {
	return traffic{
		heard:  slices.Repeat([]lbts.Stance{{Now: -1}}, federates),
		report: lbts.Report{Links: make([]lbts.Link, federates)},
	}
}

func (m *member) watchDeparture(p transport.Packet) {
	for packet := wire.NewReader(p.Data); packet.More(); {
		if kind, body := packet.Record(); kind == wire.KindPassel {
			r := wire.NewReader(body)
			h, _ := r.Header()
			if p := (publication{h.At.Time, h.Number}); !slices.Contains(m.published, p) {
				m.published = append(m.published, p)
			}
		}
	}
}

func (m *member) watchArrival(p transport.Packet) {
	reached := m.world.reached
	reached.note(reusableBuffer, p.Given && multicast.Recyclable(p.Data))
	for packet := wire.NewReader(p.Data); packet.More(); {
		kind, body := packet.Record()
		switch r := wire.NewReader(body); kind {
		case wire.KindPassel, wire.KindRetraction:
			h, _ := r.Header()
			m.watchCopy(p.From, h, kind == wire.KindRetraction)
		case wire.KindFlips:
			var first interest.Flip
			r.Flip(&first)
			reached.note(changeMidRound, m.stage == waiting && first.At <= m.request.To)
			reached.note(highListener, first.Listener >= 64)
		case wire.KindReport:
			r.Report(&m.report)
			m.checkReportKeepsPromises(p.From, &m.report)
			m.heard[p.From] = m.report.Stance
		}
	}
}

func (m *member) watchCopy(from int, h wire.Header, retraction bool) {
	if m.stage == resigned {
		return
	}
	c := heldCopy{
		publication: publication{h.At.Time, h.Number}, from: from, retracted: retraction,
		resent: h.At.Before(m.heard[from].Promise), // nothing new can lie before a promise
	}
	earlier := slices.IndexFunc(m.copies, func(o heldCopy) bool { return o.from == from && o.publication == c.publication })
	if reached := m.world.reached; !retraction {
		reached.note(resendAfterRetraction, earlier >= 0 && m.copies[earlier].retracted)
		reached.note(resendFromResigned, m.heard[from].Phase == lbts.Resigned)
		reached.note(resendToLateJoiner, c.resent && m.start() > 0)
		reached.note(copyBeforeStart, m.start() > 0 && c.at <= m.start())
		reached.note(laterRound, h.At.Round >= 2)
		reached.note(highFederate, m.number >= 64)
	}
	if earlier >= 0 {
		m.copies[earlier] = c
	} else {
		m.copies = append(m.copies, c)
	}
}

// watchGrant notes a next that stopped early at a time for which it had resends and nothing else.
func (m *member) watchGrant() {
	now := m.core.Now()
	holds := func(resent bool) bool {
		return slices.ContainsFunc(m.copies, func(c heldCopy) bool { return c.at == now && !c.retracted && c.resent == resent })
	}
	scopeEvents := m.world.schema.Federates[m.number].ScopeEvents
	m.world.reached.note(resendLowersNext, now < m.request.To && !scopeEvents && holds(true) && !holds(false))
	m.copies = slices.DeleteFunc(m.copies, func(c heldCopy) bool { return c.at <= now })
}
