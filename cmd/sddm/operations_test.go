package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/net/broker"
	"github.com/sddm/sddm/internal/net/broker/brokertest"
)

// lockStep returns a script in which the federates f00, f01 and so on advance together, and their names.
func lockStep(federates int) (lines, names []string) {
	var members []string
	for i := range federates {
		name := fmt.Sprintf("f%02d", i)
		names, members = append(names, name), append(members, fmt.Sprintf(`%q:{"lookahead":1}`, name))
		lines = append(lines, fmt.Sprintf(`{"fed":%q,"op":"advance","to":5}`, name))
	}
	declaration := `{"federation":{"dimensions":{"x":[0,1]},"federates":{` + strings.Join(members, ",") + `}}}`
	return append([]string{declaration}, lines...), names
}

func TestProcessThatFailsOnItsFirstLineIsNamed(t *testing.T) {
	t.Parallel()
	url := startServer(t)
	lines, _ := lockStep(3)
	waiting := spawn(t, "script --only f01,f02"+patient, writeTemp(t, "s.jsonl", strings.Join(lines, "\n")), "--nats", url)
	waiting.awaitLog("waiting for federates")
	failing := spawn(t, "script - --only f00"+patient, "--nats", url)
	failing.say(lines[0], "not JSON")
	failing.wait().requireStatus(t, exitBadInput)
	assert.Contains(t, waiting.wait().requireStatus(t, exitFailed).stderr, "federate f00 was lost")
}

func TestPeerThatIsInterruptedWhileOthersJoinIsNamed(t *testing.T) {
	t.Parallel()
	lines, names := lockStep(64)
	path, line := writeTemp(t, "s.jsonl", strings.Join(lines, "\n")), "script --nats "+startServer(t)+patient
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	var log transcript
	interrupted := make(chan int, 1)
	go func() {
		interrupted <- run(ctx, arguments(line+"--only f00", path), strings.NewReader(""), io.Discard, &log)
	}()
	awaitMatch(t, log.String, "waiting for federates")

	// The last federate never comes, so the run cannot end before the interrupt.
	many := spawn(t, line+"--log-level debug --only", strings.Join(names[1:63], ","), path)
	many.awaitLog("joined")
	interrupt()
	assert.NotZero(t, <-interrupted)
	assert.Contains(t, many.wait().requireStatus(t, exitFailed).stderr, "federate f00 was lost")
}

func TestScopeHistoryAbove64MiBCrossesNATS(t *testing.T) {
	t.Parallel()
	const extents, visits = 32_000, 150 // each visit is a state with the whole region, at 16 bytes an extent
	var region []string
	for i := range extents {
		region = append(region, fmt.Sprintf(`{"x":[%d,%d.5]}`, i, i))
	}
	lines := []string{
		`{"federation":{"dimensions":{"x":[0,100000]},"classes":{"C":{"attributes":["a"]}},` +
			`"federates":{"red":{"lookahead":1},"blue":{"lookahead":1,"scope":true}}}}`,
		`{"fed":"red","op":"update-region","name":"big","extents":[` + strings.Join(region, ",") + `],"at":1}`,
		`{"fed":"red","op":"register","object":"o","class":"C","at":1}`,
	}
	const scope = `{"fed":"blue","at":%d,"event":%q,"from":"red","object":"o","attributes":["a"]}`
	want := []string{`{"fed":"blue","at":1,"event":"grant"}`, fmt.Sprintf(scope, 5, "enter")}
	for visit := range visits {
		const call = `{"fed":"red","op":%q,"object":"o","attributes":["a"],"region":"big","at":%d}`
		lines = append(lines, fmt.Sprintf(call, "associate", 10+2*visit), fmt.Sprintf(call, "unassociate", 11+2*visit))
		want = append(want, fmt.Sprintf(scope, 10+2*visit, "leave"), fmt.Sprintf(scope, 11+2*visit, "enter"))
	}
	path := writeTemp(t, "s.jsonl", strings.Join(append(lines,
		`{"fed":"red","op":"advance","to":400}`,
		`{"fed":"blue","op":"advance","to":1}`,
		`{"fed":"blue","op":"subscription-region","name":"gap","extents":[{"x":[0.6,0.9]}],"at":5}`,
		`{"fed":"blue","op":"subscribe","class":"C","attributes":["a"],"region":"gap","at":5}`,
		`{"fed":"blue","op":"advance","to":400}`), "\n"))

	// Federates of one process would share a gateway, and send nothing.
	line := "script --nats " + startServer(t) + patient
	red := spawn(t, line+"--only red", path)
	blue := sddm(t, line+"--only blue", path).requireStatus(t, 0).stdout
	assert.Equal(t, append(want, `{"fed":"blue","at":400,"event":"grant"}`), strings.Fields(blue))
	red.wait().requireStatus(t, 0)
}

func TestOfTwinsThatStartAtOnceJustOneIsRefused(t *testing.T) {
	t.Parallel()
	url := startServer(t)
	lines, _ := lockStep(3)
	path := writeTemp(t, "s.jsonl", strings.Join(lines, "\n"))
	for attempt := range 5 {
		line := fmt.Sprint("script --nats ", url, " --federation try", attempt, patient)
		endings := make(chan ending, 2)
		for range 2 {
			go func() { endings <- sddm(t, line+"--only f00,f01", path) }()
		}
		assert.Contains(t, (<-endings).requireStatus(t, exitBadInput).stderr, "the name is taken")
		sddm(t, line+"--only f02", path).requireStatus(t, 0)
		(<-endings).requireStatus(t, 0)
	}
}

func TestServerFromTheEnvironmentIsNamedAsSuch(t *testing.T) {
	t.Setenv("NATS_URL", brokertest.Start(t, broker.Config{Token: "secret"}).URL())
	assert.Contains(t, sddm(t, shortReplay+"--transport nats").requireStatus(t, exitBadInput).stderr, "NATS_URL names this server")
}

func TestTooFewConnectionsForTheProcessesAreNamed(t *testing.T) {
	t.Parallel()
	e := sddm(t, shortReplay+"--processes 4 --nats", brokertest.StartFromFile(t, "max_connections: 2").URL())
	assert.Contains(t, e.requireStatus(t, exitFailed).stderr, "maximum connections")
	assert.NotContains(t, e.stderr, "NATS_URL")
}

func TestWorkersGetInWithAnNKeyAndTLSFirstOrWithAContext(t *testing.T) {
	user, err := nkeys.CreateUser()
	require.NoError(t, err)
	public, err := user.PublicKey()
	require.NoError(t, err)
	seed, err := user.Seed()
	require.NoError(t, err)
	seedFile, certs := writeTemp(t, "user.nk", string(seed)), brokertest.NewCertificates(t)
	url := brokertest.Start(t, broker.Config{TLSCert: certs.Cert, TLSKey: certs.Key, Adjust: func(o *server.Options) {
		o.Nkeys, o.TLSHandshakeFirst = []*server.NkeyUser{{Nkey: public}}, true
	}}).URL()
	want := sddm(t, shortReplay).summary(t).Digest
	assert.Equal(t, want, sddm(t, shortReplay+"--processes 2 --tlsfirst", "--nats", url, "--nkey", seedFile, "--tlsca", certs.CA).summary(t).Digest)

	config := t.TempDir()
	t.Setenv("XDG_CONFIG_HOME", config)
	folder := filepath.Join(config, "nats", "context")
	require.NoError(t, os.MkdirAll(folder, 0o700))
	text := fmt.Appendf(nil, `{"url": %q, "nkey": %q, "ca": %q, "tls_first": true}`, url, seedFile, certs.CA)
	require.NoError(t, os.WriteFile(filepath.Join(folder, "lab.json"), text, 0o600))
	assert.Equal(t, want, sddm(t, shortReplay+"--processes 2 --context lab").summary(t).Digest)
	assert.Contains(t, sddm(t, shortReplay+"--context absent").requireStatus(t, exitBadInput).stderr, `the NATS context "absent"`)
}
