package fdk

import (
	"context"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/sddm/sddm/internal/net/transport"
)

const (
	// The keeper ticks this often, and less often among many federates.
	tickEvery, tickPerFederate = 10 * time.Millisecond, 20 * time.Microsecond
	// A wait for founders is logged after the first of these, and any wait each time it has lasted the second.
	firstReminder, longWait = time.Second, 5 * time.Second
	// A hub that is done stays this long for an observer elsewhere that lags.
	observerGrace = 250 * time.Millisecond
	// What is held back goes once nothing has been released for so many times the usual gap, within bounds.
	patienceInGaps              = 4
	leastPatience, mostPatience = 50 * time.Millisecond, 2 * time.Second
	// Federates that are far ahead go on once the slowest has not moved for this long.
	stallPatience = 500 * time.Millisecond
)

// A keeper is what a hub's goroutine remembers between ticks.
type keeper struct {
	*hub
	began, idleSince time.Time
	remindAt         time.Time
	released         watch[int64]
	gap              time.Duration // between the last two releases of held batches
	stalled          watch[Time]
}

// A watch notices how long a value has stayed the same.
type watch[V comparable] struct {
	value V
	since time.Time
}

func (w *watch[V]) unchangedFor(value V, now time.Time) time.Duration {
	if value != w.value || w.since.IsZero() {
		w.value, w.since = value, now
	}
	return now.Sub(w.since)
}

// keep answers peers as their packets arrive, whatever the models are doing, and closes the port in the end.
func (h *hub) keep() {
	k := keeper{hub: h, began: time.Now()}
	k.remindAt = k.began.Add(firstReminder)
	timer := time.NewTimer(tickEvery)
	defer timer.Stop()
	for ready, open := h.port.Ready(), true; open; open = k.stays() {
		select {
		case <-ready:
			h.mu.Lock()
			h.receive()
			h.mu.Unlock()
		case <-timer.C:
			timer.Reset(k.tick(time.Now()))
		case <-h.poked:
		}
	}
	h.closePort()
}

// stays reports whether the hub has anything left to do. If not, it begins to close.
func (k *keeper) stays() bool {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.closing {
		return false
	}
	if !k.gateway.Idle() {
		k.idleSince = time.Time{}
		for _, f := range k.last { // another federate has come meanwhile
			f.end(nil)
		}
		k.last = nil
		return true
	}
	if k.idleSince.IsZero() {
		k.idleSince = time.Now()
	}
	// With no peer in a plain local federation, a latecomer learns from this very hub.
	_, local := k.key.transport.(*transport.Local)
	if !local || !k.gateway.Alone() {
		if !k.gateway.Met() || k.gateway.Observed() && time.Since(k.idleSince) < observerGrace {
			return true
		}
	}
	k.gateway.Leave()
	k.port.Send(k.gateway.Packets())
	k.closing = true
	return false
}

func (h *hub) closePort() {
	h.mu.Lock()
	failure, reason := h.err, ""
	if failure != nil {
		reason = h.abortReason()
	}
	h.repairs = h.port.Repairs()
	h.mu.Unlock()

	var err error
	if failure != nil {
		h.port.Abort(reason)
	} else {
		err = h.closeInOrder()
	}

	h.mu.Lock()
	last, remembered := h.last, h.remembered()
	h.mu.Unlock()
	if !remembered {
		h.unpublish()
	}
	for _, f := range last {
		if err != nil {
			f.end(fmt.Errorf("federate %q could not leave: %w", f.name, err))
		}
		f.end(nil)
	}
	close(h.closed)
}

// closeInOrder waits until the peers have all that was sent, unless a federate gives up meanwhile.
func (h *hub) closeInOrder() error {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	go func() {
		for ctx.Err() == nil {
			select {
			case <-h.poked:
			case <-ctx.Done():
			}
			h.mu.Lock()
			if h.err != nil {
				cancel()
			}
			h.mu.Unlock()
		}
	}()
	return h.port.Close(ctx)
}

// tick returns the time until the next one.
func (k *keeper) tick(now time.Time) time.Duration {
	k.mu.Lock()
	federates := slices.Collect(maps.Values(k.federates))
	if !k.closing && k.gateway.Schema() != nil {
		k.losePatience(now)
		k.gateway.Flush()
		k.settle(nil)
		k.remind(now)
	}
	k.mu.Unlock()

	const mostLogged = 8 // naming whom a federate waits for takes a look at all the others
	logged := 0
	for _, f := range federates {
		if overdue := f.attend(now); overdue && logged < mostLogged {
			logged++
			if blockers := f.WaitingFor(); len(blockers) > 0 {
				f.log.Info("waiting", "for", abridged(blockers))
			}
		}
	}
	return max(tickEvery, time.Duration(len(federates))*tickPerFederate)
}

// losePatience ends the waits that only save work or memory, if they last: the federate that they are for
// may be waiting, in its model, for one of those that it holds up.
func (k *keeper) losePatience(now time.Time) {
	held, released := k.gateway.Held()
	if released != k.released.value {
		k.gap = now.Sub(k.released.since)
	}
	if k.released.unchangedFor(released, now) > min(max(patienceInGaps*k.gap, leastPatience), mostPatience) && held {
		k.gateway.HoldBack(0)
	}
	if floor := k.gateway.Stalled(); k.stalled.unchangedFor(floor, now) > stallPatience && floor >= 0 {
		k.gateway.WidenWindow()
		k.stalled.since = now
	}
}

// remind says which founders are missing. A program with no logger is warned all the same, as it may have
// forgotten one, and would wait in silence for ever.
func (k *keeper) remind(now time.Time) {
	if now.Before(k.remindAt) {
		return
	}
	k.remindAt = now.Add(longWait)
	absent := k.gateway.Absent()
	if len(absent) == 0 {
		return
	}
	const message = "waiting for federates to join"
	if awaited := strings.Join(abridged(absent), ", "); k.logged {
		k.log.Info(message, "awaited", awaited)
	} else if now.Sub(k.began) > longWait {
		slog.Warn("sddm: "+message, "federation", k.key.federation, "awaited", awaited)
		k.remindAt = now.Add(time.Minute)
	}
}

// abridged returns a list of names that is short enough for a message.
func abridged(names []string) []string {
	const most = 16
	if len(names) <= most {
		return names
	}
	return append(names[:most:most], fmt.Sprintf("and %d more", len(names)-most))
}
