package trace

import (
	"bytes"
	"fmt"
	"math"
	"math/bits"
	"strconv"
	"strings"
	"time"
)

// Numbers of up to exactDigits digits fit a float64, as do these powers of ten, so one division
// gives the correctly rounded value: the same bits as strconv.ParseFloat.
const exactDigits = 15

var powersOfTen = [exactDigits + 1]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

func isDigit(c byte) bool { return c-'0' < 10 }

// scanDigits appends the digits at text[i:] to v, and returns where they end. The caller must
// distrust v if there were more than 19 in all.
func scanDigits(text []byte, i int, v uint64) (uint64, int) {
	for ; uint(i) < uint(len(text)); i++ {
		digit := text[i] - '0'
		if digit > 9 {
			break
		}
		v = v*10 + uint64(digit)
	}
	return v, i
}

// scanShort reads a short plain decimal such as -12.5 at text[i:], and returns where it ends,
// or -1 if there is none.
func scanShort(text []byte, i int) (float64, int) {
	negative := i < len(text) && text[i] == '-'
	if negative {
		i++
	}
	digits, end := scanDigits(text, i, 0)
	whole, fraction := end-i, 0
	if end < len(text) && text[end] == '.' {
		point := end + 1
		digits, end = scanDigits(text, point, digits)
		fraction = end - point
	}
	if whole == 0 || whole > maxWholeDigits || whole+fraction > exactDigits {
		return 0, -1
	}
	v := float64(int64(digits)) / powersOfTen[fraction&exactDigits]
	if negative {
		v = 0 - v // -0 becomes 0
	}
	return v, end
}

// parseNumber reads a finite decimal number. A comma is a decimal mark: callers in whose
// format it could be anything else must deal with that first.
func parseNumber(text []byte) (float64, bool) {
	if v, end := scanShort(text, 0); end == len(text) {
		return v, true
	}
	comma := false
	for _, c := range text {
		if c == ',' {
			comma = true
		} else if !isDigit(c) && c != '.' && c != '-' && c != '+' && c|0x20 != 'e' {
			return 0, false // ParseFloat would take hexadecimal, "inf" and "nan"
		}
	}
	if comma {
		var buffer [32]byte
		text = append(buffer[:0], text...)
		text[bytes.IndexByte(text, ',')] = '.'
	}
	v, err := strconv.ParseFloat(string(text), 64)
	if v == 0 {
		v = 0 // -0 would give the same place another payload
	}
	return v, err == nil
}

func isNumber(text []byte) bool {
	_, ok := parseNumber(text)
	return ok
}

// parseCoordinate reads a number that the message, if any, calls by name.
func parseCoordinate(name string, text []byte) (float64, error) {
	v, ok := parseNumber(text)
	if !ok {
		return 0, fmt.Errorf("%s is %s, which is not a number", name, quote(text))
	}
	if math.Abs(v) > maxCoordinate {
		return 0, fmt.Errorf("%s is %s, beyond the limit of %g on coordinates", name, quote(text), maxCoordinate)
	}
	return v, nil
}

// parsePosition reads x, y and, if there is a third field, z.
func parsePosition(fields [][]byte) (f Fix, err error) {
	if f.X, err = parseCoordinate("x", fields[0]); err != nil {
		return f, err
	}
	if f.Y, err = parseCoordinate("y", fields[1]); err != nil || len(fields) == 2 {
		return f, err
	}
	f.Z, err = parseCoordinate("z", fields[2])
	return f, err
}

// timeUnit knows the suffixes of GloMoSim, in either case.
func timeUnit(name string) (time.Duration, bool) {
	for _, u := range [...]struct {
		name string
		unit time.Duration
	}{
		{"s", time.Second}, {"ms", time.Millisecond}, {"us", time.Microsecond}, {"ns", time.Nanosecond},
		{"m", time.Minute}, {"h", time.Hour}, {"d", 24 * time.Hour},
	} {
		if strings.EqualFold(name, u.name) {
			return u.unit, true
		}
	}
	return 0, false
}

// parseTime reads a number of units as microseconds, rounding halves away from zero. It works on
// the digits, since a float64 cannot hold an epoch time to the nanosecond.
func parseTime(text []byte, unit time.Duration) (int64, error) {
	rough, ok := parseNumber(text)
	if !ok {
		return 0, fmt.Errorf("the time is %s, which is not a number", quote(text))
	}
	size := math.Abs(rough) * float64(unit) / 1e3
	if size > maxTime {
		return 0, fmt.Errorf("the time %s is beyond the limit of %g seconds", quote(text), maxTime/1e6)
	}
	if size < 0.1 {
		return 0, nil
	}
	// The checks above bound the exponent, and keep tenths of a microsecond within 64 bits.
	digits, exponent := significand(text)
	hi, lo := bits.Mul64(digits, uint64(unit))
	for exponent -= 2; exponent < 0; {
		step := min(-exponent, exactDigits)
		divisor := uint64(powersOfTen[step])
		lo, _ = bits.Div64(hi%divisor, lo, divisor)
		hi, exponent = hi/divisor, exponent+step
	}
	for ; exponent > 0; exponent-- {
		lo *= 10
	}
	if rough < 0 {
		return -int64((lo + 5) / 10), nil
	}
	return int64((lo + 5) / 10), nil
}

// significand returns the first 19 digits of a valid number, and the power of ten they count.
func significand(text []byte) (digits uint64, exponent int) {
	fraction := false
	for i, c := range text {
		switch {
		case c == '.' || c == ',':
			fraction = true
		case c|0x20 == 'e':
			written, _ := strconv.Atoi(string(text[i+1:]))
			return digits, exponent + written
		case isDigit(c) && digits < 1e18:
			if digits = digits*10 + uint64(c-'0'); fraction {
				exponent--
			}
		case isDigit(c) && !fraction:
			exponent++
		}
	}
	return digits, exponent
}

// parseClock reads hh:mm:ss or d:hh:mm:ss, with any fraction, as microseconds.
func parseClock(text []byte) (int64, error) {
	units := []time.Duration{24 * time.Hour, time.Hour, time.Minute, time.Second}
	colons := bytes.Count(text, []byte{':'})
	valid, total := colons == 2 || colons == 3, int64(0)
	for i, rest := 0, text; valid && i <= colons; i++ {
		var part []byte
		part, rest, _ = bytes.Cut(rest, []byte{':'})
		u := len(units) - 1 - colons + i
		at, err := parseTime(part, units[u])
		valid = err == nil && isDigit(part[0]) && (i == 0 || at <= units[u-1].Microseconds())
		total += at
	}
	if !valid {
		return 0, fmt.Errorf("the time is %s, which is not hh:mm:ss or d:hh:mm:ss", quote(text))
	}
	return total, nil
}
