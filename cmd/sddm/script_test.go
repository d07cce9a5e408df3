package main

import (
	"os/exec"
	"testing"

	"github.com/stretchr/testify/assert"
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

func TestPythonRadarFederatesWithAScript(t *testing.T) {
	t.Parallel()
	python, err := exec.LookPath("python3")
	if err != nil {
		t.Skip("python3 is not installed")
	}
	url := startServer(t)
	radar := spawnProgram(t, python, "-B", "../../examples/python/radar.py", "--nats", url, "--sddm", self(t))
	plane := spawn(t, "script ../../examples/python/airspace.jsonl --only plane --nats", url)
	// 70 is in the beam only because the radar has turned to 60.
	assert.Equal(t, "at 20: p1 is at 60\nat 30: p1 is at 70\n", radar.wait().requireStatus(t, 0).stdout)
	assert.Equal(t, `{"fed":"plane","at":21,"event":"receive","from":"radar","interaction":"Hail","values":{"text":"seen at 60"}}
{"fed":"plane","at":31,"event":"receive","from":"radar","interaction":"Hail","values":{"text":"seen at 70"}}
{"fed":"plane","at":100,"event":"grant"}
`, plane.wait().requireStatus(t, 0).stdout)
}
