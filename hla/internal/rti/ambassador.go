package rti

import (
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"strings"

	"github.com/sddm/sddm/hla/internal/session"
	"github.com/sddm/sddm/hla/internal/wire"
)

// A call is the call being served, and its result so far.
type call struct {
	wire.Decoder
	service wire.Service
	result  wire.Args
}

// An Ambassador serves one session's calls.
type Ambassador struct {
	rti     *RTI
	session *session.Session

	admitted  bool // it has once connected
	connected bool
	evolved   bool        // it uses the API of 2010
	federate  *federate   // nil unless it is joined
	locked    *federation // whose lock it keeps until the next pause, or nil

	call     call
	response []byte
	report   []byte // a callback to follow the response
}

// NewAmbassador returns the handler for a new session.
func (r *RTI) NewAmbassador(s *session.Session) session.Handler {
	return &Ambassador{rti: r, session: s}
}

// Admitted implements [session.Handler].
func (a *Ambassador) Admitted() bool { return a.admitted }

// Pause implements [session.Handler].
func (a *Ambassador) Pause() {
	if a.locked != nil {
		a.locked.unlock()
		a.locked = nil
	}
}

// End implements [session.Handler]. A federate that is still joined is resigned by its directive.
func (a *Ambassador) End(cause error) {
	if f := a.federate; f != nil {
		f.mu.Lock()
		defer f.unlock()
		f.log.Warn("lost", "federate", f.name, "cause", cause)
		f.leave(f.directive)
	}
}

// Call implements [session.Handler].
func (a *Ambassador) Call(number wire.Sequence, request []byte) {
	err := a.serve(request)
	if err == nil {
		a.response = wire.AppendResult(a.response[:0], a.call.service, &a.call.result)
	} else {
		a.response = wire.AppendError(a.response[:0], a.exception(err))
	}
	a.session.Respond(number, a.response)
	if a.locked != nil {
		a.locked.answered()
	}
	if a.report != nil {
		a.session.Callback(a.report)
		a.report = nil
	}
}

func (a *Ambassador) serve(request []byte) (err error) {
	c := &a.call
	c.result = wire.Args{}
	c.service, err = c.Call(request)
	if err != nil {
		return fmt.Errorf("the call cannot be read: %w", err)
	}
	forMembers, forClients := memberService(c.service), clientService(c.service)
	switch {
	case forMembers == nil && forClients == nil:
		return fmt.Errorf("%v is not implemented", c.service)
	case !a.connected && c.service > wire.Disconnect:
		return wire.NotConnected.Because("%v needs a connect call first", c.service)
	case forClients != nil:
		a.Pause()
		return forClients(a, c)
	case a.federate == nil:
		return wire.FederateNotExecutionMember.Because("%v needs a joined federate", c.service)
	}
	if a.locked == nil {
		a.locked = a.federate.federation
		a.locked.mu.Lock()
	}
	a.locked.caller = a.federate
	return forMembers(a.federate, c)
}

// exception names an error as the client's API does.
func (a *Ambassador) exception(err error) *wire.Error {
	e, standard := errors.AsType[*wire.Error](err)
	if !standard {
		return &wire.Error{Exception: wire.RTIinternalError, Details: err.Error()}
	}
	if a.evolved {
		return &wire.Error{Exception: e.Exception.Evolved(), Details: e.Details}
	}
	return e
}

func (a *Ambassador) connect(c *call) error {
	if a.connected {
		return wire.AlreadyConnected.Because("this session has connected before")
	}
	a.evolved = strings.Contains(c.Settings, "API.version=IEEE 1516-2010")
	if err := checkPassword(c.Credentials, a.rti.config.Password); err != nil {
		a.rti.config.Log.Warn("client refused", "client", a.session.Client(), "cause", err)
		return err
	}
	a.admitted, a.connected = true, true
	return nil
}

func checkPassword(given wire.Credentials, password string) error {
	if password == "" {
		return nil
	}
	wanted := wire.PlainTextPassword(password)
	if given.Type != wanted.Type {
		return wire.Unauthorized.Because("the server wants credentials of type %s", wanted.Type)
	}
	a, b := sha256.Sum256(given.Data), sha256.Sum256(wanted.Data) // equal lengths, so the time tells nothing
	if subtle.ConstantTimeCompare(a[:], b[:]) == 0 {
		return wire.Unauthorized.Because("the password is wrong")
	}
	return nil
}

func (a *Ambassador) disconnect(*call) error {
	if a.federate != nil {
		return wire.FederateIsExecutionMember.Because("federate %q must resign first", a.federate.name)
	}
	a.connected = false
	return nil
}
