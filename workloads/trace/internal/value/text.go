package value

import (
	"bytes"
	"strconv"
	"strings"
)

func IsLetter(c byte) bool { return (c|0x20)-'a' < 26 }

// Follows reports whether want stands at text[i:].
func Follows(text []byte, i int, want string) bool {
	return i+len(want) <= len(text) && string(text[i:i+len(want)]) == want
}

// Quote shows a piece of input in a message, briefly and without control characters.
func Quote(text []byte) string {
	const most = 60
	if len(text) > most {
		return strconv.Quote(string(bytes.ToValidUTF8(text[:most], nil))) + "..."
	}
	return strconv.Quote(string(text))
}

// Index returns the place of word among the words of list, or -1.
func Index(list, word string) int {
	if !strings.Contains(list, word) {
		return -1
	}
	place := 0
	for listed := range strings.SplitSeq(list, " ") {
		if listed == word {
			return place
		}
		place++
	}
	return -1
}

// Among reports whether text, in either case, is one of the words of list.
func Among(list string, text []byte) bool {
	for listed := range strings.SplitSeq(list, " ") {
		if len(listed) == len(text) && bytes.EqualFold(text, []byte(listed)) {
			return true
		}
	}
	return false
}
