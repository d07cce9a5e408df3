package scenario_test

import (
	"bytes"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"

	"github.com/sddm/sddm/internal/script/scenario"
)

const (
	header  = `{"federation":{"dimensions":{"y":[0,9],"x":[0,9]},"federates":{"b":{},"a":{"lookahead":2,"scope":true,"start":7}}}}`
	advance = `{"fed":"a","op":"advance","to":9}`
)

func parse(lines ...string) (*scenario.Script, error) {
	return scenario.Parse(strings.NewReader(strings.Join(lines, "\n")))
}

func samples(t testing.TB, pattern string) (contents [][]byte) {
	paths, err := filepath.Glob("../../../proofs/testdata/scenarios/" + pattern)
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	options, err := filepath.Glob("../../../proofs/testdata/scenarios/options/" + pattern)
	require.NoError(t, err)
	for _, path := range append(paths, options...) {
		content, err := os.ReadFile(path)
		require.NoError(t, err)
		contents = append(contents, content)
	}
	return contents
}

func TestParseKeepsOrderLinesAndExactNumbers(t *testing.T) {
	s, err := parse("", header, " ", `{"fed":"a","op":"next","to":4611686018427387903,"available":true}`,
		`{"fed":"b","op":"update-region","name":"r","extents":[{"x":[9,1]},{}],"after":-1.50e1}`)
	require.NoError(t, err)
	assert.Equal(t, &scenario.Script{
		Federation: scenario.Federation{
			Dimensions: []scenario.Dimension{{Name: "y", Hi: 9}, {Name: "x", Hi: 9}},
			Federates:  []scenario.Federate{{Name: "b"}, {Name: "a", Lookahead: 2, Scope: true, Start: 7}},
		},
		Calls: []scenario.Call{
			{Line: 4, Fed: "a", Op: scenario.Next, Stamp: scenario.At(scenario.MaxTime - 1), Available: true},
			{Line: 5, Fed: "b", Op: scenario.UpdateRegion, Stamp: scenario.After(-15), Region: "r",
				Extents: []scenario.Extent{{{Dimension: "x", Lo: 9, Hi: 1}}, nil}},
		},
	}, s)
}

func TestUnreadableCalls(t *testing.T) {
	for line, cause := range map[string]string{
		`{"fed":"a"`:                                         "one JSON object",
		advance + advance:                                    "one JSON object",
		`[1]`:                                                "want an object",
		`{"fed":"a"}`:                                        `missing key "op"`,
		`{"fed":"a","op":"jump"}`:                            `unknown op "jump"`,
		`{"fed":"a","op":"next"}`:                            `missing key "to" or "after"`,
		`{"fed":"a","fed":"b"}`:                              `"fed" is given twice`,
		`{"fed":"","op":"next"}`:                             "cannot be empty",
		`{"fed":"a","op":"next","To":1}`:                     `unknown key "To"`,
		`{"fed":"c","op":"next","to":1}`:                     `federate "c" is not declared`,
		`{"fed":"a","op":"next","to":1,"after":1}`:           "not both",
		`{"fed":"a","op":"next","to":1.5}`:                   "to: want a whole number",
		`{"fed":"a","op":"next","to":"1"}`:                   "to: want a whole number",
		`{"fed":"a","op":"next","to":null}`:                  "to: want a whole number",
		`{"fed":"a","op":"next","to":1e19}`:                  "fits in 64 bits",
		`{"fed":"a","op":"next","to":1e-999999}`:             "want a whole number",
		`{"fed":"a","op":"next","to":4611686018427387903.5}`: "want a whole number",
		`{"fed":"c","op":"join","start":1}`:                  `unknown key "start"`,
		`{"fed":"c","op":"join","lookahead":-1}`:             "negative",
		`{"fed":"a","op":"release","at":1}`:                  `missing key "object" or "region"`,
		`{"fed":"a","op":"unsubscribe","interaction":"I","every":2,"at":1}`:              `unknown key "every"`,
		`{"fed":"a","op":"retract","id":"m","at":1}`:                                     `unknown key "at"`,
		`{"fed":"a","op":"subscribe","class":"C","at":1}`:                                `missing key "attributes"`,
		`{"fed":"a","op":"subscribe","class":"C","interaction":"I","at":1}`:              "not both",
		`{"fed":"a","op":"update","object":"o","values":{"v":1},"at":1}`:                 "values: v: want a string",
		`{"fed":"a","op":"update-region","name":"r","extents":[{"x":[1]}],"at":1}`:       "item 1: x: want two numbers",
		`{"fed":"a","op":"update-region","name":"r","extents":[{"x":[1,1e999]}],"at":1}`: "want a finite number",
	} {
		_, err := parse(header, "", line)
		var syntax *scenario.SyntaxError
		require.ErrorAs(t, err, &syntax, line)
		assert.Equal(t, 3, syntax.Line, line)
		assert.ErrorContains(t, err, cause, line)
	}
}

func TestUnreadableDeclarations(t *testing.T) {
	const base = `"dimensions":{},"federates":{"a":{}},`
	for body, cause := range map[string]string{
		`"dimensions":{}`:                                                                   `missing key "federates"`,
		`"dimensions":{},"federates":{}`:                                                    "at least one federate",
		`"dimensions":{"x":[1,1]},"federates":{"a":{}}`:                                     "must be below",
		`"dimensions":{},"federates":{"a":{},"a":{}}`:                                       "given twice",
		`"dimensions":{},"federates":{"a":{"lookahead":-1}}`:                                "negative",
		`"dimensions":{},"federates":{"a":{"start":0}}`:                                     "start 0",
		`"version":2,"rooms":[]`:                                                            "version 2 is not supported",
		base + `"classes":{"A":{"retained":["v"]}}`:                                         `"A" retains "v"`,
		base + `"interactions":{"A":{"retained":[]}}`:                                       `unknown key "retained"`,
		base + `"class":{}`:                                                                 `unknown key "class"`,
		base + `"classes":{"A":{"parent":"Z"}}`:                                             `parent "Z" of "A" is not declared`,
		base + `"classes":{"A":{"parent":"A"}}`:                                             "cycle",
		base + `"interactions":{"C":{"parent":"A"},"A":{"parent":"B"},"B":{"parent":"A"}}`:  "cycle",
		base + `"classes":{"A":{"attributes":["v"]},"B":{"parent":"A","attributes":["v"]}}`: `"B" has "v" twice`,
	} {
		_, err := parse(`{"federation":{` + body + `}}`)
		assert.ErrorContains(t, err, "line 1: ", body)
		assert.ErrorContains(t, err, cause, body)
	}
	_, err := parse("", " ")
	assert.ErrorContains(t, err, "empty")
	_, err = parse(advance)
	assert.ErrorContains(t, err, "must begin with its declaration")
	_, err = parse(`{"version":1,"federation":{` + base + `"version":1}}`)
	assert.NoError(t, err)
}

func TestLeftOutDiffersFromEmpty(t *testing.T) {
	s, err := parse(header, `{"fed":"a","op":"send","interaction":"I","values":{},"at":1}`,
		`{"fed":"a","op":"send","interaction":"I","values":{},"recipients":[],"at":1}`,
		`{"fed":"a","op":"subscribe","interaction":"I","every":0,"where":"","at":1}`)
	require.NoError(t, err)
	s, err = parse(s.String())
	require.NoError(t, err)
	assert.Nil(t, s.Calls[0].Recipients)
	assert.Equal(t, []string{}, s.Calls[1].Recipients)
	assert.Equal(t, new(int64), s.Calls[2].Every)
	assert.Equal(t, new(string), s.Calls[2].Where)
}

func TestAnUndeclaredFederateBeginsWithAJoin(t *testing.T) {
	const open = `{"federation":{"dimensions":{},"federates":{},"open":true}}`
	s, err := parse(open, `{"fed":"a","op":"join","lookahead":2,"self":true}`, advance, `{"fed":"a","op":"join"}`)
	require.NoError(t, err)
	assert.Equal(t, []scenario.Federate{{Name: "a", Lookahead: 2, Self: true}}, s.Joiners())
	_, err = parse(open, advance)
	assert.ErrorContains(t, err, "first call must be a join")
}

func TestEncodingsAndLineEnds(t *testing.T) {
	lines := []string{header, "", `{"fed":"a","op":"retract","id":"é"}`, ""}
	want, err := parse(lines...)
	require.NoError(t, err)
	for _, end := range []string{"\n", "\r\n", "\r"} {
		for _, e := range []encoding.Encoding{
			unicode.UTF8BOM, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		} {
			content, err := e.NewEncoder().String(strings.Join(lines, end))
			require.NoError(t, err)
			got, err := parse(content)
			require.NoError(t, err)
			assert.Equal(t, want, got)
		}
	}
	got, err := parse(header, "", strings.ReplaceAll(lines[2], "é", "\xe9"))
	require.NoError(t, err)
	assert.Equal(t, want, got)
	_, err = parse(header, `{"fed":"a","op":"retract","id":"\\ud800\ud83d\uDE00"}`, `{"fed":"a","op":"retract","id":"\ud800"}`)
	assert.ErrorContains(t, err, `line 3: \ud800 is only half`)
	_, err = parse(header, advance+"\x00")
	assert.ErrorContains(t, err, "line 2: this is not a text file")
}

// stalled stands for a pipe whose writer has more to say, but not yet.
type stalled struct{ t *testing.T }

func (s stalled) Read([]byte) (int, error) {
	s.t.Error("read past the line that was asked for")
	return 0, io.EOF
}

func TestReaderDoesNotWaitForTheNextLine(t *testing.T) {
	r, err := scenario.NewReader(io.MultiReader(strings.NewReader(header+"\n"+advance+"\n"), stalled{t}))
	require.NoError(t, err)
	c, err := r.Next()
	require.NoError(t, err)
	assert.Equal(t, scenario.Call{Line: 2, Fed: "a", Op: scenario.Advance, Stamp: scenario.At(9)}, c)
}

func TestStampTime(t *testing.T) {
	assert.EqualValues(t, 3, scenario.After(3).Time(-1))
	assert.EqualValues(t, 4, scenario.After(-1).Time(5))
	assert.Equal(t, scenario.MaxTime, scenario.After(math.MaxInt64).Time(5))
	assert.Equal(t, scenario.MaxTime+1, scenario.At(scenario.MaxTime+1).Time(5))
}

func TestEventsPrintAsTheyWereRead(t *testing.T) {
	for _, content := range samples(t, "*.expected") {
		events, err := scenario.ReadEvents(bytes.NewReader(content))
		require.NoError(t, err)
		var printed bytes.Buffer
		require.NoError(t, scenario.WriteEvents(&printed, events))
		want, got := slices.Collect(strings.Lines(string(content))), slices.Collect(strings.Lines(printed.String()))
		require.Len(t, got, len(want))
		for i := range want {
			require.JSONEq(t, want[i], got[i])
		}
	}
}

func TestCompare(t *testing.T) {
	refusal := scenario.Event{Fed: "a", Kind: scenario.Error, Line: 2, Message: "no"}
	reworded := refusal
	reworded.Message = "never"
	assert.NoError(t, scenario.Compare([]scenario.Event{refusal}, []scenario.Event{reworded}))
	assert.ErrorContains(t, scenario.Compare([]scenario.Event{refusal}, nil), "got  no more events")
	assert.ErrorContains(t, scenario.Compare(nil, []scenario.Event{refusal}), "want no more events")
	for _, other := range []scenario.Event{
		{Fed: "a"}, {Kind: scenario.Grant}, {At: 1}, {Line: 1}, {From: "a"}, {Object: "o"}, {Interaction: "I"},
		{Values: map[string]string{"v": ""}}, {Attributes: []string{"v"}}, {Stamps: map[string]int64{"v": 0}}, {Regions: []string{}},
	} {
		assert.ErrorContains(t, scenario.Compare([]scenario.Event{refusal, {}}, []scenario.Event{refusal, other}), "event 2 differs")
	}
}

// Whatever can be read is read the same after being written.
func FuzzParse(f *testing.F) {
	for _, content := range samples(f, "*.jsonl") {
		lines := bytes.SplitAfter(content, []byte("\n"))
		f.Add(slices.Concat(lines[0], lines[len(lines)/2], lines[len(lines)/2+1])) // short seeds mutate much faster
	}
	f.Add([]byte("\xef\xbb\xbf" + header + "\r\n\r\n" + advance))
	f.Add([]byte(header + "\n" + `{"fed":"a","op":"send","interaction":"<\u2028\ufeff>","values":{},"regions":[],"at":1e3}`))
	f.Add([]byte("\xff\xfe{\x00"))
	f.Fuzz(func(t *testing.T, content []byte) {
		s, err := scenario.Parse(bytes.NewReader(content))
		if err != nil {
			require.ErrorAs(t, err, new(*scenario.SyntaxError))
			return
		}
		again, err := parse(s.String())
		require.NoError(t, err)
		s.Renumber()
		require.Equal(t, s, again)
	})
}
