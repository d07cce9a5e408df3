package natsnet

import (
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// DefaultTimeout leaves time to report a dead federate within 10 seconds.
const DefaultTimeout = 8 * time.Second

// minTimeout keeps heartbeats no more frequent than ticks.
const minTimeout = 200 * time.Millisecond

// An Option changes how Connect reaches the server or how its ports behave.
type Option func(*settings)

type settings struct {
	timeout time.Duration
	client  []nats.Option

	cliContext        string
	domain, apiPrefix string // of JetStream
}

// WithTimeout sets how long a process may be silent, or the server away, before the federation
// fails. It is at least 200 ms, and may differ between processes. A busy federate is not silent.
func WithTimeout(d time.Duration) Option { return func(s *settings) { s.timeout = d } }

// WithToken authenticates with a token.
func WithToken(token string) Option { return WithClientOption(nats.Token(token)) }

// WithUser authenticates with a user name and password.
func WithUser(name, password string) Option { return WithClientOption(nats.UserInfo(name, password)) }

// WithCredentialsFile authenticates with a NATS credentials file, which holds a user JWT and its seed.
func WithCredentialsFile(path string) Option { return WithClientOption(nats.UserCredentials(path)) }

// WithNKeyFile authenticates with the NKey seed in a file.
func WithNKeyFile(path string) Option {
	return WithClientOption(func(o *nats.Options) error {
		option, err := nats.NkeyOptionFromSeed(path)
		if err != nil {
			return fmt.Errorf("the NKey seed in %s: %w", path, err)
		}
		return option(o)
	})
}

// WithTLSFirst requires TLS, and starts it before the server's greeting, for a server with handshake_first.
func WithTLSFirst() Option { return WithClientOption(nats.TLSHandshakeFirst()) }

// WithRootCA requires TLS, and trusts the authorities in a PEM file in place of the system's.
func WithRootCA(path string) Option { return WithClientOption(nats.RootCAs(path)) }

// WithClientCertificate requires TLS, and shows the server the certificate in these PEM files.
func WithClientCertificate(certPath, keyPath string) Option {
	return WithClientOption(nats.ClientCert(certPath, keyPath))
}

// WithClientOption passes any other option to the NATS client. The transport's own choices
// for reconnection, pings, buffers, echo and handlers prevail.
func WithClientOption(o nats.Option) Option {
	return func(s *settings) { s.client = append(s.client, o) }
}

// clientOptions returns the options for every connection.
func (s settings) clientOptions() []nats.Option {
	return append(append([]nats.Option{nats.Name("sddm")}, s.client...),
		nats.MaxReconnects(-1), // the connection's user decides when the server has been away too long
		nats.ReconnectWait(min(s.timeout/20, 100*time.Millisecond)),
		nats.ReconnectJitter(s.timeout/200, s.timeout/200),
		// A server that vanishes without a word is noticed before the silence of the processes behind it.
		nats.PingInterval(s.timeout/5),
		nats.MaxPingsOutstanding(2),
		nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}), // the default prints
		nats.NoCallbacksAfterClientClose(),
	)
}

func (s settings) jetStream(conn *nats.Conn) (jetstream.JetStream, error) {
	switch {
	case s.domain != "":
		return jetstream.NewWithDomain(conn, s.domain)
	case s.apiPrefix != "":
		return jetstream.NewWithAPIPrefix(conn, s.apiPrefix)
	default:
		return jetstream.New(conn)
	}
}

// portOptions returns the options for a port's connection.
func (s settings) portOptions() []nats.Option {
	return append(s.clientOptions(),
		nats.NoEcho(),
		nats.ReconnectBufSize(-1), // the link keeps what must arrive, and the rest would be stale
		// A lame duck drops its clients one by one, and those that have moved to its successor cannot
		// hear those that have not. So all move at once.
		nats.LameDuckModeHandler(func(conn *nats.Conn) { _ = conn.ForceReconnect() }),
	)
}
