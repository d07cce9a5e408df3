package main

// A fault is a plausible mistake: one piece of text in the body of a function, and what stands there instead.
type fault struct {
	name         string
	file         string // from the module's root
	right, wrong string
}

const (
	core    = "internal/engine/core/"
	gateway = "internal/engine/gateway/"
	router  = "internal/engine/router/"
	stance  = "internal/engine/exchange/stance.go"
	account = "lbts/account.go"
)

var faults = []fault{
	// Regions, lists and the log.
	{"a closed interval", "interest/shape.go", "math.Nextafter(hi, lo)", "math.Nextafter(hi, hi)"},
	{"a hashed search that forgets how wide boxes are", "interest/table.go", "extent[d].Lo-widest[d]", "extent[d].Lo"},
	{"a late change that never ends", "stm/counters.go", "if until != Forever {", "if until < from {"},
	{"a Delete that misses its own stamp", "distlist/log.go", "chain.At < since", "chain.At <= since"},
	{"a late flip that waits for the next update", "distlist/log.go", "Last().At >= t", "Last().At > t"},
	{"the log trimmed one tick too far", "distlist/log.go", "oldest.At < floor", "oldest.At <= floor"},
	{"a dropped retraction", router + "review.go", "r.sendOne(l, entry, exchange.Parcel{Retracts: true})", ""},
	{"a resend to those who have a copy", router + "review.go", "entry.holders = entry.holders.With(l.slot)", ""},
	{"a retraction that looks at one tile", router + "review.go", "if r.hasStrength(l, entry) {", "if false {"},
	{"a new grid level with an empty log", router + "review.go", "entry.area(), fresh)", "entry.area(), 0)"},
	{"a new grid level with no states", router + "review.go", "s.Faces, fresh)", "s.Faces, 0)"},
	{"a leave too early", router + "publisher.go", "Push(s.List.Await(),", "Push(min(s.List.Await(), 0),"},
	{"a leave of one who has come back", "distlist/list.go", "l.leaving.Minus(listeners)", "l.leaving"},
	{"a slot used again while it holds copies", router + "listeners.go", "t.cooling.Next() < r.floor", "t.cooling.Len() > 0"},
	{"a slot used again with its old cells", router + "listeners.go", "space.Sweep(r.reclaimTile)", "_ = space"},
	{"a shipment used again before it is read", gateway + "receive.go", "ps.unread.Next() < unread", "ps.unread.Len() > 0"},
	{"a batch used again before it is read", router + "log.go", "l.spent.Next() < unread", "l.spent.Len() > 0"},

	// Deferred reviews.
	{"a deferred review that is forgotten", router + "review.go", "r.out.Defer(a, rest)", ""},
	{"a deferred review that keeps its later time", gateway + "changes.go", "!known || patch.At < older.At", "!known"},
	{"a deferred review that loses older cells", gateway + "changes.go", "patch.Cells |= older.Cells", ""},
	{"a review that no round waits for", gateway + "changes.go", "g.endRound(m, at)", ""},

	// Grants.
	{"a grant at the bound itself", stance, "stop.Before(bound)", "!bound.Before(stop)"},
	{"a grant before late changes are absorbed", stance, "stop.Time < min(unanswered, s.FirstChange)", "stop.Time < s.FirstChange"},
	{"a forecast that forgets resends", stance, "s.EarliestStop(unanswered).After(", "s.Stop().After("},
	{"a forecast that forgets unsent states", core + "publisher.go", "lbts.Moment{Time: p.changes.Next()}", "lbts.Never"},
	{"a forecast that forgets held batches", gateway + "progress.go", "lbts.Moment{Time: g.holding.batches.Next()}", "lbts.Never"},
	{"a sleep through a draft that becomes final", stance, "s.Wakeable() && !s.EarliestStop(unanswered).Before(s.FirstDraft)", "false"},
	{"a next granted for a filtered message", core + "timekeeper.go", "events > 0", "events >= 0"},
	{"a floor that falls with the lookahead", core + "timekeeper.go", "k.Now >= 0 {\n\t\tk.lookaheadEnd = max(k.lookaheadEnd,", "k.Now >= 0 {\n\t\tk.lookaheadEnd = max(0,"},
	{"a stance that forgets what has just come", gateway + "member.go", "len(m.parcels)+len(m.sightings) > 0", "false"},

	// Events in flight.
	{"a forecast believed with an event in flight", account, "s.Forecast = p.promise", ""},
	{"a floor believed with an event in flight", account, "s.Floor = min(s.Floor, p.reached)", ""},
	{"an observer's floor believed likewise", account, "s.ObserverFloor = min(s.ObserverFloor, p.reached)", ""},
	{"no count of a third gateway's events in flight", account, "a.party(t.With).count(from, channel{sent: t.Sent})", ""},
	{"no count of a gateway's own events in flight", gateway + "peers.go", "ps.account.Sent(p.id, p.tally.Sent)", ""},
	{"no report that events have arrived", gateway + "report.go", "p.told.Received < p.tally.Received", "false"},
	{"a forecast that forgets publishers not yet met", gateway + "report.go", "from == lbts.Never", "true"},
	{"a promise that no event can wake", gateway + "report.go", "p.bound.After(r.Lookahead)", "lbts.Never"},

	// Rounds of changes, and peers that come and go.
	{"a round taken for absorbed one too soon", gateway + "changes.go", "r.number <= through", "r.number <= through+1"},
	{"a round that replaces an earlier one", gateway + "changes.go", "older.earliest >= earliest", "true"},
	{"no report that a round is absorbed", gateway + "report.go", "p.told.Absorbed < p.last.Needs", "false"},
	{"a peer's federate believed before its rounds", gateway + "report.go", "p.arriving[0].round <= absorbed", "absorbed >= 0"},
	{"a late peer that is told no subscriptions", gateway + "handshake.go", "g.router.Snapshot(isMember,", "g.router.Snapshot(func(id int) bool { return isMember(id) && false },"},
	{"a resigned federate that leaves at once", gateway + "progress.go", "owing.Next() < g.progress.floor", "true"},
	{"objects that go with a federate at the end of time", router + "states.go", "len(pub.states) == 0", "true"},
	{"a repeated frame taken for a new one", "internal/net/link/inbound.go", "!have && number > in.received.pieces", "!have && number >= in.received.pieces"},

	// The floor.
	{"the log trimmed by the bound alone", gateway + "progress.go", "min(p.all.Floor, p.bound.Time)", "p.bound.Time"},
	{"the log trimmed by the floors alone", gateway + "progress.go", "min(p.all.Floor, p.bound.Time)", "p.all.Floor"},
	{"a floor that forgets unanswered changes", stance, "s.Stop().Time+1, unanswered,", "s.Stop().Time+1,"},
	{"no log kept for observers", gateway + "progress.go", "min(p.floor, p.all.ObserverFloor)", "p.floor"},
	{"an observer not told that a log is gone", gateway + "report.go", "g.learnOfLoss(r.Outrun, r.Forgotten)", ""},
	{"an observer not told of log that went before it came", gateway + "report.go", "g.learnOfBlindLoss(r.Outrun)", ""},
	{"an observer not told that a publisher has left", gateway + "departure.go", "r.Forgotten = g.router.Latest()", ""},

	// Admission.
	{"a promise that no joiner can break", gateway + "report.go", "lbts.Moment{Time: p.greatest + 1}", "lbts.Never"},
	{"an observer that no joiner can wake", gateway + "report.go", "min(r.Reached, p.greatest+1)", "r.Reached"},
	{"grants during an admission's hold", gateway + "admission.go", "len(a.holds) > 0 ||", ""},
	{"an admission that waits for no hold", gateway + "admission.go", "p.needed() && !held", "p.needed() && !held && false"},
	{"grants that the sponsor's heir cannot know of", gateway + "admission.go", "g.roster.heirs > 0", "false"},
	{"grants before the sponsor knows whom to ask", gateway + "admission.go", "< a.announced", "< 0"},
	{"a hold that a draft lifts", stance, "m.Round == 0", "false"},
	{"a withdrawn offer that is accepted", gateway + "admission.go", "answer := &wire.Step{Stage: wire.Decline,", "answer := &wire.Step{Stage: wire.Accept,"},
	{"an accepted offer that is withdrawn", gateway + "admission.go", "if !t.accepted {", "if true {"},
	{"a gateway that leaves without saying who is done", gateway + "departure.go", "g.tellWhoIsDone()", ""},
	{"a late sponsor that asks only those whom it has met", gateway + "admission.go", "a.attempt == nil && g.sponsorsBlindly()", "false"},
	{"a bound that stays above a joiner", gateway + "admission.go", "g.roster.absent.Of(id).Forecast", "lbts.Never"},
	{"no log kept for a joiner", gateway + "progress.go", "min(floor, p.earliestStart()+1)", "floor"},

	// Checkpoints.
	{"drafts sent beyond a cut", core + "timekeeper.go", "lbts.Earlier(k.Final, closing(k.cut))", "k.Final"},
	{"a request that runs past a cut", core + "timekeeper.go", "lbts.Earlier(k.request, closing(at))", "k.request"},
	{"a restore that sends the past again", core + "checkpoint_publisher.go", "p.out.Reset()", ""},
	{"a restore that publishes no states", core + "checkpoint_publisher.go", "p.touchAt(at, o)", ""},
	{"a checkpoint with retracted drafts", core + "checkpoint_publisher.go", "!p.drafts.has(item.Order)", "false"},
	{"a checkpoint without ordinals", core + "checkpoint_publisher.go", "wire.Int(s.Coder, &o.updates)", "o.updates = 0"},

	// Events.
	{"a tie broken by arrival", core + "inbox.go", "in.sortCopies(copies[start:])", "_ = start"},
	{"senders in the order of their ids", core + "inbox.go", "in.schema.Ranks[parcels[place].Batch.From]", "parcels[place].Batch.From"},
	{"a state whose end is never told", router + "states.go", "ended.holders.Minus(s.holders)", "distlist.Roll{}"},
	{"a resent state that ends its successor", core + "scope.go", " && o.states.At(until).At != until", ""},
	{"a resent state that never ends", router + "states.go", "Until: s.until", "Until: stm.Forever"},
	{"one ordinal for attributes that differ", core + "object.go", "ordinal != update.Ordinal", "false"},
	{"ordinals that start again once they differ", core + "object.go", "o.more.updates[member] = o.updates", "o.more.updates[member] = 0"},
	{"recipients that are not looked at", router + "route.go", "; !named {", "; !named && false {"},
	{"recipients of the first region only", core + "publisher.go", "Addressed: to.Addressed,", ""},
}
