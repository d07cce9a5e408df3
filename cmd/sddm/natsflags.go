package main

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/sddm/sddm/fdk/natsnet"
	"github.com/sddm/sddm/internal/net/broker"
	"github.com/sddm/sddm/internal/net/transport"
)

const (
	transportLocal = "local"
	transportNATS  = "nats"
)

// natsFlags are the flags that choose a transport and say how to reach NATS.
type natsFlags struct {
	transport  string // empty unless given
	federation string
	timeout    time.Duration
	access     natsAccess
}

// natsAccess is where the server is and how to get in. Any of it may be secret.
type natsAccess struct {
	url, token, user, password, creds, nkey, tlsCA, tlsCert, tlsKey, context string

	tlsFirst bool
}

// An accessSetting has the flag and variable names of the nats command, but for --nats.
type accessSetting struct {
	value                 *string
	flag, variable, usage string
}

func (a *natsAccess) settings() []accessSetting {
	return []accessSetting{
		{&a.url, "nats", "NATS_URL", "use the NATS server at `URL`; commas separate those of a cluster"},
		{&a.context, "context", "NATS_CONTEXT", "use the server and credentials of the nats command's context `NAME`"},
		{&a.token, "token", "NATS_TOKEN", "NATS `TOKEN`"},
		{&a.user, "user", "NATS_USER", "NATS user `NAME`"},
		{&a.password, "password", "NATS_PASSWORD", "`PASSWORD` of the NATS user"},
		{&a.creds, "creds", "NATS_CREDS", "NATS credentials `FILE`"},
		{&a.nkey, "nkey", "NATS_NKEY", "NATS NKey seed `FILE`"},
		{&a.tlsCA, "tlsca", "NATS_CA", "trust the NATS server if the authority in `FILE` signed its certificate"},
		{&a.tlsCert, "tlscert", "NATS_CERT", "show the NATS server the certificate in `FILE`"},
		{&a.tlsKey, "tlskey", "NATS_KEY", "the private key of --tlscert in `FILE`"},
	}
}

func (f *natsFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.transport, "transport", "", "`KIND` of transport: local (the default), or nats, on an embedded server unless a URL is given")
	flags.StringVar(&f.federation, "federation", "sddm", "`NAME` that keeps this federation apart from others on the server")
	flags.DurationVar(&f.timeout, "nats-timeout", natsnet.DefaultTimeout, "give up on a silent federate or an absent server after this `TIME`")
	flags.BoolVar(&f.access.tlsFirst, "tlsfirst", false, "start TLS before the NATS server's greeting")
	// The variables are read later: as defaults they would show in the help.
	for _, s := range f.access.settings() {
		flags.StringVar(s.value, s.flag, "", s.usage+" ($"+s.variable+")")
	}
}

// requireNATS picks NATS on behalf of another flag that needs it.
func (f *natsFlags) requireNATS(flag string) error {
	if f.transport == transportLocal {
		return fmt.Errorf("%s needs NATS, and cannot go with --transport local", flag)
	}
	f.transport = cmp.Or(f.transport, transportNATS)
	return nil
}

// requireShared is requireNATS for a flag that leaves some federates to other programs.
func (f *natsFlags) requireShared(flag string) error {
	if !f.hasServer() {
		return fmt.Errorf("%s needs a server at which the other federates can be met: give --nats URL", flag)
	}
	return f.requireNATS(flag)
}

// hasServer reports whether a server is named, so that open will not start one.
func (f *natsFlags) hasServer() bool {
	return cmp.Or(f.access.url, f.access.context, os.Getenv("NATS_URL"), os.Getenv("NATS_CONTEXT")) != ""
}

// open returns the chosen transport, which is nil for local. A variable alone does not choose NATS.
func (f *natsFlags) open() (t transport.Transport, closeAll func(), err error) {
	if f.access.url != "" {
		if err := f.requireNATS("--nats"); err != nil {
			return nil, nil, err
		}
	}
	if f.access.context != "" {
		if err := f.requireNATS("--context"); err != nil {
			return nil, nil, err
		}
	}
	switch f.transport {
	case "", transportLocal:
		return nil, func() {}, nil
	case transportNATS:
		return f.openNATS()
	default:
		return nil, nil, fmt.Errorf("--transport must be local or nats, not %q", f.transport)
	}
}

func (f *natsFlags) openNATS() (transport.Transport, func(), error) {
	urlFromVariable := f.access.url == "" && os.Getenv("NATS_URL") != ""
	stopServer, err := f.findServer()
	if err != nil {
		return nil, nil, err
	}
	t, err := f.access.connect(f.timeout)
	if err != nil {
		stopServer()
		if urlFromVariable {
			err = fmt.Errorf("%w (NATS_URL names this server)", err)
		}
		return nil, nil, err
	}
	return t, func() { t.Close(); stopServer() }, nil
}

// findServer completes f.access from the environment, or points it at a new embedded server.
func (f *natsFlags) findServer() (stop func(), err error) {
	if f.hasServer() {
		for _, s := range f.access.settings() {
			*s.value = cmp.Or(*s.value, os.Getenv(s.variable))
		}
		return func() {}, nil
	}
	for _, s := range f.access.settings() {
		if *s.value != "" {
			return nil, fmt.Errorf("--%s needs a server: give --nats URL", s.flag)
		}
	}
	if f.access.tlsFirst {
		return nil, errors.New("--tlsfirst needs a server: give --nats URL")
	}
	token := rand.Text() // keeps the machine's other users out
	b, err := broker.Start(broker.Config{Token: token})
	if err != nil {
		return nil, err
	}
	f.access = natsAccess{url: b.URL(), token: token}
	return b.Close, nil
}

func (a *natsAccess) connect(timeout time.Duration) (*natsnet.Transport, error) {
	switch {
	case (a.tlsCert == "") != (a.tlsKey == ""):
		return nil, errors.New("--tlscert (NATS_CERT) and --tlskey (NATS_KEY) go together")
	case a.password != "" && a.user == "":
		return nil, errors.New("--password (NATS_PASSWORD) needs --user (NATS_USER)")
	}
	options := []natsnet.Option{natsnet.WithTimeout(timeout), natsnet.WithCLIContext(a.context)}
	// What is not given is left to the context.
	for _, setting := range []struct {
		given  bool
		option natsnet.Option
	}{
		{a.token != "", natsnet.WithToken(a.token)},
		{a.user != "", natsnet.WithUser(a.user, a.password)},
		{a.creds != "", natsnet.WithCredentialsFile(a.creds)},
		{a.nkey != "", natsnet.WithNKeyFile(a.nkey)},
		{a.tlsCA != "", natsnet.WithRootCA(a.tlsCA)},
		{a.tlsCert != "", natsnet.WithClientCertificate(a.tlsCert, a.tlsKey)},
		{a.tlsFirst, natsnet.WithTLSFirst()},
	} {
		if setting.given {
			options = append(options, setting.option)
		}
	}
	return natsnet.Connect(a.url, options...)
}

// childArgs returns the flags with which a child process joins the same federation. They hold no secret.
func (f *natsFlags) childArgs() []string {
	return []string{
		"--transport=" + transportNATS, "--federation=" + f.federation, "--nats-timeout=" + f.timeout.String(),
		"--tlsfirst=" + strconv.FormatBool(f.access.tlsFirst),
	}
}

// childEnv returns, after open, the whole environment for a child process: this one's, and then the
// way to the same server. In an exec.Cmd the later of two values stands.
func (f *natsFlags) childEnv() []string {
	env := os.Environ()
	for _, s := range f.access.settings() {
		env = append(env, s.variable+"="+*s.value)
	}
	return env
}
