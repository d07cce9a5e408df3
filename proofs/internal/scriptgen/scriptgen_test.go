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

var optionRefusals = []string{
	"an observer cannot", "undeclared recipient", "released region", "released object", "every must", "every is for attributes", "does not compile", "not a boolean",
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
	for _, f := range s.Joiners() {
		joiners[f.Name] = true
	}
	refused, granted := map[int]bool{}, map[string]int64{}
	for _, e := range oracle.Run(s) {
		c[string(e.Kind)]++
		switch now, started := granted[e.Fed]; e.Kind {
		case scenario.Error:
			refused[e.Line] = true
			for _, cause := range slices.Concat(refusals, optionRefusals) {
				c.note(strings.Contains(e.Message, cause), cause)
			}
		case scenario.Grant, scenario.Joined:
			granted[e.Fed] = e.At
		default:
			c.note(started && e.At == now, "later round")
			c.note(e.At == scenario.MaxTime, "event at the end of time")
			c.note(e.From == e.Fed, "own event")
			c.note(len(e.Stamps) > 0, "retained value")
			c.note(len(e.Regions) > 1, "several matches")
			c.note(joiners[e.Fed], "event to a joiner")
			c.note(joiners[e.From], "event from a joiner")
		}
	}
	registered := map[[2]string]bool{}
	for _, call := range s.Calls {
		c["calls"]++
		c.note(!refused[call.Line] && call.Every != nil, "every")
		c.note(!refused[call.Line] && call.Where != nil, "where")
		c.note(!refused[call.Line] && call.Recipients != nil && len(call.Recipients) == 0, "no recipients")
		c.note(!refused[call.Line] && call.Op == scenario.Release && call.Region != "", "region released")
		if name := [2]string{call.Fed, call.Object}; !refused[call.Line] && call.Op == scenario.Register {
			c.note(registered[name], "name registered again")
			registered[name] = true
		}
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

func TestScriptsWithOptionsReachEachOfThem(t *testing.T) {
	const scripts = 300
	c := census{}
	for seed := range uint64(scripts) {
		c.add(scriptgen.WithOptions(seed))
	}
	t.Log(c)
	for _, what := range append([]string{
		"joined", "own event", "retained value", "several matches", "every", "where", "no recipients",
		"accepted release", "refused release", "region released", "name registered again",
	}, optionRefusals...) {
		assert.GreaterOrEqual(t, c[what], 5, what)
	}
	assert.Less(t, c["error"], c["calls"]/8, "most calls are legal")
	assert.Greater(t, c["reflect"]+c["receive"], 15*scripts, "many messages are delivered")
}

func TestScriptsSurvivePrinting(t *testing.T) {
	for seed := range 60 {
		for _, s := range []*scenario.Script{scriptgen.FromSeed(uint64(seed)), scriptgen.Scripts().Example(seed), scriptgen.WithOptions(uint64(seed))} {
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

func TestShrinkKeepsAJoinBeforeItsCalls(t *testing.T) {
	joinerHears := func(s *scenario.Script) bool {
		events := oracle.Run(s)
		starts := scenario.Starts(events)
		return slices.ContainsFunc(events, func(e scenario.Event) bool { return e.Kind == scenario.Receive && starts[e.Fed] > 0 })
	}
	shrunk := 0
	for seed := range uint64(30) {
		if s := scriptgen.WithOptions(seed); joinerHears(s) {
			small, err := scenario.Parse(strings.NewReader(scriptgen.Shrink(s, joinerHears).String()))
			require.NoError(t, err)
			assert.True(t, joinerHears(small))
			assert.LessOrEqual(t, len(small.Calls), 9, "%v", small)
			assert.Equal(t, scriptgen.WithOptions(seed), s, "the original is unchanged")
			shrunk++
		}
	}
	assert.Greater(t, shrunk, 2)
}

func BenchmarkFromSeed(b *testing.B) {
	for seed := uint64(0); b.Loop(); seed++ {
		scriptgen.FromSeed(seed)
	}
}
