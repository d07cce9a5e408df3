package natsnet

import (
	"crypto/sha256"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"strings"

	"github.com/nats-io/nats.go"
)

// errBadURL does not quote the URL: where it cannot be parsed, its secret cannot be told from the rest.
var errBadURL = errors.New("the NATS URL must look like nats://HOST:PORT, with commas between several; " +
	"percent-encode any punctuation in a token or password within it")

// serverNames checks a list of URLs, and returns it without tokens and passwords.
func serverNames(urls string) (string, error) {
	var names []string
	for i, text := range strings.Split(urls, ",") {
		text = strings.TrimSpace(text)
		hasSecret := strings.Contains(text, "@")
		if !strings.Contains(text, "://") {
			if hasSecret && i > 0 { // the comma before it may be part of the secret
				return "", errBadURL
			}
			text = "nats://" + text
		}
		u, err := url.Parse(text)
		if err != nil || u.Hostname() == "" || strings.Contains(u.Path+u.RawQuery+u.Fragment, "@") {
			return "", errBadURL
		}
		names = append(names, u.Scheme+"://"+u.Host)
	}
	return strings.Join(names, ","), nil
}

// explain names the server in an error from the NATS client, and says what to look at.
func explain(server string, err error) error {
	var untrusted *tls.CertificateVerificationError
	var alert *net.OpError // how crypto/tls reports that the other side objects
	var notTLS tls.RecordHeaderError
	switch {
	case errors.As(err, &untrusted):
		return fmt.Errorf("the certificate of the NATS server at %s is not trusted: %w", server, untrusted.Err)
	case errors.Is(err, nats.ErrAuthorization), errors.Is(err, nats.ErrAuthExpired), errors.Is(err, nats.ErrAuthRevoked):
		return fmt.Errorf("the NATS server at %s wants another token, password, NKey or credentials file: %w", server, err)
	case errors.As(err, &notTLS):
		return fmt.Errorf("the NATS server at %s does not start with TLS: %w", server, err)
	case errors.As(err, &alert) && strings.HasSuffix(alert.Op, "read") && alert.Timeout():
		return fmt.Errorf("the NATS server at %s sent no greeting, and may want the TLS handshake first (--tlsfirst): %w", server, err)
	case errors.Is(err, nats.ErrTLS), errors.As(err, &alert) && alert.Op == "remote error":
		return fmt.Errorf("TLS with the NATS server at %s failed, perhaps for want of a client certificate: %w", server, err)
	case errors.Is(err, io.EOF): // its wait for a handshake is by default as long as the client's for a greeting
		return fmt.Errorf("the NATS server at %s hung up without a word, and may want the TLS handshake first (--tlsfirst): %w", server, err)
	case errors.Is(err, nats.ErrNoServers):
		return fmt.Errorf("cannot reach the NATS server at %s: %w", server, err)
	default:
		return fmt.Errorf("cannot use the NATS server at %s: %w", server, err)
	}
}

// maxTokenBytes keeps subjects far below the server's limit on the length of a protocol line.
const maxTokenBytes = 128

// subjectPrefix gives each federation its own subjects. The name becomes one token, in which all
// but letters, digits, '-' and '_' is written as %XX.
func subjectPrefix(federation string) string {
	var token []byte
	for _, c := range []byte(federation) {
		if 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || '0' <= c && c <= '9' || c == '-' || c == '_' {
			token = append(token, c)
		} else {
			token = fmt.Appendf(token, "%%%02X", c)
		}
	}
	if len(token) == 0 || len(token) > maxTokenBytes {
		token = fmt.Appendf(nil, "=%x", sha256.Sum256(token))
	}
	return "sddm." + string(token) + "."
}
