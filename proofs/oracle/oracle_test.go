package oracle_test

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/script/scenario"
	"github.com/sddm/sddm/proofs/oracle"
)

func read[T any](t *testing.T, path string, parse func(io.Reader) (T, error)) T {
	file, err := os.Open(path)
	require.NoError(t, err)
	defer file.Close()
	v, err := parse(file)
	require.NoError(t, err)
	return v
}

func TestScenariosGiveTheirExpectedEvents(t *testing.T) {
	paths, err := filepath.Glob("../testdata/scenarios/*.jsonl")
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	options, err := filepath.Glob("../testdata/scenarios/options/*.jsonl")
	require.NoError(t, err)
	require.NotEmpty(t, options)
	for _, path := range append(paths, options...) {
		t.Run(strings.TrimPrefix(path, "../testdata/scenarios/"), func(t *testing.T) {
			want := read(t, strings.TrimSuffix(path, ".jsonl")+".expected", scenario.ReadEvents)
			assert.NoError(t, scenario.Compare(want, oracle.Run(read(t, path, scenario.Parse))))
		})
	}
}

// outline runs calls such as `a advance "to":5`, and gives each event as its federate, kind, and time or line.
func outline(t *testing.T, federates string, calls ...string) string {
	text := `{"federation":{"dimensions":{"x":[0,9]},"classes":{"C":{"attributes":["v"]}},"interactions":{"I":{}},"federates":{` + federates + "}}}\n"
	for _, c := range calls {
		parts := strings.SplitN(strings.ReplaceAll(c, "END", fmt.Sprint(scenario.MaxTime)), " ", 3)
		text += fmt.Sprintf(`{"fed":%q,"op":%q,%s}`+"\n", parts[0], parts[1], parts[2])
	}
	s, err := scenario.Parse(strings.NewReader(text))
	require.NoError(t, err)
	var events []string
	for _, e := range oracle.Run(s) {
		events = append(events, fmt.Sprint(e.Fed, " ", e.Kind, " ", e.At+int64(e.Line)))
	}
	return strings.ReplaceAll(strings.Join(events, ", "), fmt.Sprint(scenario.MaxTime), "END")
}

func TestLateJoinerBeginsAfterAPlainGrant(t *testing.T) {
	assert.Equal(t, "a error 2, a error 4, a receive 11, a grant 11", outline(t, `"a":{"start":10,"lookahead":5},"b":{}`,
		`a subscribe "interaction":"I","at":10`,
		`a subscribe "interaction":"I","after":1`,
		`a send "interaction":"I","values":{},"at":14`,
		`a send "interaction":"I","values":{},"at":15`,
		`a next "to":99`,
		`b send "interaction":"I","values":{},"at":10`,
		`b send "interaction":"I","values":{},"at":11`))
}

func TestTheEndOfTime(t *testing.T) {
	assert.Equal(t, "a error 4, a error 5, b enter 0, b reflect END, b grant END, b error 8", outline(t, `"a":{},"b":{"scope":true}`,
		`a register "object":"o","class":"C","at":0`,
		`a update "object":"o","values":{"v":""},"after":9223372036854775807`,
		`a update "object":"o","values":{"v":""},"at":4611686018427387905`,
		`a advance "after":-1`,
		`b subscribe "class":"C","attributes":["v"],"at":0`,
		`b advance "to":END`,
		`b subscribe "interaction":"I","after":1`))
}

func TestRefusedCallUsesUpNothing(t *testing.T) {
	assert.Equal(t, "a error 2, a error 4, a error 6", outline(t, `"a":{}`,
		`a update-region "name":"r","extents":[{"x":[2,1]}],"at":0`,
		`a subscription-region "name":"r","extents":[],"at":0`,
		`a register "object":"o","class":"C","at":-1`,
		`a register "object":"o","class":"C","at":0`,
		`a send "interaction":"I","values":{},"regions":["r"],"id":"m","at":0`,
		`a send "interaction":"I","values":{},"id":"m","at":0`))
}

func TestAReleasedRegionIsEmptyForGood(t *testing.T) {
	assert.Equal(t, "a error 6, a error 7, a error 8, a receive 4, a grant 20", outline(t, `"a":{},"b":{}`,
		`a subscription-region "name":"r","extents":[{}],"at":0`,
		`a subscription-region "name":"r","extents":[{}],"at":7`,
		`a subscribe "interaction":"I","region":"r","at":0`,
		`a release "region":"r","at":5`,
		`a release "region":"r","at":3`,
		`a subscription-region "name":"r","extents":[],"at":1`,
		`a subscribe "interaction":"I","region":"r","at":1`,
		`a unsubscribe "interaction":"I","region":"r","at":9`,
		`a advance "to":20`,
		`b send "interaction":"I","values":{},"at":4`,
		`b send "interaction":"I","values":{},"at":5`,
		`b send "interaction":"I","values":{},"at":8`))
}

func TestTheLastReleaseOfANameFreesIt(t *testing.T) {
	assert.Equal(t, "a error 6", outline(t, `"a":{}`,
		`a register "object":"o","class":"C","at":0`,
		`a release "object":"o","at":9`,
		`a register "object":"o","class":"C","at":9`,
		`a release "object":"o","at":3`,
		`a register "object":"o","class":"C","at":2`,
		`a register "object":"o","class":"C","at":3`))
}

func TestAClosedFederationRefusesAJoiner(t *testing.T) {
	assert.Equal(t, "a error 2, a grant 1, b error 3, b error 4", outline(t, `"a":{}`,
		`a join "scope":true`, `b join "scope":true`, `b advance "to":1`, `a advance "to":1`))
}

func TestAJoinerIsAsIfDeclaredWithItsStart(t *testing.T) {
	s, err := scenario.Parse(strings.NewReader(`{"federation":{"dimensions":{},"federates":{"a":{}},"open":true}}
		{"fed":"b","op":"join"}
		{"fed":"b","op":"advance","after":2}`))
	require.NoError(t, err)
	want := []scenario.Event{{Fed: "b", Kind: scenario.Joined, At: 7}, {Fed: "b", Kind: scenario.Grant, At: 9}}
	assert.Equal(t, want, oracle.RunJoined(s, map[string]int64{"b": 7}))
	assert.Equal(t, map[string]int64{"b": 1}, scenario.Starts(oracle.Run(s)))
}

func TestAnExpressionHasLimits(t *testing.T) {
	subscribe := func(where string) string {
		return fmt.Sprintf(`a subscribe "interaction":"I","where":%q,"at":0`, where)
	}
	loops := func(n int) string {
		return strings.Repeat("[0,1,2,3,4,5,6,7,8,9].all(i,", n) + "true" + strings.Repeat(")", n)
	}
	for where, want := range map[string]string{
		loops(3):                           "a receive 1, a grant 1",
		loops(12):                          "a grant 9",
		"true" + strings.Repeat(" ", 4093): "a error 2, a grant 9",
		strings.Repeat("(", 40) + "true" + strings.Repeat(")", 40): "a error 2, a grant 9",
	} {
		assert.Equal(t, want, outline(t, `"a":{},"b":{}`, subscribe(where), `a next "to":9`, `b send "interaction":"I","values":{},"at":1`))
	}
}

func TestTheManualsExample(t *testing.T) {
	blocks := strings.Split(string(read(t, "../../docs/scripts.md", io.ReadAll)), "```")
	require.Greater(t, len(blocks), 4)
	s, err := scenario.Parse(strings.NewReader(strings.TrimPrefix(blocks[1], "json")))
	require.NoError(t, err)
	want, err := scenario.ReadEvents(strings.NewReader(strings.TrimPrefix(blocks[3], "json")))
	require.NoError(t, err)
	assert.NoError(t, scenario.Compare(want, oracle.Run(s)))
}
