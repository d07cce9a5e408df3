package trace

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// A key stands for an entity while loading. An id that is a small whole number, written plainly,
// is its own key and needs no look-up. Any other has the complement of its index in idTable.names.
type key int32

const directKeys = 1 << 22

type idTable struct {
	names []string
	keys  map[string]key
}

// directKey reads the digits at text[i:], and returns where they end, or -1 if they are not
// their own key.
func directKey(text []byte, i int) (key, int) {
	v, end := scanDigits(text, i, 0)
	if end == i || end-i > 7 || v >= directKeys || text[i] == '0' && end-i > 1 {
		return 0, -1
	}
	return key(v), end
}

func (t *idTable) key(id []byte) (key, error) {
	if k, end := directKey(id, 0); end == len(id) {
		return k, nil
	}
	if k, ok := t.keys[string(id)]; ok {
		return k, nil
	}
	if len(id) > maxIDBytes {
		return 0, fmt.Errorf("the id %s exceeds the limit of %d bytes", quote(id), maxIDBytes)
	}
	if !norm.NFC.IsNormal(id) {
		return t.key(norm.NFC.Bytes(id)) // macOS stores an accent apart from its letter
	}
	if bytes.Contains(id, []byte("\u00a0")) {
		return t.key(bytes.ReplaceAll(id, []byte("\u00a0"), []byte(" "))) // the two spaces look alike
	}
	if len(t.names) == maxEntities {
		return 0, errEntities
	}
	if t.keys == nil {
		t.keys = map[string]key{}
	}
	name, k := string(id), ^key(len(t.names))
	t.names, t.keys[name] = append(t.names, name), k
	return k, nil
}

func (t *idTable) name(k key) string {
	if k < 0 {
		return t.names[^k]
	}
	return strconv.Itoa(int(k))
}

// sort puts keys, of which the direct ones already ascend, in the order of their ids.
func (t *idTable) sort(keys []key) {
	if len(t.names) == 0 {
		return
	}
	type named struct {
		id  string
		key key
	}
	all := make([]named, len(keys))
	for i, k := range keys {
		all[i] = named{t.name(k), k}
	}
	compare := orderOf(t.names)
	slices.SortFunc(all, func(a, b named) int { return compare(a.id, b.id) })
	for i := range all {
		keys[i] = all[i].key
	}
}

// orderOf returns the order of a set of ids: as numbers if all are whole numbers, else bytewise.
func orderOf(ids []string) func(a, b string) int {
	if slices.ContainsFunc(ids, func(id string) bool { return !isWhole(id) }) {
		return strings.Compare
	}
	return func(a, b string) int { return cmp.Or(compareWhole(a, b), strings.Compare(a, b)) }
}

// isWhole allows the "12.0" that a data frame makes of 12.
func isWhole(id string) bool {
	digits := strings.TrimSuffix(strings.TrimPrefix(id, "-"), ".0")
	return digits != "" && !strings.ContainsFunc(digits, func(c rune) bool { return c < '0' || c > '9' })
}

// compareWhole orders whole numbers of any length.
func compareWhole(a, b string) int {
	if (a[0] == '-') != (b[0] == '-') {
		return strings.Compare(a, b) // a minus sign precedes every digit
	}
	x, y := strings.TrimLeft(strings.TrimSuffix(a, ".0"), "-0"), strings.TrimLeft(strings.TrimSuffix(b, ".0"), "-0")
	if a[0] == '-' {
		x, y = y, x
	}
	return cmp.Or(len(x)-len(y), strings.Compare(x, y))
}

// warnOfMangledIDs points out what a spreadsheet or a data frame may have done to whole numbers.
func warnOfMangledIDs(tracks []Track, n *notes) {
	if !slices.ContainsFunc(tracks, func(t Track) bool { return !isWhole(t.ID) || !strings.HasSuffix(t.ID, ".0") }) {
		n.warn("ids are text, so %q and the others keep their \".0\"", tracks[0].ID)
	}
	for i := 1; i < len(tracks); i++ {
		if a, b := tracks[i-1].ID, tracks[i].ID; isWhole(a) && isWhole(b) && compareWhole(a, b) == 0 {
			n.warn("ids are text, so %q and %q are different entities", a, b)
			return
		}
	}
}
