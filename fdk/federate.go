package fdk

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sddm/sddm/internal/engine/core"
	"github.com/sddm/sddm/internal/engine/exchange"
	"github.com/sddm/sddm/internal/engine/gateway"
	"github.com/sddm/sddm/internal/net/transport"
)

// A Federate is one simulator in a federation. [Run], [Join] and [Admit] make them.
type Federate struct {
	mu          sync.Mutex
	failure     atomic.Pointer[error] // why it has failed; the hub sets it without the lock
	refusal     error                 // why calls are refused now, or nil
	core        *core.Federate
	calls       int64 // of any kind, so far
	events      eventBuffer
	answer      exchange.Answer
	handling    bool // within Handle
	interrupted bool

	skipped   int          // requests granted since its last exchange
	submitted int64        // calls as of then
	idle      watch[int64] // of calls, at the keeper's ticks

	bound Time // the greatest that it has been told; guarded by the hub's lock

	// These never change once it has joined.
	name     string
	observer bool
	log      *slog.Logger
	hub      *hub
	member   *gateway.Member
	life     <-chan struct{} // that of the context which it lives within
	saver    *saver          // nil unless it takes checkpoints
	woken    chan struct{}   // has a waiting model look again
	done     chan struct{}   // closed when it has left, in good order or not
	ending   sync.Once
	onEnd    func(cause error) // nil, or told at once
	unwatch  atomic.Pointer[func() bool]
}

// Name returns the federate's name.
func (f *Federate) Name() string { return f.name }

// enter begins a call of the model's, and leaves the federate locked unless the call is refused. A handle
// that is nil or zero has a nil federate.
func (f *Federate) enter() error {
	if f == nil {
		return errEmptyHandle
	}
	f.mu.Lock()
	if f.refusal != nil || f.failure.Load() != nil {
		defer f.mu.Unlock()
		return f.refused()
	}
	f.calls++
	f.learn()
	return nil
}

func (f *Federate) refused() error {
	if err := f.Err(); err != nil {
		return err
	}
	return fmt.Errorf("federate %q: %w", f.name, f.refusal)
}

// call runs a call of the model's, unless calls are refused now.
func (f *Federate) call(call func() error) error {
	if err := f.enter(); err != nil {
		return err
	}
	defer f.mu.Unlock()
	return call()
}

// exchange takes a turn with the gateway, and reports whether the federate should make no more work for now.
// The caller holds the lock.
func (f *Federate) exchange() (congested bool) {
	f.skipped, f.submitted = 0, f.calls
	congested = f.hub.exchange(f)
	if f.Err() != nil || f.core.Resigned() {
		return false
	}
	if err := f.core.Take(&f.answer); err != nil {
		f.fail(err)
	}
	return congested
}

// attend submits what a model has left unsaid, if it has not asked for time since the keeper's last tick. It
// reports whether a wait has lasted long.
func (f *Federate) attend(now time.Time) (overdue bool) {
	if !f.mu.TryLock() {
		return false
	}
	defer f.mu.Unlock()
	idleFor := f.idle.unchangedFor(f.calls, now)
	if unsaid := f.skipped > 0 || idleFor > 0 && f.submitted != f.calls; unsaid && f.refusal == nil && f.Err() == nil {
		f.exchange()
	}
	if idleFor < longWait {
		return false
	}
	f.idle.since = now
	return f.refusal != nil
}

// end makes a federate done, for good if the cause is nil. Only the first call counts. It takes no lock.
func (f *Federate) end(cause error) {
	f.ending.Do(func() {
		if cause != nil {
			f.failure.Store(&cause)
		} else {
			f.log.Debug("left")
		}
		if f.onEnd != nil {
			f.onEnd(cause)
		}
		if unwatch := f.unwatch.Load(); unwatch != nil {
			(*unwatch)()
		}
		close(f.done)
		transport.Signal(f.woken)
	})
}

func (f *Federate) ended() bool {
	select {
	case <-f.done:
		return true
	default:
		return false
	}
}

// fail ends the federate, and with it the federation.
func (f *Federate) fail(cause error) {
	f.hub.mu.Lock()
	defer f.hub.unlock()
	if !f.ended() {
		f.hub.fail(f, cause)
	}
}

// withdraw takes an observer that has failed out of the federation, once it has stopped reading its copies.
func (f *Federate) withdraw() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.hub.mu.Lock()
	defer f.hub.unlock()
	if !f.hub.closing {
		f.hub.gateway.Withdraw(f.member)
		f.hub.settle(f)
	}
}

// abandon fails the federate because a context has ended, and says whom it was waiting for.
func (f *Federate) abandon(cause error) {
	if f.ended() {
		return
	}
	if _, echo := errors.AsType[*LostError](cause); echo {
		f.fail(cause)
	} else if blockers := f.WaitingFor(); len(blockers) > 0 {
		f.fail(fmt.Errorf("federate %q, waiting for %q: %w", f.name, abridged(blockers), cause))
	} else {
		f.fail(fmt.Errorf("federate %q: %w", f.name, cause))
	}
}

// Fail ends the federate at once. Unless it is an observer, the others' waits end with a [*LostError] that
// gives the cause. After [Federate.Close] it does nothing, so it may be deferred to cover panics.
func (f *Federate) Fail(cause error) {
	if cause == nil {
		cause = errors.New("it gave up")
	}
	f.fail(cause)
	f.awaitAbort()
}

// awaitAbort returns once the peers have been told of a failure, if there is one, as the process may then end.
func (f *Federate) awaitAbort() {
	f.hub.mu.Lock()
	failed := f.hub.err != nil
	f.hub.mu.Unlock()
	if failed {
		<-f.hub.closed
	}
}

// Resign removes the federate's objects, just after the last stamp that it has used, and lets the
// others go on without it. It returns at once, or with checkpoints once it has saved. What the federate
// sent stays deliverable, so the process must stay until [Federate.Close] returns.
func (f *Federate) Resign() error { return f.call(f.resign) }

// resign is for a caller that holds the lock.
func (f *Federate) resign() error {
	if f.core.Cut() != never {
		f.saveAndResign()
	} else {
		f.core.Resign()
		f.exchange()
	}
	f.refusal = ErrResigned
	return f.Err()
}

// Interrupt is [Federate.Resign] for another goroutine than the model's. A request for time that is under
// way ends with [ErrResigned], and the federate's objects go no sooner than that request has promised.
func (f *Federate) Interrupt() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.interrupted = true
	if f.refusal == nil && f.Err() == nil {
		_ = f.resign() // a failure shows in Err
	}
	transport.Signal(f.woken)
}

// Close resigns if the federate has not, and waits until the others have passed all that it sent.
// If ctx ends first, the federate fails.
func (f *Federate) Close(ctx context.Context) error {
	if err := f.Resign(); errors.Is(err, ErrBusy) {
		return err
	}
	select {
	case <-f.done:
	case <-ctx.Done():
		f.abandon(context.Cause(ctx))
	}
	f.awaitAbort()
	f.hub.mu.Lock()
	defer f.hub.mu.Unlock()
	var fault error
	if cause := f.member.SchemeFault(); cause != nil {
		fault = fmt.Errorf("federate %q went on without its group scheme, which %w", f.name, cause)
	}
	return cmp.Or(f.Err(), fault)
}

// Done returns a channel that is closed once the federate has left, or failed. A model that waits
// for something else than time should watch it, or the context that [Run] has given it.
func (f *Federate) Done() <-chan struct{} { return f.done }

// Err returns why the federate has failed, or nil. A refused call is no failure.
func (f *Federate) Err() error {
	if failure := f.failure.Load(); failure != nil {
		return *failure
	}
	return nil
}
