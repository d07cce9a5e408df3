package main

import (
	"errors"
	"go/format"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEachFaultStillAppliesExactlyOnce(t *testing.T) {
	names := map[string]bool{}
	for _, f := range faults {
		assert.NotContains(t, names, f.name)
		names[f.name] = true
		files, err := plant("../..", []fault{f})
		assert.NoError(t, err)
		for _, text := range files {
			_, err := format.Source([]byte(text))
			assert.NoError(t, err, f.name)
		}
	}
}

func TestAFaultIsACopyOfItsFunctionBehindASwitch(t *testing.T) {
	root := t.TempDir()
	path := filepath.Join(root, "a.go")
	require.NoError(t, os.WriteFile(path, []byte("package a\nvar n = 7\nfunc up() { n++ }\nfunc twice() int { return 2 * n }\n"), 0o600))

	files, err := plant(root, []fault{{"down", "a.go", "n++", "n--"}, {"thrice", "a.go", "2 *", "3 *"}})
	require.NoError(t, err)
	assert.Equal(t, "package a\nvar n = 7\n"+
		"func up() {\nif plantedFault == \"down\" { n-- \nreturn\n}\n n++ }\n"+
		"func twice() int {\nif plantedFault == \"thrice\" { return 3 * n }\n return 2 * n }\n", files[path])

	_, err = plant(root, []fault{{"eight", "a.go", "7", "8"}})
	assert.ErrorContains(t, err, "outside the body")
	_, err = plant(root, []fault{{"vague", "a.go", "func", ""}})
	assert.ErrorContains(t, err, "2 times")
}

func TestOnlyAFailingTestIsACatch(t *testing.T) {
	exit := errors.New("exit status 1")

	test, err := failedTest("--- FAIL: TestB (0.01s)\n    b_test.go:9: seed 12 fails\nFAIL\n", exit)
	require.NoError(t, err)
	assert.Equal(t, "TestB seed 12", test)

	_, err = failedTest("panic: test timed out after 10m0s\n", exit)
	assert.ErrorContains(t, err, "timed out")
}
