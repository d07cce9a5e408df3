package trace

import (
	"bytes"
	"errors"
	"fmt"
	"time"
)

// scanPlainRecord is the fast path, for a line at text[i:] just like "7 1.5 (10.25, -3, 0)". It
// returns where the next line starts, or 0 if parseLine must do the work.
func scanPlainRecord(text []byte, i int, b *batch) int {
	k, i := directKey(text, i)
	if i < 0 || !follows(text, i, " ") {
		return 0
	}
	start := i + 1
	at, i := scanDigits(text, start, 0)
	if i == start || i-start > maxWholeDigits {
		return 0
	}
	decimals := 0
	if follows(text, i, ".") {
		start = i + 1
		at, i = scanDigits(text, start, at)
		decimals = i - start
	}
	if decimals > 6 || !follows(text, i, " (") {
		return 0
	}
	f := Fix{At: int64(at) * int64(powersOfTen[6-decimals])}
	if f.X, i = scanShort(text, i+2); i < 0 || !follows(text, i, ", ") {
		return 0
	}
	if f.Y, i = scanShort(text, i+2); i < 0 {
		return 0
	}
	if follows(text, i, ", 0)\n") {
		i += len(", 0")
	} else if follows(text, i, ", ") {
		f.Z, i = scanShort(text, i+2)
	}
	if i < 0 || !follows(text, i, ")\n") {
		return 0
	}
	b.add(k, f)
	return i + 2
}

func follows(text []byte, i int, want string) bool {
	return i+len(want) <= len(text) && string(text[i:i+len(want)]) == want
}

func (w *nodesWorker) parseLine(line []byte, b *batch) error {
	if len(line) == 0 {
		return nil
	}
	before, after, opened := bytes.Cut(line, []byte{'('})
	inside, _, closed := bytes.Cut(after, []byte{')'})
	w.fields = appendFields(w.fields[:0], before)
	if !opened || !closed || len(w.fields) == 0 || len(w.fields) > 2 {
		return fmt.Errorf("expected \"id time (x, y, z)\", found %s", quote(line))
	}
	k, err := w.key(w.fields[0])
	if err != nil {
		return err
	}
	var at int64
	if len(w.fields) == 2 {
		if at, err = w.parseTime(w.fields[1]); err != nil {
			return err
		}
	}
	if err := w.splitCoordinates(inside); err != nil {
		return err
	}
	f, err := parsePosition(w.fields)
	if err == nil {
		f.At = at
		b.add(k, f)
	}
	return err
}

func (w *nodesWorker) key(id []byte) (key, error) {
	if k, end := directKey(id, 0); end == len(id) {
		return k, nil
	}
	w.mutex.Lock()
	defer w.mutex.Unlock()
	return w.ids.key(id)
}

func (w *nodesWorker) parseTime(text []byte) (int64, error) {
	end := len(text)
	for end > 0 && text[end-1] >= 'A' {
		end--
	}
	if end == len(text) || end == 0 {
		return parseTime(text, time.Second)
	}
	unit, known := timeUnit(string(text[end:]))
	if !known {
		return 0, fmt.Errorf("the time %s has an unknown unit: use NS, US, MS, S, M, H or D", quote(text))
	}
	w.sawUnits = true
	return parseTime(text[:end], unit)
}

// splitCoordinates leaves two or three in w.fields. A comma between digits separates them as in
// (1,2,3), unless something else does, as in (1,5 2,5).
func (w *nodesWorker) splitCoordinates(inside []byte) error {
	w.fields = w.fields[:0]
	innerCommas := 0
	for field := range bytes.FieldsFuncSeq(inside, func(c rune) bool { return c <= ' ' || c == ';' || c == '\u00a0' }) {
		if field = bytes.Trim(field, ","); len(field) > 0 {
			w.fields, innerCommas = append(w.fields, field), innerCommas+bytes.Count(field, []byte{','})
		}
	}
	if innerCommas > 0 && w.options.Decimal != DecimalComma {
		separates := w.options.Decimal == DecimalPoint || len(w.fields) == 1 || bytes.IndexByte(inside, '.') >= 0
		if !separates && len(w.fields)+innerCommas == 3 {
			return fmt.Errorf("%s could be two coordinates or three: settle it with --decimal comma or --decimal point", quote(inside))
		}
		if separates {
			w.fields = w.fields[:0]
			for field := range bytes.SplitSeq(inside, []byte{','}) {
				w.fields = appendFields(w.fields, field)
			}
		}
	}
	if len(w.fields) < 2 || len(w.fields) > 3 || hasEmptyField(inside) {
		return errors.New("expected two or three coordinates, found " + quote(inside))
	}
	return nil
}

// hasEmptyField reports whether a comma lacks a coordinate before it, as in (1, , 3).
func hasEmptyField(inside []byte) bool {
	for {
		field, rest, found := bytes.Cut(inside, []byte{','})
		if !found || len(bytes.TrimSpace(field)) == 0 {
			return found
		}
		inside = rest
	}
}
