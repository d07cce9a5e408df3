package main

import (
	"bufio"
	"context"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/net/broker/brokertest"
)

func TestServePrintsItsURLAndStopsWithItsContext(t *testing.T) {
	clearNATSVariables(t)
	t.Setenv("NATS_TOKEN", "secret")
	certs := brokertest.NewCertificates(t)
	cmd := newServeCommand()
	cmd.SetArgs([]string{"--listen", "127.0.0.1:0", "--tlscert", certs.Cert, "--tlskey", certs.Key, "--tlsca", certs.CA})
	output, stdout := io.Pipe()
	cmd.SetOut(stdout)
	cmd.SetErr(io.Discard)
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	result := make(chan error, 1)
	go func() {
		defer stdout.Close()
		result <- cmd.ExecuteContext(ctx)
	}()
	line, err := bufio.NewReader(output).ReadString('\n')
	require.NoError(t, err)
	require.Regexp(t, `^tls://127\.0\.0\.1:\d+\n$`, line)

	client := []string{"--nats", strings.TrimSpace(line), "--tlsca", certs.CA, "--tlscert", certs.Cert, "--tlskey", certs.Key}
	_, err = openNATSFlags(t, client...)
	require.NoError(t, err)
	_, err = openNATSFlags(t, append(client, "--token", "wrong")...)
	assert.ErrorContains(t, err, "wants another token")

	stop()
	require.NoError(t, <-result)
	_, err = openNATSFlags(t, append(client, "--nats-timeout", "200ms")...)
	assert.ErrorContains(t, err, "cannot reach")
}

func TestServeRefusesAnOpenAddressWithoutCredentials(t *testing.T) {
	clearNATSVariables(t)
	cmd := newServeCommand()
	// With no such certificate, nothing would listen even if the address were let through.
	cmd.SetArgs([]string{"--listen", "0.0.0.0:0", "--tlscert", "absent.pem", "--tlskey", "absent.pem"})
	cmd.SetOut(io.Discard)
	cmd.SetErr(io.Discard)
	ctx, stop := context.WithCancel(t.Context())
	stop()
	assert.ErrorContains(t, cmd.ExecuteContext(ctx), "--allow-anyone")
}
