package table

import (
	"bytes"
	"cmp"
	"fmt"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
	"github.com/sddm/sddm/workloads/trace/internal/value"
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
	if len(text)-last == 4 && value.IsDigits(text[last+1:]) && value.IsDigits(whole) && len(whole) <= 3 && whole[0] != '0' {
		return 0
	}
	return mark
}

func otherMark(mark byte) byte { return '.' + ',' - mark }

func (t *Table) statedMark() byte {
	switch t.Options.Decimal {
	case intake.DecimalPoint:
		return '.'
	case intake.DecimalComma:
		return ','
	}
	return 0
}

// newNumberColumn takes the mark from the flag, or else from the first sampled value that proves one.
func (t *Table) newNumberColumn(f field) numberColumn {
	c := numberColumn{name: "column " + value.Quote([]byte(t.headings[f.column].text)), mark: t.statedMark()}
	for i := 0; i < len(t.sample.rows) && c.mark == 0; i++ {
		if text := f.of(t.sample.rows[i]); hasDigits(text) && value.IsDigit(text[len(text)-1]) && !value.IsLetter(text[0]) {
			c.mark = decimalMarkOf(text)
		}
	}
	return c
}

// plain rewrites a number as Go would write it. Anything else comes back for the caller to refuse.
func (c *numberColumn) plain(text []byte) ([]byte, error) {
	if _, end := value.ScanShort(text, 0); end == len(text) && (c.mark == '.' || bytes.IndexByte(text, '.') < 0) {
		return text, nil
	}
	if !hasDigits(text) {
		return text, nil
	}
	if c.mark == 0 && bytes.ContainsAny(text, ".,") {
		c.mark = cmp.Or(decimalMarkOf(text), c.guess)
		if c.mark == 0 && bytes.IndexByte(text, ',') >= 0 {
			return nil, fmt.Errorf("%s is %s, whose comma could mark decimals or thousands: settle it with --decimal comma or --decimal point", c.name, value.Quote(text))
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
			if !fraction && value.GroupsThousands(text, i, len(string(r))) {
				continue
			}
			if r == '.' || r == ',' {
				return nil, fmt.Errorf("%s is %s, which is not a number with the decimal mark %q that applies there (see --decimal)", c.name, value.Quote(text), c.mark)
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

// isMissing knows how data tools spell "no value".
func isMissing(text []byte) bool {
	if len(text) == 0 {
		return true
	}
	if len(text) > len("null") || value.IsDigit(text[len(text)-1]) {
		return false
	}
	for _, spelling := range [...]string{"na", "n/a", "#n/a", "<na>", "nan", "nat", "null", "none", `\n`, "-", "?"} {
		if bytes.EqualFold(text, []byte(spelling)) {
			return true
		}
	}
	return false
}
