package broker

import (
	"net"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestClientsAndRoutesAreOnLoopbackByDefault(t *testing.T) {
	b, err := Start(Config{Cluster: &Cluster{}})
	require.NoError(t, err)
	defer b.Close()
	assert.True(t, b.Addr().(*net.TCPAddr).IP.IsLoopback())
	assert.True(t, b.ClusterAddr().IP.IsLoopback())
	assert.Equal(t, "nats://"+b.Addr().String(), b.URL())
}

func TestPortInUseIsNamed(t *testing.T) {
	b, err := Start(Config{})
	require.NoError(t, err)
	defer b.Close()
	address := b.Addr().String()
	_, err = Start(Config{Listen: address})
	assert.ErrorContains(t, err, address)
	_, err = Start(Config{Cluster: &Cluster{Listen: address}})
	assert.ErrorContains(t, err, b.URL()[len("nats://127.0.0.1:"):])
}

// This test only works out options, and listens nowhere.
func TestAddressesBeyondLoopbackNeedCredentials(t *testing.T) {
	for _, address := range []string{":4222", "0.0.0.0:4222", "[::]:4222", "example.invalid:4222"} {
		for _, c := range []Config{{Listen: address}, {Token: "for clients only", Cluster: &Cluster{Listen: address}}} {
			_, err := c.serverOptions()
			assert.ErrorIs(t, err, ErrExposed, address)
		}
		for _, c := range []Config{{Listen: address, Token: "t"}, {Listen: address, AllowExposed: true}} {
			_, err := c.serverOptions()
			assert.NoError(t, err, address)
		}
	}
	for _, address := range []string{"localhost:0", "127.0.0.2:4222", "[::1]:4222"} {
		_, err := Config{Listen: address}.serverOptions()
		assert.NoError(t, err, address)
	}
}

func TestBadConfigNamesTheCause(t *testing.T) {
	for want, c := range map[string]Config{
		`"4222": want HOST:PORT`: {Listen: "4222"},
		"up to 65535":            {Listen: "127.0.0.1:70000"},
		"and its key":            {TLSCert: "cert.pem"},
		"absent.pem":             {TLSCert: "absent.pem", TLSKey: "absent.key"},
	} {
		_, err := Start(c)
		assert.ErrorContains(t, err, want)
	}
}
