package natsnet

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/net/broker"
	"github.com/sddm/sddm/internal/net/broker/brokertest"
)

func requireWorks(t *testing.T, url string, options ...Option) {
	t.Helper()
	require.NoError(t, traffic{packets: 3, bytes: 10}.run(bounded(t), openAll(t, 2, connect(t, url, options...))))
}

func assertRefused(t *testing.T, want, url string, options ...Option) {
	t.Helper()
	_, err := Connect(url, options...)
	require.ErrorContains(t, err, want)
	assert.NotContains(t, err.Error(), "secret")
}

func TestToken(t *testing.T) {
	var log logBuffer
	s := brokertest.Start(t, broker.Config{Token: "secret", Log: log.logger()})
	address := s.Addr().String()
	requireWorks(t, s.URL(), WithToken("secret"))
	requireWorks(t, "nats://secret@"+address)

	want := "the NATS server at " + s.URL() + " wants another token"
	assertRefused(t, want, s.URL())
	assertRefused(t, want, s.URL(), WithToken("wrong-secret"))
	assertRefused(t, want, "wrong-secret@"+address)
	assertRefused(t, want, "nats://user:secret@"+address)

	m := member(0)
	m.Log = log.logger()
	open(t, connect(t, "nats://secret@"+address), m)
	s.Restart(0)
	log.await(t, "reached the NATS server again")
	assert.Contains(t, log.String(), "authentication error")
	assert.NotContains(t, log.String(), "secret")
}

func TestUserAndPassword(t *testing.T) {
	url := brokertest.StartFromFile(t, "authorization {user: u, password: secret}").URL()
	requireWorks(t, url, WithUser("u", "secret"))
	assertRefused(t, "password", url)
	assertRefused(t, "password", url, WithUser("u", "wrong-secret"))
}

func TestTLS(t *testing.T) {
	ours, theirs := brokertest.NewCertificates(t), brokertest.NewCertificates(t)
	s := brokertest.Start(t, broker.Config{TLSCert: ours.Cert, TLSKey: ours.Key, TLSCA: ours.CA})
	requireWorks(t, s.URL(), WithRootCA(ours.CA), WithClientCertificate(ours.Cert, ours.Key))

	assertRefused(t, "the certificate of the NATS server at "+s.URL()+" is not trusted", s.URL(), WithRootCA(theirs.CA))
	assertRefused(t, "client certificate", s.URL(), WithRootCA(ours.CA))
	assertRefused(t, "client certificate", s.URL(), WithRootCA(ours.CA), WithClientCertificate(theirs.Cert, theirs.Key))
	assertRefused(t, "absent.pem", s.URL(), WithRootCA("absent.pem"))
	assertRefused(t, "does not offer it", brokertest.Start(t, broker.Config{}).URL(), WithRootCA(ours.CA))
}

func newIdentity(t *testing.T, create func() (nkeys.KeyPair, error)) (nkeys.KeyPair, string) {
	keys, err := create()
	require.NoError(t, err)
	public, err := keys.PublicKey()
	require.NoError(t, err)
	return keys, public
}

func writeCredentials(t *testing.T, account nkeys.KeyPair) string {
	user, userID := newIdentity(t, nkeys.CreateUser)
	token, err := jwt.NewUserClaims(userID).Encode(account)
	require.NoError(t, err)
	seed, err := user.Seed()
	require.NoError(t, err)
	text, err := jwt.FormatUserConfig(token, seed)
	require.NoError(t, err)
	path := filepath.Join(t.TempDir(), "user.creds")
	require.NoError(t, os.WriteFile(path, text, 0o600))
	return path
}

func TestCredentialsFile(t *testing.T) {
	operator, operatorID := newIdentity(t, nkeys.CreateOperator)
	account, accountID := newIdentity(t, nkeys.CreateAccount)
	unknownAccount, _ := newIdentity(t, nkeys.CreateAccount)
	accountToken, err := jwt.NewAccountClaims(accountID).Encode(operator)
	require.NoError(t, err)
	accounts := &server.MemAccResolver{}
	require.NoError(t, accounts.Store(accountID, accountToken))
	s := brokertest.Start(t, broker.Config{Adjust: func(o *server.Options) {
		o.TrustedKeys, o.AccountResolver = []string{operatorID}, accounts
	}})

	requireWorks(t, s.URL(), WithCredentialsFile(writeCredentials(t, account)))
	assertRefused(t, "wants another", s.URL(), WithCredentialsFile(writeCredentials(t, unknownAccount)))
	assertRefused(t, "absent.creds", s.URL(), WithCredentialsFile("absent.creds"))
}

func TestUserWithoutPermissionIsTold(t *testing.T) {
	s := brokertest.Start(t, broker.Config{Adjust: func(o *server.Options) {
		denied := &server.Permissions{Publish: &server.SubjectPermission{Deny: []string{"sddm.>"}}}
		o.Users = []*server.User{{Username: "guest", Password: "secret", Permissions: denied}}
	}})
	p := open(t, connect(t, s.URL(), WithUser("guest", "secret")), member(0))
	assert.ErrorContains(t, p.failure(t), `Permissions Violation for Publish to "sddm.test.all"`)
}

func TestUnreachableServerIsNamed(t *testing.T) {
	s := brokertest.Start(t, broker.Config{})
	address := s.Addr().String()
	assertRefused(t, "at least 200ms", s.URL(), WithTimeout(time.Millisecond))
	s.Close()
	assertRefused(t, "cannot reach the NATS server at nats://"+address, "nats://user:secret@"+address, WithTimeout(minTimeout))
}

func TestServerNamesHoldNoSecret(t *testing.T) {
	for urls, want := range map[string]string{
		"a:1":                                 "nats://a:1",
		"secret@a, tls://user:secret@[::1]:2": "nats://a,tls://[::1]:2",
		"nats://user:sec@ret@a/?x=secret":     "nats://a",
	} {
		got, err := serverNames(urls)
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
	for _, urls := range []string{"", "a,", "nats://sec,ret@a", "nats://sec/ret@a", "nats://sec#ret@a", "nats://user:%secret@a", "nats://user:secret"} {
		_, err := serverNames(urls)
		assert.ErrorIs(t, err, errBadURL, urls)
	}
}

func TestNKey(t *testing.T) {
	write := func(keys nkeys.KeyPair) string {
		seed, err := keys.Seed()
		require.NoError(t, err)
		path := filepath.Join(t.TempDir(), "user.nk")
		require.NoError(t, os.WriteFile(path, append(seed, '\n'), 0o600))
		return path
	}
	user, userID := newIdentity(t, nkeys.CreateUser)
	stranger, _ := newIdentity(t, nkeys.CreateUser)
	s := brokertest.Start(t, broker.Config{Adjust: func(o *server.Options) { o.Nkeys = []*server.NkeyUser{{Nkey: userID}} }})
	requireWorks(t, s.URL(), WithNKeyFile(write(user)))
	assertRefused(t, "wants another", s.URL(), WithNKeyFile(write(stranger)))
	assertRefused(t, "the NKey seed in absent.nk", s.URL(), WithNKeyFile("absent.nk"))
}

func startTLSFirst(t *testing.T, token string) (*brokertest.Server, brokertest.Certificates) {
	certs := brokertest.NewCertificates(t)
	return brokertest.Start(t, broker.Config{
		Token: token, TLSCert: certs.Cert, TLSKey: certs.Key, Adjust: func(o *server.Options) { o.TLSHandshakeFirst = true },
	}), certs
}

func TestTLSFirst(t *testing.T) {
	s, certs := startTLSFirst(t, "")
	requireWorks(t, s.URL(), WithRootCA(certs.CA), WithTLSFirst())
	assertRefused(t, "may want the TLS handshake first", s.URL(), WithRootCA(certs.CA), WithClientOption(nats.Timeout(200*time.Millisecond)))
	assertRefused(t, "does not start with TLS", brokertest.Start(t, broker.Config{}).URL(), WithTLSFirst())

	impatient := brokertest.Start(t, broker.Config{TLSCert: certs.Cert, TLSKey: certs.Key, Adjust: func(o *server.Options) {
		o.TLSHandshakeFirst, o.TLSTimeout = true, 0.05
	}})
	assertRefused(t, "may want the TLS handshake first", impatient.URL(), WithRootCA(certs.CA))
}

func TestCLIContext(t *testing.T) {
	s, certs := startTLSFirst(t, "secret")
	folder := t.TempDir()
	t.Setenv("XDG_CONFIG_HOME", folder)
	require.NoError(t, os.MkdirAll(filepath.Join(folder, "nats", "context"), 0o700))
	write := func(name, text string) Option {
		require.NoError(t, os.WriteFile(filepath.Join(folder, "nats", "context", name+".json"), []byte(text), 0o600))
		return WithCLIContext(name)
	}
	const form = `{"description": "", "url": %q, "token": %q, "ca": %q, "tls_first": true, "creds": ""}`
	requireWorks(t, "", write("good", "\ufeff"+fmt.Sprintf(form, s.URL(), "secret", certs.CA)))
	stale := write("stale", fmt.Sprintf(form, "not a URL", "old-secret", certs.CA))
	requireWorks(t, s.URL(), WithToken("secret"), stale)

	assertRefused(t, "wants another token", s.URL(), stale)
	assertRefused(t, `the NATS context "absent"`, s.URL(), WithCLIContext("absent"))
	assertRefused(t, "not a path", s.URL(), WithCLIContext("../good"))
	assertRefused(t, "is not JSON", s.URL(), write("torn", `{"token": secret`))
	assertRefused(t, "socks_proxy", s.URL(), write("proxy", `{"socks_proxy": "x"}`))
}
