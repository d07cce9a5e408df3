package main

import (
	"errors"
	"go/parser"
	"go/token"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEachFaultStillAppliesExactlyOnce(t *testing.T) {
	for _, f := range faults {
		t.Run(f.name, func(t *testing.T) {
			text, err := f.apply("../..")
			require.NoError(t, err)
			_, err = parser.ParseFile(token.NewFileSet(), f.file, text, parser.SkipObjectResolution)
			require.NoError(t, err)
		})
	}
}

func TestOnlyAFailingTestIsACatch(t *testing.T) {
	exit := errors.New("exit status 1")

	test, err := failedTest([]byte(`{"Action":"pass","Test":"TestA"}
{"Action":"fail","Test":"TestB"}
{"Action":"fail"}`), exit)
	require.NoError(t, err)
	assert.Equal(t, "TestB", test)

	_, err = failedTest([]byte(`{"Action":"build-output","Output":"declared and not used: x\n"}
{"Action":"build-fail"}
{"Action":"fail"}`), exit)
	assert.ErrorContains(t, err, "declared and not used")
}
