package table

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/sddm/sddm/workloads/trace/internal/value"
)

// Outer starts the name of a column whose value belongs to something around the record.
const Outer = "../"

// A heading is a column's name, taken apart: "Pos_X (km)" has the words pos and x, and the unit km.
type heading struct {
	text   string
	words  []string
	name   string // the words joined
	unit   string
	vague  bool // a remark in brackets may be a unit, but is none that is known
	dotted bool // the name is a path, such as vehicle.position.latitude
	outer  bool
}

func newHeading(text string) heading {
	h := heading{text: text}
	name, remark := text, ""
	name, h.outer = strings.CutPrefix(name, Outer)
	if i := strings.IndexAny(name, "(["); i > 0 {
		name, remark = name[:i], name[i:]
	}
	h.words, h.dotted = wordsOf(name), strings.ContainsAny(name, ".:")
	if last := len(h.words) - 1; last > 0 && isUnit(h.words[last]) {
		h.words, h.unit = h.words[:last], h.words[last]
	}
	h.name = strings.Join(h.words, "")
	h.takeUnit(remark)
	return h
}

// takeUnit looks for a unit in a remark such as "(ms since midnight)".
func (h *heading) takeUnit(remark string) {
	words := wordsOf(remark)
	if i := slices.IndexFunc(words, isUnit); i == 0 || i > 0 && !value.IsWhole(words[i-1]) {
		h.unit = words[i]
	} else if h.unit == "" {
		h.vague = len(words) > 0 // such as "(NM)" or "(1/10 s)"
	}
}

// has reports whether one of the heading's words is in a list.
func (h heading) has(list string) bool {
	return slices.ContainsFunc(h.words, func(word string) bool { return value.Index(list, word) >= 0 })
}

// tail returns the name without its first words.
func (h heading) tail(without int) string { return strings.Join(h.words[without:], "") }

// endsIn reports whether the name, or the name without some first words, is in a list.
func (h heading) endsIn(list string) bool {
	for without := range h.words {
		if value.Index(list, h.tail(without)) >= 0 {
			return true
		}
	}
	return false
}

// wordsOf splits at punctuation and at the humps of camelCase, and lowers the case. No name has
// more words than it keeps.
func wordsOf(text string) []string {
	const mostWords = 16
	var spaced strings.Builder
	previous := ' '
	for _, c := range text {
		if !unicode.IsLetter(c) && !unicode.IsDigit(c) {
			c = ' '
		} else if unicode.IsUpper(c) && unicode.IsLower(previous) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(unicode.ToLower(c))
		previous = c
	}
	words := strings.Fields(spaced.String())
	return words[:min(len(words), mostWords)]
}

func isUnit(word string) bool {
	return value.MetresIn(word) != 0 || value.DegreesIn(word) != 0 || value.DurationOf(word) != 0 || word == "utc" || word == "gmt"
}

// find returns the column with an exact name, a number, a name however spelt, or the end of a path.
func find(headings []heading, name string) int {
	if i := slices.IndexFunc(headings, func(h heading) bool { return h.text == name }); i >= 0 {
		return i
	}
	if n, err := strconv.Atoi(name); err == nil && n >= 1 && n <= len(headings) {
		return n - 1
	}
	loose := newHeading(name)
	if loose.name == "" {
		return absent
	}
	i := slices.IndexFunc(headings, func(h heading) bool {
		return h.name == loose.name && (loose.unit == "" || h.unit == loose.unit) && h.outer == loose.outer
	})
	if i >= 0 {
		return i
	}
	return slices.IndexFunc(headings, func(h heading) bool {
		return strings.HasSuffix(h.text, "."+name) || h.outer && h.name == loose.name
	})
}
