package nodes

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
	"github.com/sddm/sddm/workloads/trace/internal/value"
)

func (w *worker) parseLine(line []byte, b *intake.Batch) error {
	if len(line) == 0 {
		return nil
	}
	before, after, opened := bytes.Cut(line, []byte{'('})
	inside, _, closed := bytes.Cut(after, []byte{')'})
	w.fields = intake.AppendFields(w.fields[:0], before)
	if !opened || !closed || len(w.fields) == 0 || len(w.fields) > 2 {
		return fmt.Errorf("expected \"id time (x, y, z)\", found %s", value.Quote(line))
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
	f, err := intake.ParsePosition(w.fields)
	if err == nil {
		f.At = at
		b.Add(k, f)
	}
	return err
}

func (w *worker) key(id []byte) (intake.Key, error) {
	if k, end := intake.DirectKey(id, 0); end == len(id) {
		return k, nil
	}
	w.mutex.Lock()
	defer w.mutex.Unlock()
	return w.IDs.Key(id)
}

func (w *worker) parseTime(text []byte) (int64, error) {
	if _, unit := value.CutUnit(text); len(unit) == 0 {
		if value.LostDigits(text) {
			w.rounded = string(text)
		}
		return w.Notation.Unit.Count(text)
	}
	at, carries, err := value.WithUnit(text)
	if !carries {
		return 0, fmt.Errorf("the time %s is not a number, or has an unknown unit: use NS, US, MS, S, M, H or D", value.Quote(text))
	}
	w.sawUnits = true
	return at, err
}

// splitCoordinates leaves two or three in w.fields. A comma between digits separates them as in
// (1,2,3), unless something else does, as in (1,5 2,5).
func (w *worker) splitCoordinates(inside []byte) error {
	w.fields = w.fields[:0]
	innerCommas := 0
	for field := range bytes.FieldsFuncSeq(inside, func(c rune) bool { return c <= ' ' || c == ';' || c == '\u00a0' }) {
		if field = bytes.Trim(field, ","); len(field) > 0 {
			w.fields, innerCommas = append(w.fields, field), innerCommas+bytes.Count(field, []byte{','})
		}
	}
	if innerCommas > 0 && w.Options.Decimal != intake.DecimalComma {
		separates := w.Options.Decimal == intake.DecimalPoint || len(w.fields) == 1 || bytes.IndexByte(inside, '.') >= 0
		if !separates && len(w.fields)+innerCommas == 3 {
			return fmt.Errorf("%s could be two coordinates or three: settle it with --decimal comma or --decimal point", value.Quote(inside))
		}
		if separates {
			w.fields = w.fields[:0]
			for field := range bytes.SplitSeq(inside, []byte{','}) {
				w.fields = intake.AppendFields(w.fields, field)
			}
		}
	}
	if len(w.fields) < 2 || len(w.fields) > 3 || hasEmptyField(inside) {
		return errors.New("expected two or three coordinates, found " + value.Quote(inside))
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
