package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func writing(text string, result error) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return errors.Join(err, result)
	}
}

func requireText(t *testing.T, want, path string) {
	t.Helper()
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	require.Equal(t, want, string(text))
}

func TestAFailureLeavesTheOldFileAndNothingElse(t *testing.T) {
	dir := t.TempDir()
	path, broken := filepath.Join(dir, "out.csv"), errors.New("broken")
	require.NoError(t, Write(path, writing("good", nil)))
	require.ErrorIs(t, Write(path, writing(strings.Repeat("half", 1<<16), broken)), broken)
	requireText(t, "good", path)
	entries, err := os.ReadDir(dir)
	require.NoError(t, err)
	require.Len(t, entries, 1)
}

func TestReplacingKeepsLinksAndPermissions(t *testing.T) {
	path, link := filepath.Join(t.TempDir(), "private"), filepath.Join(t.TempDir(), "link")
	require.NoError(t, os.WriteFile(path, []byte("old"), 0o600))
	if os.Symlink(path, link) != nil {
		t.Skip("no symbolic links here")
	}
	require.NoError(t, Write(link, writing("new", nil)))
	requireText(t, "new", path)
	info, err := os.Stat(path)
	require.NoError(t, err)
	require.Equal(t, os.FileMode(0o600), info.Mode().Perm())
}

func TestErrorsNameTheFileAskedFor(t *testing.T) {
	for _, path := range []string{filepath.Join(t.TempDir(), "missing", "out.csv"), t.TempDir()} {
		require.ErrorContains(t, Write(path, writing("text", nil)), "cannot write "+path+": ")
	}
}
