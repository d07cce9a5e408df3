package fdk

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/sddm/sddm/internal/engine/core"
	"github.com/sddm/sddm/internal/net/transport"
)

const (
	// While its model is busy or idle, a federate still answers the others this often.
	attendEvery = 10 * time.Millisecond
	// A wait is logged each time it has lasted this much longer.
	longWait = 5 * time.Second
)

// A Federate is one simulator in a federation. [Run] and [Join] make them.
type Federate struct {
	name string
	log  *slog.Logger

	stopped  chan struct{} // closed when err is set
	nudged   chan struct{} // has a waiting model look again
	resigned chan struct{}
	done     chan struct{} // closed when the federate has left, in good order or not

	mu       sync.Mutex
	core     *core.Federate
	port     transport.Port // nil once it is being closed
	arrived  []transport.Packet
	governor *governor // nil unless it holds back
	refusal  error     // why calls are refused now, or nil
	err      error     // why the federate failed
	handling bool      // within Handle
	requests int64
	repairs  int64
}

// Name returns the federate's name.
func (f *Federate) Name() string { return f.name }

// refused returns why no call can be made now, or nil. The caller holds the lock.
func (f *Federate) refused() error {
	switch {
	case f.err != nil:
		return f.err
	case f.refusal != nil:
		return fmt.Errorf("federate %q: %w", f.name, f.refusal)
	}
	return nil
}

// call runs a call of the model's on the core, unless calls are refused now. A handle that is nil
// or zero has a nil federate.
func (f *Federate) call(call func() error) error {
	if f == nil {
		return errEmptyHandle
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.err != nil || f.refusal != nil {
		return f.refused()
	}
	return call()
}

// step passes what has arrived to the core, and sends what comes of it. The caller holds the lock.
func (f *Federate) step() {
	if f.port == nil {
		return
	}
	var err error
	f.arrived, err = f.port.Receive(f.arrived[:0])
	for i := 0; i < len(f.arrived) && err == nil; i++ {
		err = f.core.Receive(f.arrived[i])
	}
	clear(f.arrived)
	var packets []transport.Packet
	if err == nil {
		packets, err = f.core.Step()
	}
	if err != nil {
		f.fail(err)
	} else if len(packets) > 0 {
		f.port.Send(packets)
	}
}

// attend keeps the federate answering while its model is not waiting, and sees it out.
func (f *Federate) attend(ctx context.Context) {
	defer close(f.done)
	ticker := time.NewTicker(attendEvery)
	defer ticker.Stop()
	var watch waitWatch
	var ready <-chan struct{} // the model's, until it resigns
	for resigned := f.resigned; ; {
		select {
		case <-ticker.C:
		case <-ready:
		case <-resigned:
			resigned = nil
		case <-f.stopped:
			return
		case <-ctx.Done():
			f.abandon(context.Cause(ctx))
			return
		}
		port, gone := f.attendOnce(&watch)
		if gone {
			f.leave(ctx, port)
			return
		}
		if resigned == nil && port != nil {
			ready = port.Ready()
		}
	}
}

func (f *Federate) attendOnce(watch *waitWatch) (port transport.Port, gone bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.governor.losesPatience(f.core, time.Now()) {
		transport.Signal(f.nudged)
	}
	if !errors.Is(f.refusal, ErrBusy) {
		f.step()
	}
	if watch.overdue(f.requests) {
		if blockers := f.core.Blockers(); len(blockers) > 0 {
			f.log.Info("waiting", "for", blockers)
		}
	}
	port = f.port
	if gone = port != nil && f.core.Gone(); gone {
		f.port, f.repairs = nil, port.Repairs()
	}
	return port, gone
}

// A waitWatch notices when one request has lasted long.
type waitWatch struct {
	request int64
	since   time.Time
}

func (w *waitWatch) overdue(request int64) bool {
	now := time.Now()
	same := request == w.request && !w.since.IsZero()
	if same && now.Sub(w.since) < longWait {
		return false
	}
	*w = waitWatch{request, now}
	return same
}

func (f *Federate) leave(ctx context.Context, port transport.Port) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	go func() {
		select {
		case <-f.stopped:
			cancel()
		case <-ctx.Done():
		}
	}()
	if err := port.Close(ctx); err != nil {
		f.mu.Lock()
		defer f.mu.Unlock()
		f.fail(fmt.Errorf("federate %q could not leave: %w", f.name, err))
		return
	}
	f.log.Debug("left")
}

// fail ends the federate, and with it the federation. The caller holds the lock.
func (f *Federate) fail(err error) {
	if f.err != nil {
		return
	}
	f.err = err
	close(f.stopped)
	transport.Signal(f.nudged)
	if f.port != nil {
		f.repairs = f.port.Repairs()
		f.port.Abort(err.Error())
		f.port = nil
	}
}

// abandon fails the federate because a context has ended, and says whom it was waiting for.
func (f *Federate) abandon(cause error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if blockers := f.core.Blockers(); len(blockers) > 0 {
		f.fail(fmt.Errorf("federate %q, waiting for %q: %w", f.name, blockers, cause))
	} else {
		f.fail(fmt.Errorf("federate %q: %w", f.name, cause))
	}
}

// Fail ends the federate at once. The others' waits end with a [*LostError] that gives the cause.
// After [Federate.Close] it does nothing, so it may be deferred to cover panics.
func (f *Federate) Fail(cause error) {
	if cause == nil {
		cause = errors.New("it gave up")
	}
	select {
	case <-f.done:
		return
	default:
	}
	f.mu.Lock()
	f.fail(cause)
	f.mu.Unlock()
	<-f.done
}

// Resign removes the federate's objects, just after the last stamp that it has used, and lets the
// others go on without it. It returns at once. What the federate sent stays deliverable, so the
// process must stay until [Federate.Close] returns.
func (f *Federate) Resign() error {
	return f.call(func() error {
		f.core.Resign()
		f.refusal = ErrResigned
		f.step()
		close(f.resigned)
		return f.err
	})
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
		<-f.done
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	return cmp.Or(f.err, f.core.SchemeFault())
}

// Done returns a channel that is closed once the federate has left, or failed. A model that waits
// for something else than time should watch it.
func (f *Federate) Done() <-chan struct{} { return f.done }

// Err returns why the federate has failed, or nil. A refused call is no failure.
func (f *Federate) Err() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.err
}
