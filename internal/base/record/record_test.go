package record

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestARecordOnlyGrows(t *testing.T) {
	path := filepath.Join(t.TempDir(), "record.txt")
	t.Setenv("SDDM_RECORD", "1")
	require.NoError(t, Check(path, []string{"b", "a"}))
	require.ErrorContains(t, Check(path, []string{"a", "c"}), "incompatible", "not even when recording")

	t.Setenv("SDDM_RECORD", "")
	require.NoError(t, Check(path, []string{"a", "b"}))
	require.ErrorContains(t, Check(path, []string{"a", "b", "c"}), "not yet in")
}
