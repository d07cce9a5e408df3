package celfilter_test

import (
	"bytes"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/fdk/celfilter"
)

var message = &fdk.Candidate{At: 12, From: "red", Class: "Tank", Object: "t1", Values: []fdk.Value{
	fdk.Text("ammo", "20"), fdk.Floats("pos", 1.5, -3), {Name: "big", Data: bytes.Repeat([]byte("a"), 1<<20)}, {Name: "kb", Data: make([]byte, 1024)},
}}

func judge(t *testing.T, expression string) (bool, error) {
	t.Helper()
	takes, err := celfilter.Compile(expression)
	require.NoError(t, err, expression)
	return takes(message)
}

var truths = []string{
	`time == 12 && from == 'red' && class == 'Tank' && object.endsWith('1')`,
	`floats(values.pos) == [1.5, -3.0] && floats(values['pos'])[1] < 0.0`,
	`'ammo' in values && !has(values.fuel) && int(string(values.ammo)) in [10, 20]`,
	`values.map(name, name) == ['ammo', 'big', 'kb', 'pos']`,
	`{'b': 1, 'a': 2, 'c': 3}.filter(k, k != 'c') == ['a', 'b']`,
	`{2: 0, 'x': 0, 1: 0, true: 0}.map(k, k) == [true, 1, 2, 'x']`,
	`floats(values.kb).all(x, x == 0.0) && floats(values.kb).map(x, x + 1.0).size() == 128`,
	`values.exists_one(name, size(values[name]) > 2000) && string(values.big).startsWith('aa')`,
	`object.matches('^t[0-9]+$') && !matches(from, 'blue')`,
	`(time > 5 ? values : {'ammo': b''}).ammo == b'20'`,
	`values.fuel == b'' || true`,
}

func TestExpressionsSeeTheMessage(t *testing.T) {
	for _, expression := range truths {
		taken, err := judge(t, expression)
		assert.NoError(t, err, expression)
		assert.True(t, taken, expression)
		taken, err = judge(t, "!("+expression+")")
		assert.NoError(t, err, expression)
		assert.False(t, taken, expression)
	}
}

func TestAFailureTakesNothing(t *testing.T) {
	for expression, cause := range map[string]string{
		`values.fuel == b''`:               "no such key",
		`floats(values.ammo) == []`:        "2 bytes",
		`floats(values.pos)[2] > 0.0`:      "out of bounds",
		`1 / (time - 12) == 0`:             "division by zero",
		`dyn(time).matches('1')`:           "no such overload",
		`floats(dyn(time)) == []`:          "no such overload",
		`([true] + dyn([1]))[1]`:           "no boolean",
		`string(values.pos).matches('.?')`: "UTF-8",
		`floats(values.fuel).all(x, true)`: "no such key",
	} {
		taken, err := judge(t, expression)
		assert.ErrorContains(t, err, cause, expression)
		assert.False(t, taken, expression)
	}
}

func TestRefusals(t *testing.T) {
	for expression, cause := range map[string]string{
		``:                          "does not compile",
		`time >`:                    "does not compile at 1:7",
		`colour == 'red'`:           "undeclared reference to 'colour'",
		`values.pos == 'red'`:       "no matching overload",
		`time + 1`:                  "must be a boolean, and is of type int",
		`dyn(true)`:                 "must be a boolean",
		`from.matches(object)`:      "string literal",
		`from.matches('(')`:         "missing closing )",
		`from.matches('(a?){900}')`: "steps",
		`timestamp(time).getHours('Europe/Oslo') > 1`:                 "time zone",
		`google.protobuf.BoolValue{value: true} == true`:              "protocol buffer",
		"true" + strings.Repeat(" ", 4093):                            "too long: 4097 bytes",
		strings.Repeat("(", 40) + "true" + strings.Repeat(")", 40):    "recursion",
		strings.Repeat("[", 4000):                                     "recursion",
		strings.Repeat("from.matches('0123456789') || ", 26) + "true": "260 bytes",
		"[1]" + strings.Repeat(".map(a, {a: a})", 25) + " == []":      "keys of a map",
		"[1]" + strings.Repeat(".map(a, [[[[a]]]])", 25) + " == []":   "nested",
	} {
		_, err := celfilter.Compile(expression)
		assert.ErrorContains(t, err, cause, expression)
	}
}

// Without a limit, most of these would run for hours or use up all memory.
var costly = map[string]string{
	"nested loops":    strings.Repeat(`[0,1,2,3,4,5,6,7,8,9].all(i, `, 12) + "true" + strings.Repeat(")", 12),
	"absorbed":        `floats(values.big).all(x, x > 0.0) || true`,
	"loop on a value": `floats(values.kb).all(x, floats(values.kb).all(y, floats(values.kb).all(z, x == y + z)))`,
	"failing steps":   `floats(values.kb).all(x, floats(values.kb).all(y, floats(values.kb).all(z, values.fuel == b'')))`,
	"string growth":   `[from]` + strings.Repeat(`.map(s, s+s+s+s+s+s+s+s)`, 14) + ` == []`,
	"list growth":     `[[0]]` + strings.Repeat(`.map(l, l+l+l+l+l+l+l+l)`, 13) + `.all(l, 1 in l)`,
	"shared items":    `[0]` + strings.Repeat(`.map(l, [`+strings.Repeat("l,", 99)+`l])`, 6) + `.all(l, l == l)`,
	"pattern":         `string(values.big).matches('(a?){200}b')`,
	"conversions":     `floats(values.kb).all(x, size(string(values.big)) > 0)`,
	"lookups":         `[string(values.big)].all(s, floats(values.kb).all(x, !(s in values)))`,
}

func TestCostIsLimited(t *testing.T) {
	for name, expression := range costly {
		taken, err := judge(t, expression)
		assert.ErrorIs(t, err, celfilter.ErrTooCostly, name)
		assert.False(t, taken, name)
	}
}

func TestOnePredicateServesManyGoroutines(t *testing.T) {
	takes, err := celfilter.Compile(`floats(values.kb).all(x, x < 1.0) && time % 2 == 0`)
	require.NoError(t, err)
	var group sync.WaitGroup
	for at := range fdk.Time(8) {
		group.Go(func() {
			for range 200 { // which together cost more than one message may
				taken, err := takes(&fdk.Candidate{At: at, Values: message.Values})
				assert.NoError(t, err)
				assert.Equal(t, at%2 == 0, taken)
			}
		})
	}
	group.Wait()
}

func FuzzCompile(f *testing.F) {
	for _, expression := range truths {
		f.Add(expression)
	}
	f.Fuzz(func(t *testing.T, expression string) {
		takes, err := celfilter.Compile(expression)
		if err != nil {
			return
		}
		first, firstErr := takes(message)
		second, secondErr := takes(message)
		require.Equal(t, first, second)
		require.Equal(t, firstErr == nil, secondErr == nil)
		if firstErr != nil {
			require.NotContains(t, firstErr.Error(), "internal error", "CEL recovered a panic")
		}
	})
}

func BenchmarkPredicate(b *testing.B) {
	run := func(name, expression string) {
		b.Run(name, func(b *testing.B) {
			takes, err := celfilter.Compile(expression)
			require.NoError(b, err)
			for b.Loop() {
				_, _ = takes(message)
			}
		})
	}
	run("ordinary", `floats(values.pos)[0] > 1.0`)
	for name, expression := range costly {
		run(name, expression)
	}
}
