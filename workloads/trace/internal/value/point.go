package value

import (
	"bytes"
	"unicode"
)

// A Point is a position that was written as one value. Its parts lie within that text.
type Point struct {
	Parts [3][]byte // the third may be nil
	Style PointStyle
}

// PointStyle tells what the spelling of a point shows of its parts.
type PointStyle int

const (
	// NoPoint is anything else.
	NoPoint PointStyle = iota
	// EmptyPoint is POINT EMPTY, [] or the like.
	EmptyPoint
	// Pair is "a,b" or "(a, b)", which by custom has the latitude first.
	Pair
	// List is "[x, y]" or R's "c(x, y)".
	List
	// WKT is "POINT (x y)".
	WKT
	// WKTDegrees is WKT with SRID=4326.
	WKTDegrees
)

// SplitPoint finds the parts of a point. It does not check that they are numbers.
func SplitPoint(text []byte) Point {
	style, measured := Pair, false
	if hasPrefixFold(text, "SRID=") {
		var system []byte
		if system, text, _ = bytes.Cut(text[len("SRID="):], []byte{';'}); string(system) == "4326" {
			style = WKTDegrees
		}
	}
	switch {
	case hasPrefixFold(text, "POINT"):
		open := bytes.IndexByte(text, '(')
		if open < 0 && bytes.HasSuffix(bytes.ToUpper(text), []byte("EMPTY")) {
			return Point{Style: EmptyPoint}
		} else if open < 0 {
			return Point{}
		}
		style, measured, text = max(style, WKT), Among("m", bytes.TrimSpace(text[len("POINT"):open])), text[open:]
	case hasPrefixFold(text, "c("):
		style, text = List, text[1:]
	case hasPrefixFold(text, "["):
		style = List
	}
	if last := len(text) - 1; last > 0 && (text[0] == '(' && text[last] == ')' || text[0] == '[' && text[last] == ']') {
		text = bytes.TrimSpace(text[1:last])
	} else if style != Pair {
		return Point{}
	}
	p := splitParts(text, style)
	if measured {
		p.Parts[2] = nil
	}
	return p
}

func splitParts(text []byte, style PointStyle) Point {
	if len(text) == 0 {
		return Point{Style: EmptyPoint}
	}
	separator := " "
	// With decimal commas, "1,5; 2,5" and "1,5, 2,5" have a stronger separator.
	for _, stronger := range [...]string{";", "|", ", ", ","} {
		if bytes.Contains(text, []byte(stronger)) && (style < WKT || stronger != ",") {
			separator = stronger
			break
		}
	}
	p, found := Point{Style: style}, 0
	for more := true; more && found <= 4; found++ {
		var part []byte
		if part, text, more = cutPart(text, separator); found < len(p.Parts) {
			p.Parts[found] = bytes.TrimSpace(part)
		}
	}
	// A fourth part is a measure or a time, where the spelling is that of a standard.
	if found < 2 || found > 4 || found == 4 && style == Pair {
		return Point{}
	}
	return p
}

// cutPart takes a separator of one space for any run of white space.
func cutPart(text []byte, separator string) (part, rest []byte, more bool) {
	if separator != " " {
		return bytes.Cut(text, []byte(separator))
	}
	end := bytes.IndexFunc(text, unicode.IsSpace)
	if end < 0 {
		return text, nil, false
	}
	rest = bytes.TrimSpace(text[end:])
	return text[:end], rest, len(rest) > 0
}

func hasPrefixFold(text []byte, prefix string) bool {
	return len(text) >= len(prefix) && bytes.EqualFold(text[:len(prefix)], []byte(prefix))
}
