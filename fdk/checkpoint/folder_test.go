package checkpoint

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"
)

func newFolder(t testing.TB) Place {
	place, err := Folder(filepath.Join(t.TempDir(), "new", "place"))
	require.NoError(t, err)
	return place
}

func TestFolderIsAPlace(t *testing.T) {
	place, ctx := newFolder(t), bounded(t)
	require.NoError(t, place.Create(ctx, "a", []byte("first")))
	assert.ErrorIs(t, place.Create(ctx, "a", []byte("second")), fs.ErrExist)
	data, err := place.Get(ctx, "a")
	require.NoError(t, err)
	assert.Equal(t, "first", string(data))
	names, err := place.List(ctx)
	require.NoError(t, err)
	assert.Equal(t, []string{"a"}, names)

	_, err = Folder(filepath.Join(place.String(), "a"))
	assert.ErrorContains(t, err, "cannot keep checkpoints in")

	require.NoError(t, place.Delete(ctx, "a"))
	require.NoError(t, place.Delete(ctx, "a"))
	_, err = place.Get(ctx, "a")
	assert.ErrorIs(t, err, fs.ErrNotExist)
}

// The files in testdata/v1 never change: every later release must open them.
func TestStoredSampleOfVersion1Resumes(t *testing.T) {
	place := newFolder(t)
	require.NoError(t, os.CopyFS(place.String(), os.DirFS("testdata/v1")))
	torn := filepath.Join(place.String(), commitName(40)+".unfinished-X")
	require.NoError(t, os.WriteFile(torn, []byte("SDDM"), 0o600))
	small.requireAt(t, place, 30)
	assert.NoFileExists(t, torn)
	require.NoError(t, small.run(t, place, 60))
	small.requireAt(t, place, 60)
}

// FuzzDecode gives the readers arbitrary bodies with a valid checksum.
func FuzzDecode(f *testing.F) {
	paths, err := filepath.Glob("testdata/v1/*")
	require.NoError(f, err)
	for _, path := range paths {
		data, err := os.ReadFile(path)
		require.NoError(f, err)
		f.Add(data[:len(data)-checksumBytes])
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		data := seal(slices.Clone(body))
		if b, err := decodeBundle(data); err == nil {
			again, err := decodeBundle(b.encode(nil))
			require.NoError(t, err)
			require.Equal(t, b, again)
		}
		if r, err := decodeRecord(data); err == nil {
			again, err := decodeRecord(r.encode())
			require.NoError(t, err)
			require.Equal(t, r, again)
		}
	})
}

// BenchmarkFolder times one checkpoint of 15 MB.
func BenchmarkFolder(b *testing.B) {
	for name, p := range map[string]plan{"8 in 1": {8, 1}, "8 in 8": {8, 8}, "1000 in 8": {1000, 8}} {
		b.Run(name, func(b *testing.B) {
			stores, at := p.resume(b, newFolder(b))
			roster, data := p.roster(), make([]byte, 15e6/p.federates)
			for b.Loop() {
				at++
				var group errgroup.Group
				for i, name := range roster {
					group.Go(func() error {
						return stores[i%len(stores)].Save(b.Context(), Part{Federate: name, At: at, Roster: roster, Data: data})
					})
				}
				require.NoError(b, group.Wait())
			}
		})
	}
}
