package checkpoint

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"regexp"
	"slices"
	"strconv"
)

type blobKind int

// A commit comes first, so that a cut is deleted starting with what makes it a checkpoint.
const (
	commitBlob blobKind = iota
	partsBlob
	lastPartsBlob
	unfinishedBlob
)

// A blob is what its name says of it.
type blob struct {
	name  string
	kind  blobKind
	at    int64
	count int // of its parts
}

var blobName = regexp.MustCompile(`^(cut|last)-(\d{19})\.(?:commit|(\d{1,9})-[A-Z2-7]+\.parts)(\.unfinished.*)?$`)

func commitName(at int64) string { return fmt.Sprintf("cut-%019d.commit", at) }

// name is new each time, so no blob of another process or an earlier run is ever in the way.
func (b *bundle) name() string {
	prefix := "cut"
	if b.last {
		prefix = "last"
	}
	return fmt.Sprintf("%s-%019d.%d-%s.parts", prefix, b.at, len(b.parts), rand.Text()[:16])
}

func parseName(name string) (b blob, ours bool) {
	m := blobName.FindStringSubmatch(name)
	if m == nil {
		return blob{}, false
	}
	at, err := strconv.ParseInt(m[2], 10, 64)
	b = blob{name: name, at: at}
	b.count, _ = strconv.Atoi(m[3])
	switch {
	case m[4] != "":
		b.kind = unfinishedBlob
	case m[3] == "":
		return b, err == nil && name == commitName(at)
	case m[1] == "cut":
		b.kind = partsBlob
	default:
		b.kind = lastPartsBlob
	}
	return b, err == nil
}

// list returns the store's blobs by kind, and within each the latest first.
func (s *Store) list(ctx context.Context) ([]blob, error) {
	names, err := s.place.List(ctx)
	var blobs []blob
	for _, name := range names {
		if b, ours := parseName(name); ours {
			blobs = append(blobs, b)
		}
	}
	slices.SortFunc(blobs, func(a, b blob) int {
		return cmp.Or(cmp.Compare(a.kind, b.kind), cmp.Compare(b.at, a.at), cmp.Compare(a.name, b.name))
	})
	return blobs, err
}

func commitsOf(blobs []blob) []blob {
	count := 0
	for count < len(blobs) && blobs[count].kind == commitBlob {
		count++
	}
	return blobs[:count]
}
