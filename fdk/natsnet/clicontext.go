package natsnet

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/nats-io/nats.go"
)

// WithCLIContext takes the way to the server from a context of the nats command: the file
// nats/context/NAME.json in $XDG_CONFIG_HOME or ~/.config. The other options prevail over it, and so
// does the URL given to Connect, which may then be empty.
func WithCLIContext(name string) Option { return func(s *settings) { s.cliContext = name } }

// A cliContext has those fields of a context's file that bear on connecting.
type cliContext struct {
	URL         string `json:"url"`
	Token       string `json:"token"`
	User        string `json:"user"`
	Password    string `json:"password"`
	Creds       string `json:"creds"`
	NKey        string `json:"nkey"`
	UserJWT     string `json:"user_jwt"`
	UserSeed    string `json:"user_seed"`
	CA          string `json:"ca"`
	Cert        string `json:"cert"`
	Key         string `json:"key"`
	TLSFirst    bool   `json:"tls_first"`
	InboxPrefix string `json:"inbox_prefix"`
	Domain      string `json:"jetstream_domain"`
	APIPrefix   string `json:"jetstream_api_prefix"`

	// To pass over these would be to connect in another way than the user has set up.
	NSC        string `json:"nsc"`
	SocksProxy string `json:"socks_proxy"`
	CertStore  string `json:"windows_cert_store"`
}

// applyCLIContext puts the context's settings below those given, and returns the URL to use.
func (s *settings) applyCLIContext(url string) (string, error) {
	if s.cliContext == "" {
		return url, nil
	}
	c, err := readCLIContext(s.cliContext)
	if err != nil {
		return "", fmt.Errorf("cannot use the NATS context %q: %w", s.cliContext, err)
	}
	var base settings
	for _, o := range c.options() {
		o(&base)
	}
	s.client, s.domain, s.apiPrefix = append(base.client, s.client...), c.Domain, c.APIPrefix
	return cmp.Or(url, c.URL, nats.DefaultURL), nil
}

func readCLIContext(name string) (c cliContext, err error) {
	if strings.ContainsAny(name, `/\`) {
		return c, errors.New("a context has a name, not a path")
	}
	path := filepath.Join(expandPath(cmp.Or(os.Getenv("XDG_CONFIG_HOME"), "~/.config")), "nats", "context", name+".json")
	text, err := os.ReadFile(path)
	if err != nil {
		return c, err
	}
	err = json.Unmarshal([]byte(strings.TrimPrefix(string(text), "\ufeff")), &c)
	var syntax *json.SyntaxError
	switch {
	case errors.As(err, &syntax): // its message may quote part of a secret
		return c, fmt.Errorf("%s is not JSON in UTF-8, at byte %d", path, syntax.Offset)
	case err != nil:
		return c, fmt.Errorf("%s: %w", path, err)
	case c.NSC != "" || c.SocksProxy != "" || c.CertStore != "":
		return c, errors.New("nsc, socks_proxy and windows_cert_store are not supported")
	case (c.Cert == "") != (c.Key == ""):
		return c, errors.New("cert and key go together")
	}
	return c, nil
}

func (c cliContext) options() (options []Option) {
	for _, setting := range []struct {
		given  bool
		option Option
	}{
		{c.Token != "", WithToken(c.Token)},
		{c.User != "", WithUser(c.User, c.Password)},
		{c.Creds != "", WithCredentialsFile(expandPath(c.Creds))},
		{c.NKey != "", WithNKeyFile(expandPath(c.NKey))},
		{c.UserJWT != "", WithClientOption(nats.UserJWTAndSeed(c.UserJWT, c.UserSeed))},
		{c.CA != "", WithRootCA(expandPath(c.CA))},
		{c.Cert != "", WithClientCertificate(expandPath(c.Cert), expandPath(c.Key))},
		{c.TLSFirst, WithTLSFirst()},
		{c.InboxPrefix != "", WithClientOption(nats.CustomInboxPrefix(c.InboxPrefix))},
	} {
		if setting.given {
			options = append(options, setting.option)
		}
	}
	return options
}

// expandPath replaces a leading ~ by the home folder.
func expandPath(path string) string {
	rest, found := strings.CutPrefix(path, "~/")
	home, err := os.UserHomeDir()
	if !found || err != nil {
		return path
	}
	return filepath.Join(home, rest)
}
