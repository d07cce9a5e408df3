// Package rti has the HLA services. It keeps what has no time: names, handles, declarations,
// ownership, discovery and receive-order messages. Time and time-stamp order are the engine's.
//
// Each federation has one lock, which guards it, its federates and its objects. A federate's calls
// run on its session's goroutine; its engine calls run, in the same order, on its agent's.
package rti

import (
	"cmp"
	"errors"
	"log/slog"
	"maps"
	"slices"
	"sync"

	"github.com/sddm/sddm/hla/internal/fom"
	"github.com/sddm/sddm/hla/internal/logical"
	"github.com/sddm/sddm/hla/internal/wire"
)

// Config says what an RTI asks of its clients, and how much it keeps for them.
type Config struct {
	Password    string // empty if none is needed
	Federations int
	HeldBytes   int // of receive-order messages, for each federate
	TimedBytes  int // of time-stamped messages under way, for each federation
	EngineCalls int // that wait behind a request for time, for each federate
	Log         *slog.Logger
}

// An RTI holds any number of federations, which share nothing.
type RTI struct {
	config Config
	agents sync.WaitGroup

	mu          sync.Mutex // taken before a federation's lock, if with one
	federations map[string]*federation
}

// New returns an RTI without federations.
func New(config Config) *RTI { return &RTI{config: config, federations: map[string]*federation{}} }

// Wait returns once the engine has stopped. All sessions must have ended.
func (r *RTI) Wait() { r.agents.Wait() }

func (r *RTI) list() []*federation {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.SortedFunc(maps.Values(r.federations), func(a, b *federation) int { return cmp.Compare(a.name, b.name) })
}

func noSuchFederation(name string) error {
	return wire.FederationExecutionDoesNotExist.Because("there is no federation %q", name)
}

// enter returns a federation, locked.
func (r *RTI) enter(name string) (*federation, error) {
	r.mu.Lock()
	x := r.federations[name]
	r.mu.Unlock()
	if x == nil {
		return nil, noSuchFederation(name)
	}
	x.mu.Lock()
	if x.destroyed { // between the two locks
		x.unlock()
		return nil, noSuchFederation(name)
	}
	return x, nil
}

func (a *Ambassador) create(c *call) error {
	timeType, known := logical.Named(c.TimeName)
	if !known {
		return wire.CouldNotCreateLogicalTimeFactory.Because("the time implementation %q is neither %v nor %v", c.TimeName, logical.Float, logical.Integer)
	}
	model, err := foundingModel(c)
	if err != nil {
		return err
	}
	r := a.rti
	r.mu.Lock()
	defer r.mu.Unlock()
	switch {
	case r.federations[c.Federation] != nil:
		return wire.FederationExecutionAlreadyExists.Because("the federation %q exists", c.Federation)
	case len(r.federations) >= r.config.Federations:
		return wire.RTIinternalError.Because("the server has its limit of %d federations", r.config.Federations)
	}
	x := newFederation(r, c.Federation, model, timeType)
	r.federations[c.Federation] = x
	x.log.Info("created", "time", timeType.String(), "modules", len(c.Modules))
	return nil
}

// foundingModel merges the MIM last, so that the engine's grid is on the federation's own dimensions.
func foundingModel(c *call) (*fom.Model, error) {
	modules, err := fom.Read(c.Modules...)
	if err != nil {
		return nil, moduleError(err, wire.CouldNotOpenFOM, wire.ErrorReadingFOM)
	}
	model, err := fom.Standard().Merge(modules)
	if err != nil || c.MIM.Form == 0 {
		return model, moduleError(err, wire.CouldNotOpenFOM, wire.ErrorReadingFOM)
	}
	if c.MIM.Name == "HLAstandardMIM" {
		return nil, wire.DesignatorIsHLAstandardMIM.Because("leave the MIM out to get the standard one")
	}
	modules, err = fom.Read(c.MIM)
	if err == nil {
		model, err = model.Merge(modules)
	}
	return model, moduleError(err, wire.CouldNotOpenMIM, wire.ErrorReadingMIM)
}

func moduleError(err error, notSent, unreadable wire.Exception) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, fom.ErrNotSent):
		return notSent.Because("%v", err)
	case errors.Is(err, fom.ErrConflict):
		return wire.InconsistentFOM.Because("%v", err)
	}
	return unreadable.Because("%v", err)
}

func (a *Ambassador) destroy(c *call) error {
	r := a.rti
	r.mu.Lock()
	defer r.mu.Unlock()
	x := r.federations[c.Federation]
	if x == nil {
		return noSuchFederation(c.Federation)
	}
	x.mu.Lock()
	defer x.unlock()
	if len(x.federates) > 0 {
		return wire.FederatesCurrentlyJoined.Because("%d federates are joined to %q, among them %q", len(x.federates), x.name, x.federates[0].name)
	}
	x.destroyed = true
	delete(r.federations, x.name)
	x.log.Info("destroyed")
	return nil
}

func (a *Ambassador) listFederations(*call) error {
	var report wire.Args
	for _, x := range a.rti.list() {
		report.Executions = append(report.Executions, wire.Execution{Name: x.name, TimeName: x.time.String()})
	}
	a.report = wire.AppendCallback(nil, wire.ReportFederationExecutions, &report)
	return nil
}
