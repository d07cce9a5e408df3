package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sddm/sddm/internal/net/broker"
	"github.com/sddm/sddm/internal/net/broker/brokertest"
)

const shortReplay = "replay --json --federates 4 --duration 300" + patient

func TestProcessesStartInAnyOrderAndSayWhomTheyAwait(t *testing.T) {
	t.Parallel()
	url := startServer(t)
	last := spawn(t, shortReplay+"--only 2,3 --nats", url)
	last.awaitLog(`waiting for federates to join.* awaited="0, 1"`)
	first, second := spawn(t, shortReplay+"--only 0 --nats", url), spawn(t, shortReplay+"--only 1 --nats", url)
	assert.Equal(t, digests(sddm(t, shortReplay).summary(t).PerFederate), digests(federatesOf(t, first, second, last)))
}

func TestTwoFederationsOnOneServerNeverMix(t *testing.T) {
	t.Parallel()
	url, halves := startServer(t), map[string][]*process{}
	for _, only := range []string{"0,1", "2,3"} {
		for seed, name := range map[string]string{"1": "a.b c", "2": "a.>"} {
			halves[seed] = append(halves[seed], spawn(t, shortReplay, "--seed", seed, "--only", only, "--federation", name, "--nats", url))
		}
	}
	for seed, parts := range halves {
		assert.Equal(t, digests(sddm(t, shortReplay, "--seed", seed).summary(t).PerFederate), digests(federatesOf(t, parts...)))
	}
}

func TestRefusedNewcomerExitsWithTheCauseAndHarmsNobody(t *testing.T) {
	t.Parallel()
	url := startServer(t)
	first := spawn(t, shortReplay+"--only 0,1 --nats", url)
	first.awaitLog(`awaited="2, 3"`)
	for flags, cause := range map[string]string{
		"--only 1":                             "the name is taken",
		"--only 0,1 --processes 2":             "the name is taken",
		"--only 2,3 --visibility 77":           "visibility 77 m",
		"--only 2,3 --period 10":               "period 10000000 µs",
		"--only 2,3 --period 10 --processes 2": "the declarations differ",
	} {
		assert.Contains(t, sddm(t, shortReplay+flags, "--nats", url).requireStatus(t, exitBadInput).stderr, cause)
	}
	second := spawn(t, shortReplay+"--only 2,3 --nats", url)
	assert.Equal(t, digests(sddm(t, shortReplay).summary(t).PerFederate), digests(federatesOf(t, first, second)))
}

func TestHalvesOfDifferentTracesAreRefused(t *testing.T) {
	t.Parallel()
	const corners = "id,time,x,y\na,0,0,0\nb,0,100,100\nb,60,100,100\n"
	url := startServer(t)
	spawn(t, "replay --federates 2 --only 0 --nats", url, writeTemp(t, "one.csv", corners+"a,30,10,10\n")).awaitLog("waiting for federates to join")
	e := sddm(t, "replay --federates 2 --only 1 --nats", url, writeTemp(t, "other.csv", corners+"a,30,80,80\n"))
	assert.Contains(t, e.requireStatus(t, exitBadInput).stderr, "the declarations differ")
}

func TestNewcomerStopsThoughOnlyOneOfItsNamesIsTaken(t *testing.T) {
	t.Parallel()
	url := startServer(t)
	spawn(t, shortReplay+"--only 0 --nats", url).awaitLog("waiting for federates to join")
	assert.Contains(t, sddm(t, shortReplay+"--only 0,1 --nats", url).requireStatus(t, exitBadInput).stderr, "the name is taken")
}

func TestLateJoinerInAnotherProcess(t *testing.T) {
	t.Parallel()
	const declaration = `{"federation":{"dimensions":{"x":[0,1]},"interactions":{"Ping":{}},"federates":{"early":{},"late":{"start":10}}}}`
	url := startServer(t)
	early := spawn(t, "script - --only early"+patient, "--nats", url)
	early.say(declaration,
		`{"fed":"early","op":"send","interaction":"Ping","values":{},"at":7}`,
		`{"fed":"early","op":"send","interaction":"Ping","values":{},"at":12}`,
		`{"fed":"early","op":"advance","to":5}`)
	early.awaitOutput(`"at":5`) // before the other exists
	early.stdin.Close()

	script := writeTemp(t, "late.jsonl", strings.Join([]string{declaration,
		`{"fed":"late","op":"subscribe","interaction":"Ping","at":11}`,
		`{"fed":"late","op":"advance","to":20}`}, "\n"))
	assert.Equal(t, `{"fed":"late","at":12,"event":"receive","from":"early","interaction":"Ping","values":{}}
{"fed":"late","at":20,"event":"grant"}
`, sddm(t, "script --only late"+patient, script, "--nats", url).requireStatus(t, 0).stdout)
	early.wait().requireStatus(t, 0)
}

func TestServerThatCannotBeUsedIsNamedWithoutTheSecret(t *testing.T) {
	t.Parallel()
	certs, strangers := brokertest.NewCertificates(t), brokertest.NewCertificates(t)
	server := brokertest.Start(t, broker.Config{Token: "right-secret", TLSCert: certs.Cert, TLSKey: certs.Key})
	url := server.URL()
	attempt := func(token, authority string, flags ...string) ending {
		e := sddm(t, shortReplay+"--processes 2 --log-level debug", append(flags, "--nats", url, "--token", token, "--tlsca", authority)...)
		assert.NotContains(t, e.stdout+e.stderr, "-secret")
		return e
	}
	attempt("right-secret", certs.CA).requireStatus(t, 0)
	assert.Contains(t, attempt("wrong-secret", certs.CA).requireStatus(t, exitBadInput).stderr, url+" wants another token")
	assert.Contains(t, attempt("right-secret", strangers.CA).requireStatus(t, exitBadInput).stderr, url+" is not trusted")
	server.Close()
	assert.Contains(t, attempt("right-secret", certs.CA, "--nats-timeout=200ms").requireStatus(t, exitBadInput).stderr, "NATS server at "+url)
}
