package trace

import (
	"bytes"
	"cmp"
	"fmt"
)

// A numberColumn reads numbers as spreadsheets write them: 1234.5, 1234,5, 1,234.5, 1.234,5 or
// 1 234,5. Only a value like 1,234 does not show its decimal mark; it follows the others.
type numberColumn struct {
	name   string
	mark   byte // '.' or ',' once known
	guess  byte // the mark of the neighbouring columns, if they show one
	buffer []byte
}

// decimalMarkOf returns the decimal mark that a number proves, or 0.
func decimalMarkOf(text []byte) byte {
	last := bytes.LastIndexAny(text, ".,")
	if last < 0 {
		return 0
	}
	mark, whole := text[last], bytes.TrimLeft(text[:last], "+-")
	if bytes.IndexByte(whole, mark) >= 0 {
		return otherMark(mark) // a mark that repeats is grouping thousands
	}
	if len(text)-last == 4 && isDigits(text[last+1:]) && isDigits(whole) && len(whole) <= 3 && whole[0] != '0' {
		return 0
	}
	return mark
}

func otherMark(mark byte) byte { return '.' + ',' - mark }

func isDigits(text []byte) bool {
	_, end := scanDigits(text, 0, 0)
	return end > 0 && end == len(text)
}

// learn takes the mark from the first sampled value that proves one.
func (c *numberColumn) learn(rows [][][]byte, column int) {
	for _, row := range rows {
		if c.mark == 0 && column != absent && column < len(row) && bytes.ContainsAny(row[column], "0123456789") {
			c.mark = decimalMarkOf(row[column])
		}
	}
}

// plain rewrites a number as Go would write it. Anything else comes back for the caller to refuse.
func (c *numberColumn) plain(text []byte) ([]byte, error) {
	if _, end := scanShort(text, 0); end == len(text) && (c.mark == '.' || bytes.IndexByte(text, '.') < 0) {
		return text, nil
	}
	if !bytes.ContainsAny(text, "0123456789") {
		return text, nil
	}
	if c.mark == 0 && bytes.ContainsAny(text, ".,") {
		c.mark = cmp.Or(decimalMarkOf(text), c.guess)
		if c.mark == 0 && bytes.IndexByte(text, ',') >= 0 {
			return nil, fmt.Errorf("%s is %s, whose comma could mark decimals or thousands: settle it with --decimal comma or --decimal point", c.name, quote(text))
		}
		c.mark = cmp.Or(c.mark, '.')
	}

	out, fraction := c.buffer[:0], false
	for i, r := range string(text) {
		switch {
		case r == '−':
			out = append(out, '-')
		case r == rune(c.mark):
			out, fraction = append(out, '.'), true
		case r == '.' || r == ',' || r == ' ' || r == '\u00a0' || r == '\u202f' || r == '\'':
			if !fraction && groupsThousands(text, i, len(string(r))) {
				continue
			}
			if r == '.' || r == ',' {
				return nil, fmt.Errorf("%s is %s, which is not a number with the decimal mark %q that applies there (see --decimal)", c.name, quote(text), c.mark)
			}
			return text, nil
		case r > '~':
			return text, nil
		default:
			out = append(out, byte(r))
		}
	}
	c.buffer = out
	return out, nil
}

// groupsThousands reports whether the mark at text[i:i+size] has one to three digits before it,
// and three after.
func groupsThousands(text []byte, i, size int) bool {
	before := i - len(bytes.TrimRight(text[:i], "0123456789"))
	_, end := scanDigits(text, i+size, 0)
	leadingZero := before > 0 && text[i-before] == '0' && len(bytes.TrimLeft(text[:i-before], "+-")) == 0
	return before >= 1 && before <= 3 && !leadingZero && end == i+size+3
}

// isMissing knows how data tools spell "no value".
func isMissing(text []byte) bool {
	if len(text) == 0 {
		return true
	}
	if len(text) > len("null") || isDigit(text[len(text)-1]) {
		return false
	}
	for _, spelling := range [...]string{"na", "n/a", "#n/a", "<na>", "nan", "nat", "null", "none", `\n`, "-", "?"} {
		if bytes.EqualFold(text, []byte(spelling)) {
			return true
		}
	}
	return false
}
