package scriptgen_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/script/scenario"
	"github.com/sddm/sddm/proofs/internal/scriptgen"
	"github.com/sddm/sddm/proofs/oracle"
)

// refusals are the oracle's words for each cause.
var refusals = []string{
	"too early", "past the end of time", "is negative", "undeclared dimension", "bad range", "undeclared class",
	"undeclared member", "unknown object", "unknown region", "wrong kind", "reused object", "reused message",
	"unknown message", "already retracted", "too late to retract",
}

// census counts what happens in scripts.
type census map[string]int

func (c census) note(happened bool, what string) {
	if happened {
		c[what]++
	}
}

func (c census) add(s *scenario.Script) {
	c[fmt.Sprint(len(s.Federation.Federates), " federates")]++
	c[fmt.Sprint(len(s.Federation.Dimensions), " dimensions")]++
	joiners := map[string]bool{}
	for _, f := range s.Federation.Federates {
		joiners[f.Name] = f.Start > 0
	}
	refused, granted := map[int]bool{}, map[string]int64{}
	for _, e := range oracle.Run(s) {
		c[string(e.Kind)]++
		switch now, started := granted[e.Fed]; e.Kind {
		case scenario.Error:
			refused[e.Line] = true
			for _, cause := range refusals {
				c.note(strings.Contains(e.Message, cause), cause)
			}
		case scenario.Grant:
			granted[e.Fed] = e.At
		default:
			c.note(started && e.At == now, "later round")
			c.note(e.At == scenario.MaxTime, "event at the end of time")
			c.note(joiners[e.Fed], "event to a joiner")
			c.note(joiners[e.From], "event from a joiner")
		}
	}
	for _, call := range s.Calls {
		c["calls"]++
		c.note(!refused[call.Line], "accepted "+string(call.Op))
		c.note(refused[call.Line], "refused "+string(call.Op))
	}
}

func TestScriptsReachTheWholeContract(t *testing.T) {
	const scripts = 500
	c := census{}
	for seed := range uint64(scripts) {
		c.add(scriptgen.FromSeed(seed))
	}
	t.Log(c)
	wanted := slices.Concat(refusals, []string{
		"reflect", "receive", "enter", "leave", "grant",
		"later round", "event at the end of time", "event to a joiner", "event from a joiner",
	})
	for op := range strings.FieldsSeq(`update-region subscription-region subscribe unsubscribe register remove
		associate unassociate update send retract lookahead advance next`) {
		wanted = append(wanted, "accepted "+op, "refused "+op)
	}
	for n := 1; n <= 5; n++ {
		wanted = append(wanted, fmt.Sprint(n, " federates"), fmt.Sprint(n, " dimensions"))
	}
	for _, what := range wanted {
		assert.GreaterOrEqual(t, c[what], 5, what)
	}
	assert.Less(t, c["error"], c["calls"]/8, "most calls are legal")
	assert.Greater(t, c["reflect"]+c["receive"], 15*scripts, "many messages are delivered")
}

func TestScriptsSurvivePrinting(t *testing.T) {
	for seed := range 60 {
		for _, s := range []*scenario.Script{scriptgen.FromSeed(uint64(seed)), scriptgen.Scripts().Example(seed)} {
			read, err := scenario.Parse(strings.NewReader(s.String()))
			require.NoError(t, err, "seed %d", seed)
			require.NoError(t, scenario.Compare(oracle.Run(s), oracle.Run(read)), "seed %d", seed)
		}
	}
}

func TestSeedDecidesTheScript(t *testing.T) {
	assert.Equal(t, scriptgen.FromSeed(7), scriptgen.FromSeed(7))
	assert.NotEqual(t, scriptgen.FromSeed(7), scriptgen.FromSeed(8))
}

func TestShrinkFindsASmallWitness(t *testing.T) {
	reflects := func(s *scenario.Script) bool {
		return slices.ContainsFunc(oracle.Run(s), func(e scenario.Event) bool { return e.Kind == scenario.Reflect })
	}
	shrunk := 0
	for seed := range uint64(20) {
		s := scriptgen.FromSeed(seed)
		if !reflects(s) {
			continue
		}
		small, err := scenario.Parse(strings.NewReader(scriptgen.Shrink(s, reflects).String()))
		require.NoError(t, err)
		assert.True(t, reflects(small))
		assert.Len(t, small.Federation.Federates, 2)
		assert.LessOrEqual(t, len(small.Calls), 8, "%v", small)
		assert.Equal(t, scriptgen.FromSeed(seed), s, "the original is unchanged")
		shrunk++
	}
	assert.Greater(t, shrunk, 10)
}

func BenchmarkFromSeed(b *testing.B) {
	for seed := uint64(0); b.Loop(); seed++ {
		scriptgen.FromSeed(seed)
	}
}
