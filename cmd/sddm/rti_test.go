package main

import (
	"crypto/tls"
	"crypto/x509"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/net/broker/brokertest"
)

// startSession sends the Federate Protocol's first frame, and reads the answer.
func startSession(address string, config *tls.Config) error {
	conn, err := tls.Dial("tcp", address, config)
	if err != nil {
		return err
	}
	defer conn.Close()
	frame := []byte{3: 28, 16: 0x80, 23: 1, 27: 1}
	_ = conn.SetDeadline(time.Now().Add(time.Minute))
	if _, err := conn.Write(frame); err != nil {
		return err
	}
	_, err = io.ReadFull(conn, frame)
	return err
}

func TestRTIServesTLSToClientsWithCertificatesAndShowsMetrics(t *testing.T) {
	t.Parallel()
	certs := brokertest.NewCertificates(t)
	server := spawn(t, "rti --listen 127.0.0.1:0 --metrics 127.0.0.1:0", "--tlscert", certs.Cert, "--tlskey", certs.Key, "--tlsca", certs.CA)
	address := strings.TrimSpace(server.awaitOutput(`127\.0\.0\.1:\d+\n`))
	stranger := &tls.Config{RootCAs: x509.NewCertPool()}
	require.True(t, stranger.RootCAs.AppendCertsFromPEM([]byte(readText(t, certs.CA))))
	assert.Error(t, startSession(address, stranger))
	server.awaitLog(`connection refused.*certificate`)

	pair, err := tls.LoadX509KeyPair(certs.Cert, certs.Key)
	require.NoError(t, err)
	assert.NoError(t, startSession(address, &tls.Config{RootCAs: stranger.RootCAs, Certificates: []tls.Certificate{pair}}))
	server.awaitMetric(`sddm_hla_federations 0`)
}

func TestRTIRefusesFlagsThatMakeNoSense(t *testing.T) {
	t.Setenv("SDDM_RTI_PASSWORD", "")
	for flags, cause := range map[string]string{
		"--listen 0.0.0.0:0":                 "--allow-anyone",
		"--listen 15164":                     "missing port",
		"--tlsca ca.pem":                     "needs both --tlscert and --tlskey",
		"--tlscert none.pem --tlskey no.pem": "none.pem",
		"--resume-within 0s":                 "above 0",
	} {
		assert.Contains(t, sddm(t, "rti "+flags).requireStatus(t, exitBadInput).stderr, cause)
	}
}
