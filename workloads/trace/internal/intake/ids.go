package intake

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/sddm/sddm/workloads/trace/internal/value"
)

// A Key stands for an entity while loading. An id that is a small whole number, written plainly,
// is its own key and needs no look-up. Any other has the complement of its index in IDs.names.
type Key int32

const directKeys = 1 << 22

// IDs gives each id one key.
type IDs struct {
	names []string
	keys  map[string]Key
}

// DirectKey reads the digits at text[i:], and returns where they end, or -1 if they are not
// their own key.
func DirectKey(text []byte, i int) (Key, int) {
	v, end := value.ScanDigits(text, i, 0)
	if end == i || !IsDirect(v, end-i, text[i]) {
		return 0, -1
	}
	return Key(v), end
}

// IsDirect reports whether a number, written with so many digits of which lead is the first, is its own key.
func IsDirect(v uint64, digits int, lead byte) bool {
	return digits >= 1 && digits <= 7 && v < directKeys && (lead != '0' || digits == 1)
}

// Key returns the key of an id as the file has it.
func (t *IDs) Key(id []byte) (Key, error) {
	if k, end := DirectKey(id, 0); end == len(id) {
		return k, nil
	}
	if k, ok := t.keys[string(id)]; ok {
		return k, nil
	}
	if len(id) > maxIDBytes {
		return 0, fmt.Errorf("the id %s exceeds the limit of %d bytes", value.Quote(id), maxIDBytes)
	}
	if !norm.NFC.IsNormal(id) {
		return t.Key(norm.NFC.Bytes(id)) // macOS stores an accent apart from its letter
	}
	if bytes.Contains(id, []byte("\u00a0")) {
		return t.Key(bytes.ReplaceAll(id, []byte("\u00a0"), []byte(" "))) // the two spaces look alike
	}
	if len(t.names) == MaxEntities {
		return 0, tooManyEntities()
	}
	if t.keys == nil {
		t.keys = map[string]Key{}
	}
	name, k := string(id), ^Key(len(t.names))
	t.names, t.keys[name] = append(t.names, name), k
	return k, nil
}

func (t *IDs) Name(k Key) string {
	if k < 0 {
		return t.names[^k]
	}
	return strconv.Itoa(int(k))
}

// Named is the number of ids that are not their own keys.
func (t *IDs) Named() int { return len(t.names) }

// Sort puts keys, of which the direct ones already ascend, in the order of their ids.
func (t *IDs) Sort(keys []Key) {
	if len(t.names) == 0 {
		return
	}
	type named struct {
		id  string
		key Key
	}
	all := make([]named, len(keys))
	for i, k := range keys {
		all[i] = named{t.Name(k), k}
	}
	compare := OrderOf(t.names)
	slices.SortFunc(all, func(a, b named) int { return compare(a.id, b.id) })
	for i := range all {
		keys[i] = all[i].key
	}
}

// OrderOf returns the order of a set of ids: as numbers if all are whole numbers, else bytewise.
func OrderOf(ids []string) func(a, b string) int {
	if slices.ContainsFunc(ids, func(id string) bool { return !value.IsWhole(id) }) {
		return strings.Compare
	}
	return func(a, b string) int { return cmp.Or(CompareWhole(a, b), strings.Compare(a, b)) }
}

// CompareWhole orders whole numbers of any length.
func CompareWhole(a, b string) int {
	if (a[0] == '-') != (b[0] == '-') {
		return strings.Compare(a, b) // a minus sign precedes every digit
	}
	x, y := strings.TrimLeft(strings.TrimSuffix(a, ".0"), "-0"), strings.TrimLeft(strings.TrimSuffix(b, ".0"), "-0")
	if a[0] == '-' {
		x, y = y, x
	}
	return cmp.Or(len(x)-len(y), strings.Compare(x, y))
}
