package value

import (
	"bytes"
	"fmt"
	"math"
	"math/bits"
	"strconv"
	"time"
)

// count reads a number of units as microseconds, rounding halves away from zero. It works on
// the digits, since a float64 cannot hold an epoch time to the nanosecond.
func count(text []byte, unit time.Duration) (int64, error) {
	rough, ok := Number(text)
	if !ok {
		return 0, fmt.Errorf("the time is %s, which is not a number", Quote(text))
	}
	size := math.Abs(rough) * float64(unit) / 1e3
	if size > MaxTime {
		return 0, beyondLimit(text)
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

func beyondLimit(text []byte) error {
	return fmt.Errorf("the time %s is beyond the limit of %g seconds", Quote(text), MaxTime/1e6)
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
		case IsDigit(c) && digits < 1e18:
			if digits = digits*10 + uint64(c-'0'); fraction {
				exponent--
			}
		case IsDigit(c) && !fraction:
			exponent++
		}
	}
	return digits, exponent
}

// Clock reads hh:mm:ss or d:hh:mm:ss, with any fraction, as microseconds.
func Clock(text []byte) (int64, error) {
	units := []time.Duration{24 * time.Hour, time.Hour, time.Minute, time.Second}
	colons := bytes.Count(text, []byte{':'})
	valid, total := colons == 2 || colons == 3, int64(0)
	for i, rest := 0, text; valid && i <= colons; i++ {
		var part []byte
		part, rest, _ = bytes.Cut(rest, []byte{':'})
		u := len(units) - 1 - colons + i
		at, err := count(part, units[u])
		valid = err == nil && IsDigit(part[0]) && (i == 0 || at <= units[u-1].Microseconds())
		total += at
	}
	if !valid {
		return 0, fmt.Errorf("the time is %s, which is not hh:mm:ss or d:hh:mm:ss", Quote(text))
	}
	return total, nil
}

// CutUnit splits a time such as 1.5M or +1.5e+09ns. The unit is empty if there is none.
func CutUnit(text []byte) (number, unit []byte) {
	end := len(text)
	for end > 0 && text[end-1] >= 'A' {
		end--
	}
	if end == 0 {
		return text, nil
	}
	return bytes.TrimSpace(text[:end]), text[end:]
}

// WithUnit reads a number that carries a unit of time, and reports whether text is one.
func WithUnit(text []byte) (at int64, carries bool, err error) {
	number, name := CutUnit(text)
	if len(name) == 0 || !IsNumber(number) {
		return 0, false, nil
	}
	unit := NamedUnit(string(name))
	if unit == 0 {
		return 0, false, nil
	}
	at, err = count(number, unit)
	return at, true, err
}

// LostDigits reports a whole number that a spreadsheet has cut short, such as 3.52094E+14.
func LostDigits(text []byte) bool {
	mark := bytes.IndexByte(text, '+') - 1
	if mark < 1 || text[mark]|0x20 != 'e' || !IsDigit(text[0]) || mark > 1 && IsDigit(text[1]) || !IsNumber(text) {
		return false
	}
	// R writes a round 100000 as 1e+05, and loses nothing.
	digits, missing := significand(text)
	return missing > 0 && float64(digits)*math.Pow10(missing) >= 1e9 || missing > 0 && text[mark] == 'E' && mark > 5
}
