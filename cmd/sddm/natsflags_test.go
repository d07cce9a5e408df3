package main

import (
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/net/broker"
	"github.com/sddm/sddm/internal/net/broker/brokertest"
)

func clearNATSVariables(t *testing.T) {
	for _, s := range new(natsAccess).settings() {
		t.Setenv(s.variable, "")
	}
}

func parseNATSFlags(t *testing.T, args ...string) (*natsFlags, *cobra.Command) {
	f, cmd := new(natsFlags), new(cobra.Command)
	f.register(cmd)
	require.NoError(t, cmd.ParseFlags(args))
	return f, cmd
}

func openNATSFlags(t *testing.T, args ...string) (*natsFlags, error) {
	f, _ := parseNATSFlags(t, args...)
	tr, closeAll, err := f.open()
	if err == nil {
		t.Cleanup(closeAll)
		require.NotNil(t, tr)
	}
	return f, err
}

func TestTransportIsLocalEvenWithNATSURLSet(t *testing.T) {
	t.Setenv("NATS_URL", brokertest.Start(t, broker.Config{}).URL())
	f, _ := parseNATSFlags(t)
	tr, closeAll, err := f.open()
	require.NoError(t, err)
	closeAll()
	assert.Nil(t, tr)
}

func TestChildReachesTheEmbeddedServerWithNoSecretInItsArguments(t *testing.T) {
	clearNATSVariables(t)
	t.Setenv("NATS_CA", "meant-for-another-server.pem")
	parent, err := openNATSFlags(t, "--transport", "nats", "--federation", "a b")
	require.NoError(t, err)
	assert.NotContains(t, strings.Join(parent.childArgs(), " "), parent.access.token)

	for _, entry := range parent.childEnv() {
		if name, value, _ := strings.Cut(entry, "="); strings.HasPrefix(name, "NATS_") {
			t.Setenv(name, value)
		}
	}
	child, err := openNATSFlags(t, parent.childArgs()...)
	require.NoError(t, err)
	assert.Equal(t, parent, child)

	t.Setenv("NATS_TOKEN", "")
	_, err = openNATSFlags(t, parent.childArgs()...)
	assert.ErrorContains(t, err, "wants another token")
}

func TestHelpShowsNoSecret(t *testing.T) {
	t.Setenv("NATS_TOKEN", "secret")
	_, cmd := parseNATSFlags(t)
	assert.NotContains(t, cmd.Flags().FlagUsages(), "secret")
}

func TestBadNATSFlagsNameTheCause(t *testing.T) {
	clearNATSVariables(t)
	url := brokertest.Start(t, broker.Config{}).URL()
	for want, args := range map[string][]string{
		`local or nats, not "tcp"`: {"--transport", "tcp"},
		"--nats needs NATS":        {"--transport", "local", "--nats", url},
		"--token needs a server":   {"--transport", "nats", "--token", "t"},
		"go together":              {"--nats", url, "--tlscert", "cert.pem"},
		"needs --user":             {"--nats", url, "--password", "p"},
		"absent.creds":             {"--nats", url, "--creds", "absent.creds"},
		"at least 200ms":           {"--transport", "nats", "--nats-timeout", "1ms"},
	} {
		_, err := openNATSFlags(t, args...)
		assert.ErrorContains(t, err, want)
	}
}
