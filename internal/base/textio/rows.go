package textio

import (
	"bytes"
	"errors"
	"fmt"
)

const maxFields = 1 << 16

// Rows splits lines into the fields of a table. It stands in for encoding/csv, which allocates
// for every row, has no bound on an unclosed quote, and cannot allow space around quoted fields
// or a quote within a bare one (5" disk) without also letting a stray quote swallow rows.
type Rows struct {
	lines     *Lines
	separator byte
	fields    [][]byte
	text      []byte // holds the fields of a row that has quotes
	ends      []int
	first     int
	err       error
}

// NewRows reads a table. If the separator is a space, a run of spaces and tabs counts as one.
func NewRows(lines *Lines, separator byte) *Rows {
	return &Rows{lines: lines, separator: separator}
}

// Next returns the fields of the next row, unquoted and trimmed. They are valid until the next
// call. After false, see Err.
func (r *Rows) Next() ([][]byte, bool) {
	if r.err != nil {
		return nil, false
	}
	line, ok := r.lines.Next()
	r.first, r.fields = r.lines.Number(), r.fields[:0]
	switch {
	case !ok:
		r.err = r.lines.Err()
		return nil, false
	case r.separator == ' ' || len(line) >= maxFields || bytes.IndexByte(line, '"') >= 0:
		r.err = r.splitQuoted(line)
	default:
		for field := range bytes.SplitSeq(line, []byte{r.separator}) {
			r.fields = append(r.fields, bytes.TrimSpace(field))
		}
	}
	return r.fields, r.err == nil
}

// Number is that of the line on which the last row, or the faulty one, starts.
func (r *Rows) Number() int { return r.first }

// Err returns what stopped Next, or nil if it was the end of the text.
func (r *Rows) Err() error { return r.err }

func (r *Rows) splitQuoted(rest []byte) (err error) {
	r.text, r.ends = r.text[:0], r.ends[:0]
	for more := true; more; {
		if len(r.ends) == maxFields {
			return fmt.Errorf("the row exceeds the limit of %d fields", maxFields)
		}
		rest = r.skipSpace(rest)
		var bare []byte
		if len(rest) > 0 && rest[0] == '"' {
			if rest, err = r.unquote(rest[1:]); err != nil {
				return err
			}
			if bare, rest, more = r.cut(rest); len(bytes.TrimSpace(bare)) > 0 {
				return errors.New("text follows the closing quote of a field: is a quote missing, or not doubled?")
			}
		} else {
			bare, rest, more = r.cut(rest)
		}
		r.text = append(r.text, bare...)
		r.ends = append(r.ends, len(r.text))
	}
	from := 0
	for _, end := range r.ends {
		r.fields, from = append(r.fields, bytes.TrimSpace(r.text[from:end])), end
	}
	return nil
}

func (r *Rows) skipSpace(text []byte) []byte {
	for len(text) > 0 && (text[0] == ' ' || text[0] == '\t' && r.separator != '\t') {
		text = text[1:]
	}
	return text
}

func (r *Rows) cut(text []byte) (field, rest []byte, more bool) {
	if r.separator != ' ' {
		return bytes.Cut(text, []byte{r.separator})
	}
	for i, c := range text {
		if c == ' ' || c == '\t' {
			rest = r.skipSpace(text[i:])
			return text[:i], rest, len(rest) > 0
		}
	}
	return text, nil, false
}

// unquote appends a quoted field to r.text, reading more lines if need be, and returns what
// follows its closing quote.
func (r *Rows) unquote(rest []byte) ([]byte, error) {
	for {
		inside, after, closed := bytes.Cut(rest, []byte{'"'})
		r.text = append(r.text, inside...)
		switch {
		case closed && bytes.HasPrefix(after, []byte{'"'}):
			r.text, rest = append(r.text, '"'), after[1:]
		case closed:
			return after, nil
		case len(r.text) > MaxLineBytes:
			return nil, fmt.Errorf("a quote is still open at the limit of %d MiB on line length", MaxLineBytes>>20)
		default:
			var ok bool
			if rest, ok = r.lines.Next(); !ok {
				if err := r.lines.Err(); err != nil {
					return nil, err
				}
				return nil, errors.New("a quote is never closed")
			}
			r.text = append(r.text, '\n')
		}
	}
}
