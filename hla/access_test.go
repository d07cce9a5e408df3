package hla

import (
	"crypto/tls"
	"net"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sddm/sddm/hla/internal/wire"
)

func TestAnAddressBeyondLoopbackNeedsAGuard(t *testing.T) {
	for _, c := range []Config{{Listen: ":0"}, {Listen: "0.0.0.0:0"}, {Listen: "[::]:0", TLS: &tls.Config{ClientAuth: tls.RequestClientCert}}} {
		_, err := Start(c)
		assert.ErrorIs(t, err, ErrExposed, c.Listen)
	}
	for i, c := range []Config{{Password: "p"}, {TLS: &tls.Config{ClientAuth: tls.RequireAndVerifyClientCert}}, {AllowAnyone: true}} {
		assert.True(t, c.mayListenOn(net.IPv4zero), i)
	}
}

func TestAPasswordComesBeforeEverything(t *testing.T) {
	w := serve(t, Config{Password: "sésame"}, defaultLimits())
	a := w.session(w.dial())
	a.refused(wire.Unauthorized, wire.Connect, args{})
	a.refused(wire.Unauthorized, wire.ConnectWithCredentials, args{Credentials: wire.PlainTextPassword("sesame")})
	a.refused(wire.NotConnected, wire.ListFederationExecutions, args{})
	right := wire.Credentials{Type: "HLAplainTextPassword", Data: []byte("\x00\x00\x00\x06\x00s\x00\xe9\x00s\x00a\x00m\x00e")}
	a.do(wire.ConnectWithConfigurationAndCredentials, args{Credentials: right})
	a.do(wire.ListFederationExecutions, args{})
}
