package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// A fault is a plausible mistake: one piece of text in one file, and what stands there instead.
type fault struct {
	name         string
	file         string // from the module's root
	right, wrong string
}

var faults = []fault{
	{"a closed interval", "interest/shape.go",
		"hi = math.Nextafter(hi, lo)", "hi = math.Nextafter(hi, hi)"},
	{"a late change that never ends", "stm/counters.go",
		"if until != Forever {", "if until < from {"},
	{"a Delete that misses its own stamp", "distlist/distlist.go",
		"if e.at >= since {", "if e.at > since {"},
	{"a late flip that waits for the next update", "interest/matcher.go",
		"since <= r.neededUntil &&", "since < r.neededUntil &&"},
	{"a dropped retraction", "distlist/distlist.go",
		"d.out.Retract(e.record, surplus)", "_ = surplus"},
	{"a resend to those who have a copy", "distlist/distlist.go",
		"missing := due.Minus(e.holders)", "missing := due"},
	{"a leave too early", "distlist/distlist.go",
		"listeners = listeners.Union(later[i].Value)", "listeners = later[i].Value"},
	{"the log trimmed one tick too far", "distlist/log.go",
		".at < floor", ".at <= floor"},
	{"the log trimmed by LBTS", "internal/engine/core/step.go",
		"min(othersNow+1, promise.Time)", "min(f.Bound().Time, promise.Time)"},
	{"a resigned federate that leaves at once", "internal/engine/core/step.go",
		"othersNow >= f.pub.owesUntil", "othersNow >= -1"},
	{"a grant before late changes are absorbed", "internal/engine/core/step.go",
		"stop.Time >= unabsorbed", "unabsorbed < 0"},
	{"a forecast that forgets resends", "internal/engine/core/step.go",
		"forecast = f.clock.after(f.wake())", "forecast = f.clock.after(f.nextStop())"},
	{"a bound that forgets unsent scope views", "internal/engine/core/step.go",
		"if f.views.pending() {", "if false {"},
	{"a grant at the bound itself", "internal/engine/core/step.go",
		"!stop.Before(bound)", "bound.Before(stop)"},
	{"a next granted for a filtered message", "internal/engine/core/step.go",
		"events > 0 ||", "events >= 0 ||"},
	{"a late joiner that is told no subscriptions", "internal/engine/core/step.go",
		"f.sendSnapshot(stm.SetOf(joiner))", "f.tell(stm.SetOf(joiner), f.sub.listeners[:f.sub.introduced], nil)"},
	{"no count of a third federate's events in flight", "lbts/ledger.go",
		"p.Links[sender].Received.lags(l.link(sender, i).Sent)", "sender < 0"},
	{"no report that events have arrived", "lbts/announce.go",
		"case then.Phase.wakeable():", "case false:"},
	{"a tie broken by arrival", "internal/engine/core/inbox.go",
		"Push(first.At.Time, first.Number,", "Push(first.At.Time, math.MaxUint64,"},
	{"a floor that falls with the lookahead", "internal/engine/core/clock.go",
		"max(c.floor, c.now.Plus(c.lookahead))", "c.now.Plus(c.lookahead)"},
	{"a scope view that is never cancelled", "internal/engine/core/views.go",
		"to := o.viewers.Intersect(watching)", "to := stm.Set{}"},
	{"a hashed search that forgets how wide boxes are", "interest/shelf.go",
		".Lo - s.widest[d]", ".Lo"},
	{"a repeated frame taken for a new one", "internal/net/link/inbound.go",
		"!have && number > in.received.pieces", "!have && number >= in.received.pieces"},
}

// apply returns the text of the fault's file with the fault in it.
func (f fault) apply(root string) ([]byte, error) {
	text, err := os.ReadFile(filepath.Join(root, f.file))
	if err != nil {
		return nil, err
	}
	if n := strings.Count(string(text), f.right); n != 1 {
		return nil, fmt.Errorf("%s has %q %d times, not once", f.file, f.right, n)
	}
	return []byte(strings.Replace(string(text), f.right, f.wrong, 1)), nil
}
