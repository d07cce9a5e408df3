package simulator

import (
	"slices"

	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/internal/engine/wire"
)

// A branch is a rare turn of events that the seeds must reach, or passing would mean little.
type branch string

const (
	resend              branch = "a resend"
	retraction          branch = "a retraction"
	remoteRetraction    branch = "a retraction between processes"
	deferredReview      branch = "a review deferred by another process"
	retiredListener     branch = "a listener retired"
	laterRound          branch = "a message in round 2 or later"
	copyBeforeStart     branch = "a group's copy from before a late joiner's start"
	extraCopy           branch = "a copy dropped by the exact match"
	duplicateCopy       branch = "a copy dropped as a duplicate"
	highFederate        branch = "a message to a federate numbered 64 or more"
	recycledBatch       branch = "a batch used again"
	grantWithoutGateway branch = "a next granted without the gateway"
	departureRelayed    branch = "news of a process that has left"
	admissionMidRun     branch = "an admission after time 1"
	heldForAdmission    branch = "a process holding for an admission"
	applicantDied       branch = "an applicant that died"
	observerDropped     branch = "an observer dropped"
	observerKilled      branch = "an observer killed"
	restored            branch = "a federate restored"
	restoredResigned    branch = "a resigned federate restored"
	allWaitForPaused    branch = "all waiting for a stalled or absent federate"
	heldForPaused       branch = "a message held back for a stalled or absent federate"
	frameRepaired       branch = "a lost frame repaired"
	reconnection        branch = "a reconnection"
)

var branches = []branch{
	resend, retraction, remoteRetraction, deferredReview, retiredListener, laterRound, copyBeforeStart, extraCopy, duplicateCopy,
	highFederate, recycledBatch, grantWithoutGateway, departureRelayed, admissionMidRun, heldForAdmission, applicantDied,
	observerDropped, observerKilled, restored, restoredResigned, allWaitForPaused, heldForPaused, frameRepaired, reconnection,
}

// A tally counts how often each branch was taken.
type tally map[branch]int64

func (t tally) note(b branch, taken bool) {
	if taken {
		t[b]++
	}
}

func (t tally) addStats(m *member) {
	t[extraCopy] += m.core.Stats().Extra
	t[duplicateCopy] += m.core.Stats().Duplicates
	t[resend] += m.seat.Resends
	t[retraction] += m.seat.Retractions
	t[copyBeforeStart] += m.seat.Strays
	t.note(highFederate, m.seat.ID >= 64 && m.core.Stats().Deliveries > 0)
}

func (t tally) noteSubmission(s *exchange.Submission) {
	t.note(retiredListener, len(s.Retired) > 0)
	t.note(laterRound, slices.ContainsFunc(s.Batches, func(b *exchange.Batch) bool { return b.At.Round >= 2 }))
}

// noteAnswer also spoils the batches that come back, which shows if anybody still reads them.
func (t tally) noteAnswer(a *exchange.Answer) {
	t.note(recycledBatch, len(a.Spare) > 0)
	for _, b := range a.Spare {
		clear(b.Ranges)
	}
}

func (t tally) noteRecord(record wire.Record) {
	switch r := record.(type) {
	case *wire.Shipment:
		t.note(remoteRetraction, r.Deliveries[0].Retracts)
	case *wire.Flips:
		t.note(deferredReview, r.Purpose == wire.Deferred)
	case *wire.Departure:
		t[departureRelayed]++
	case *wire.Step:
		t.note(heldForAdmission, r.Stage == wire.Held)
	}
}
