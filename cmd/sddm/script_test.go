package main

import (
	"fmt"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const twoFederates = `{"federation":{"dimensions":{"x":[0,1]},"interactions":{"Ping":{}},"federates":{"a":{},"b":{}}}}`

// spawnPair returns two streaming federates that have met, and stand at time 0.
func spawnPair(t *testing.T) (a, b *process) {
	url := startServer(t)
	a, b = spawn(t, "script - --only a --metrics 127.0.0.1:0"+patient, "--nats", url), spawn(t, "script - --only b"+patient, "--nats", url)
	a.say(twoFederates, `{"fed":"a","op":"advance","to":0}`)
	b.say(twoFederates, `{"fed":"b","op":"advance","to":0}`)
	a.awaitOutput("grant")
	b.awaitOutput("grant")
	return a, b
}

func TestStreamAnswersEachCallBeforeTheNextIsWritten(t *testing.T) {
	t.Parallel()
	a, b := spawnPair(t)
	a.say(`{"fed":"a","op":"send","interaction":"Ping","values":{},"at":0}`)
	a.awaitOutput(`"event":"error".*"line":3`)
	a.say(`{"fed":"a","op":"send","interaction":"Ping","values":{},"at":4}`, `{"fed":"a","op":"advance","to":9}`)
	b.say(`{"fed":"b","op":"subscribe","interaction":"Ping","at":1}`, `{"fed":"b","op":"next","to":20}`)
	b.awaitOutput(`"at":4,"event":"receive".*\n.*"at":4,"event":"grant"`)

	b.stdin.Close()
	a.awaitOutput(`"at":9,"event":"grant"`)
	a.awaitMetric(`# TYPE sddm_time_ticks gauge\nsddm_time_ticks\{federate="a"\} 9\n`)
	a.stdin.Close()
	assert.Contains(t, a.wait().requireStatus(t, exitDiffers).stderr, "calls refused: 1")
	b.wait().requireStatus(t, 0)
}

func TestUnreadableLineInAStreamEndsAnIdlePeerToo(t *testing.T) {
	t.Parallel()
	a, b := spawnPair(t)
	a.say(`{"fed":"a","op":"fly"}`)
	assert.Contains(t, a.wait().requireStatus(t, exitBadInput).stderr, "standard input: line 3")
	assert.Contains(t, b.wait().requireStatus(t, exitFailed).stderr, "federate a was lost: line 3")
}

func TestScriptInWindows1252RunsWithAWarning(t *testing.T) {
	t.Parallel()
	e := sddm(t, "script", writeTemp(t, "old.jsonl", "{\"federation\":{\"dimensions\":{},\"federates\":{\"\xe9\":{}}}}\n{\"fed\":\"\xe9\",\"op\":\"advance\",\"to\":1}\n"))
	assert.Contains(t, e.requireStatus(t, 0).stdout, `"fed":"é"`)
	assert.Contains(t, e.stderr, "Windows-1252")
}

func TestAnExpressionPastItsLimitsGetsItsAnswer(t *testing.T) {
	t.Parallel()
	play := func(where string) ending {
		return sddm(t, "script", writeTemp(t, "s.jsonl", twoFederates+`
{"fed":"a","op":"send","interaction":"Ping","values":{},"at":1}
{"fed":"a","op":"send","interaction":"Ping","values":{},"at":2}
{"fed":"b","op":"subscribe","interaction":"Ping","at":0,"where":"`+where+`"}
{"fed":"b","op":"next","to":9}`))
	}
	for where, cause := range map[string]string{
		"time + 1": "must be a boolean", "time == 'noon'": "no matching overload", strings.Repeat("true && ", 600) + "true": "too long",
	} {
		assert.Regexp(t, `"line":4.*`+cause+`.*\n.*"at":9,"event":"grant"`, play(where).requireStatus(t, exitDiffers).stdout)
	}
	trillionSteps := strings.Repeat("[0,1,2,3,4,5,6,7,8,9].all(i, ", 12) + "true" + strings.Repeat(")", 12)
	assert.Regexp(t, `^.*"at":2,"event":"receive"`, play("time == 2 || "+trillionSteps).requireStatus(t, 0).stdout)
}

const (
	openHost = `{"federation":{"open":true,"dimensions":{"x":[0,1]},"interactions":{"Ping":{}},"federates":{"a":{}}}}`
	guest    = `{"fed":"g","op":"join"}
{"fed":"g","op":"send","interaction":"Ping","values":{},"after":3}
`
)

func TestALocalRunWaitsForItsJoiners(t *testing.T) {
	t.Parallel()
	const joined = `{"fed":"g","at":1,"event":"joined"}` + "\n"
	for _, declaration := range []string{openHost, strings.Replace(openHost, `"a":{}`, "", 1)} {
		assert.Equal(t, joined, sddm(t, "script --verify", writeTemp(t, "s.jsonl", declaration+"\n"+guest)).requireStatus(t, 0).stdout)
	}
	closed := sddm(t, "script --verify", writeTemp(t, "s.jsonl", twoFederates+"\n"+guest+`{"fed":"a","op":"advance","to":9}`))
	assert.Regexp(t, `(?s)"grant".*"line":2.*closed.*"line":3`, closed.requireStatus(t, exitDiffers).stdout)
	assert.Contains(t, closed.stderr, "calls refused: 2")
}

func TestJoinersComeToARunningProcessAndBadOnesHarmNothing(t *testing.T) {
	t.Parallel()
	url := startServer(t)
	a := spawn(t, "script - --only a"+patient, "--nats", url)
	a.say(openHost, `{"fed":"a","op":"subscribe","interaction":"Ping","at":0}`, `{"fed":"a","op":"advance","to":10}`)
	a.awaitOutput("grant")
	join := func(flags, script string) ending {
		return sddm(t, "script "+flags+patient, "--nats", url, writeTemp(t, "s.jsonl", script))
	}
	const bare = `{"federation":{"open":true,"dimensions":{"y":[0,1]},"interactions":{"Ping":{},"Pong":{}},"federates":{}}}` + "\n"
	assert.Contains(t, join("--only a", bare+`{"fed":"a","op":"join"}`).requireStatus(t, exitBadInput).stderr, `"a"`)
	assert.Contains(t, join("--only g", strings.Replace(bare, `"Ping":{}`, `"Ping":{"parent":"Pong"}`, 1)+guest).requireStatus(t, exitBadInput).stderr, "Ping")
	assert.Contains(t, join("--only a --verify", openHost+"\n"+guest).requireStatus(t, exitBadInput).stderr, `start time of "g"`)

	g := spawn(t, "script - --only g"+patient, "--nats", url)
	g.say(bare + guest)
	start, err := strconv.Atoi(strings.Trim(g.awaitOutput(`\d+,`), ","))
	require.NoError(t, err)
	assert.GreaterOrEqual(t, start, 10)
	g.stdin.Close()
	a.say(`{"fed":"a","op":"next","to":99}`)
	a.awaitOutput(fmt.Sprintf(`"at":%d,"event":"receive","from":"g"`, start+3))
	a.stdin.Close()
	a.wait().requireStatus(t, 0)
	g.wait().requireStatus(t, 0)
}

func TestARefusedJoinerCostsTheOthersInItsProcessNoEvent(t *testing.T) {
	t.Parallel()
	url := startServer(t)
	a := spawn(t, "script - --only a"+patient, "--nats", url)
	a.say(openHost, `{"fed":"a","op":"advance","to":10}`)
	a.awaitOutput("grant")
	e := sddm(t, "script --only a,g"+patient, "--nats", url, writeTemp(t, "s.jsonl", strings.Replace(openHost, `"a":{}`, "", 1)+`
{"fed":"a","op":"join"}
{"fed":"g","op":"join","observer":true}`))
	assert.Contains(t, e.requireStatus(t, exitBadInput).stderr, "the name is taken")
	assert.Equal(t, `{"fed":"g","at":10,"event":"joined"}`+"\n", e.stdout)
}

func TestAClosedFederationRefusesAJoinerAndGoesOn(t *testing.T) {
	t.Parallel()
	url := startServer(t)
	a := spawn(t, "script - --only a"+patient, "--nats", url)
	a.say(strings.Replace(openHost, `"open":true,`, "", 1), `{"fed":"a","op":"advance","to":1}`)
	a.awaitOutput("grant")
	refused := sddm(t, "script --only g"+patient, "--nats", url, writeTemp(t, "s.jsonl", openHost+"\n"+guest))
	assert.Regexp(t, "closed|not open", refused.requireStatus(t, exitBadInput).stderr)
	a.say(`{"fed":"a","op":"advance","to":2}`)
	a.stdin.Close()
	assert.Contains(t, a.wait().requireStatus(t, 0).stdout, `"at":2`)
}

func python(t *testing.T) string {
	path, err := exec.LookPath("python3")
	if err != nil {
		t.Skip("python3 is not installed")
	}
	return path
}

func TestPythonClientHasTheOptions(t *testing.T) {
	t.Parallel()
	spawnProgram(t, python(t), "-B", "../../examples/python/federate_test.py", "--nats", startServer(t), "--sddm", self(t)).wait().requireStatus(t, 0)
}

func TestPythonRadarFederatesWithAScript(t *testing.T) {
	t.Parallel()
	url := startServer(t)
	radar := spawnProgram(t, python(t), "-B", "../../examples/python/radar.py", "--nats", url, "--sddm", self(t))
	plane := spawn(t, "script ../../examples/python/airspace.jsonl --only plane --nats", url)
	// 70 is in the beam only because the radar has turned to 60.
	assert.Equal(t, "at 20: p1 is at 60\nat 30: p1 is at 70\n", radar.wait().requireStatus(t, 0).stdout)
	assert.Equal(t, `{"fed":"plane","at":21,"event":"receive","from":"radar","interaction":"Hail","values":{"text":"seen at 60"}}
{"fed":"plane","at":31,"event":"receive","from":"radar","interaction":"Hail","values":{"text":"seen at 70"}}
{"fed":"plane","at":100,"event":"grant"}
`, plane.wait().requireStatus(t, 0).stdout)
}
