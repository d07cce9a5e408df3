// Package broker runs a NATS server inside the process, on loopback unless told otherwise.
package broker

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

const (
	loopback     = "127.0.0.1"
	startTimeout = 10 * time.Second
	tlsTimeout   = 5 * time.Second
)

// ErrExposed is the reason for refusing to listen beyond loopback.
var ErrExposed = errors.New("anyone who can reach it could join, read or disturb a federation")

// A Config describes a server. The zero Config listens on a free loopback port.
type Config struct {
	Listen string // HOST:PORT; port 0 is any free one, and an empty host is every interface

	Token           string // that clients must give
	TLSCert, TLSKey string // PEM files; with them, clients must use TLS
	TLSCA           string // PEM file; with it, clients must show a certificate signed by this authority

	// AllowExposed permits an address beyond loopback with neither Token nor TLSCA, and likewise
	// for routes, which have no credentials.
	AllowExposed bool

	Store string // the folder in which JetStream keeps its data, synced at each write; empty for no JetStream

	Cluster *Cluster              // nil for a single server
	Log     *slog.Logger          // for the server's warnings and errors; may be nil
	Adjust  func(*server.Options) // has the last word on the options; may be nil
}

// A Cluster makes a server one of several.
type Cluster struct {
	Listen string   // for routes, as Config.Listen
	Routes []string // the RouteURL of servers that are already running
}

// A Broker is a running server.
type Broker struct {
	*server.Server
}

// Start returns once the server accepts clients.
func Start(c Config) (*Broker, error) {
	options, err := c.serverOptions()
	if err != nil {
		return nil, err
	}
	s, err := server.NewServer(options)
	if err != nil {
		return nil, fmt.Errorf("cannot start the NATS server: %w", err)
	}
	b, log := &Broker{s}, newServerLog(c.Log)
	s.SetLogger(log, false, false)
	s.Start() // returns when it listens for clients, or has failed to; routes come a little later
	for deadline := time.Now().Add(startTimeout); ; time.Sleep(time.Millisecond) {
		switch {
		case len(log.fatal) > 0:
			b.Close()
			return nil, fmt.Errorf("cannot start the NATS server: %s", <-log.fatal)
		case s.Addr() != nil && (c.Cluster == nil || s.ClusterAddr() != nil):
			return b, nil
		case time.Now().After(deadline):
			b.Close()
			return nil, fmt.Errorf("the NATS server did not start within %v", startTimeout)
		}
	}
}

// URL returns the address for clients. It holds no secret.
func (b *Broker) URL() string { return b.ClientURL() }

// RouteURL returns the address for the other servers of its cluster.
func (b *Broker) RouteURL() string { return "nats-route://" + b.ClusterAddr().String() }

// Close drops all clients and frees the port.
func (b *Broker) Close() {
	b.Shutdown()
	b.WaitForShutdown()
}

func (c Config) serverOptions() (*server.Options, error) {
	o := &server.Options{NoSigs: true, Authorization: c.Token, JetStream: c.Store != "", StoreDir: c.Store, SyncAlways: true}
	var err error
	if o.Host, o.Port, err = listenAddress(c.Listen, c.AllowExposed || c.Token != "" || c.TLSCA != ""); err != nil {
		return nil, err
	}
	if c.Cluster != nil {
		if o.Cluster.Host, o.Cluster.Port, err = listenAddress(c.Cluster.Listen, c.AllowExposed); err != nil {
			return nil, err
		}
		o.Cluster.Name = "sddm"
		if len(c.Cluster.Routes) > 0 {
			o.Routes = server.RoutesFromStr(strings.Join(c.Cluster.Routes, ","))
		}
	}
	if err := c.addTLS(o); err != nil {
		return nil, err
	}
	if c.Adjust != nil {
		c.Adjust(o)
	}
	return o, nil
}

func (c Config) addTLS(o *server.Options) (err error) {
	if c.TLSCert == "" && c.TLSKey == "" && c.TLSCA == "" {
		return nil
	}
	if c.TLSCert == "" || c.TLSKey == "" {
		return errors.New("TLS needs both the server's certificate and its key")
	}
	o.TLS, o.TLSVerify, o.TLSTimeout = true, c.TLSCA != "", tlsTimeout.Seconds()
	o.TLSConfig, err = server.GenTLSConfig(&server.TLSConfigOpts{CertFile: c.TLSCert, KeyFile: c.TLSKey, CaFile: c.TLSCA, Verify: o.TLSVerify})
	if err != nil {
		return fmt.Errorf("cannot set up TLS with %s: %w", c.TLSCert, err)
	}
	return nil
}

// listenAddress looks up no name: any but localhost counts as beyond loopback.
func listenAddress(address string, mayExpose bool) (host string, port int, err error) {
	host, portText, err := net.SplitHostPort(cmp.Or(address, loopback+":0"))
	number, portErr := strconv.ParseUint(portText, 10, 16)
	if err != nil || portErr != nil {
		return "", 0, fmt.Errorf("cannot listen on %q: want HOST:PORT, with a port up to 65535", address)
	}
	if host == "localhost" {
		host = loopback
	}
	if ip, err := netip.ParseAddr(host); !mayExpose && (err != nil || !ip.IsLoopback()) {
		return "", 0, fmt.Errorf("will not listen on %s without credentials: %w", address, ErrExposed)
	}
	return host, cmp.Or(int(number), server.RANDOM_PORT), nil
}
