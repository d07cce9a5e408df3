// Package value reads single values as traces write them: numbers, times, dates, angles and points.
package value

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// The limits on values.
const (
	MaxTime        = 1e18 // microseconds either side of zero, so that differences fit an int64
	MaxCoordinate  = 1e12 // metres, where a float64 still resolves a millimetre
	MaxWholeDigits = 11   // a number with no more is within both limits
)

// Numbers of up to exactDigits digits fit a float64, as do these powers of ten, so one division
// gives the correctly rounded value: the same bits as strconv.ParseFloat.
const exactDigits = 15

var powersOfTen = [exactDigits + 1]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

func IsDigit(c byte) bool { return c-'0' < 10 }

// ScanDigits appends the digits at text[i:] to v, and returns where they end. The caller must
// distrust v if there were more than 19 in all.
func ScanDigits(text []byte, i int, v uint64) (uint64, int) {
	for ; uint(i) < uint(len(text)); i++ {
		digit := text[i] - '0'
		if digit > 9 {
			break
		}
		v = v*10 + uint64(digit)
	}
	return v, i
}

// ScanShort reads a short plain decimal such as -12.5 at text[i:], and returns where it ends,
// or -1 if there is none.
func ScanShort(text []byte, i int) (float64, int) {
	negative := i < len(text) && text[i] == '-'
	if negative {
		i++
	}
	digits, end := ScanDigits(text, i, 0)
	whole, fraction := end-i, 0
	if end < len(text) && text[end] == '.' {
		point := end + 1
		digits, end = ScanDigits(text, point, digits)
		fraction = end - point
	}
	if whole == 0 || whole > MaxWholeDigits || whole+fraction > exactDigits {
		return 0, -1
	}
	v := float64(int64(digits)) / powersOfTen[fraction&exactDigits]
	if negative {
		v = 0 - v // -0 becomes 0
	}
	return v, end
}

// Number reads a finite decimal number. A comma is a decimal mark: callers in whose
// format it could be anything else must deal with that first.
func Number(text []byte) (float64, bool) {
	if v, end := ScanShort(text, 0); end == len(text) {
		return v, true
	}
	comma := false
	for _, c := range text {
		if c == ',' {
			comma = true
		} else if !IsDigit(c) && c != '.' && c != '-' && c != '+' && c|0x20 != 'e' {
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

func IsNumber(text []byte) bool {
	_, ok := Number(text)
	return ok
}

// Coordinate reads a number that the message, if any, calls by name.
func Coordinate(name string, text []byte) (float64, error) {
	v, ok := Number(text)
	if !ok {
		return 0, fmt.Errorf("%s is %s, which is not a number", name, Quote(text))
	}
	if math.Abs(v) > MaxCoordinate {
		return 0, fmt.Errorf("%s is %s, beyond the limit of %g on coordinates", name, Quote(text), MaxCoordinate)
	}
	return v, nil
}

func IsDigits(text []byte) bool {
	_, end := ScanDigits(text, 0, 0)
	return end > 0 && end == len(text)
}

// IsWhole allows the "12.0" that a data frame makes of 12.
func IsWhole(id string) bool {
	digits := strings.TrimSuffix(strings.TrimPrefix(id, "-"), ".0")
	return digits != "" && !strings.ContainsFunc(digits, func(c rune) bool { return c < '0' || c > '9' })
}

// GroupsThousands reports whether the mark at text[i:i+size] has one to three digits before it,
// and three after.
func GroupsThousands(text []byte, i, size int) bool {
	before := i - len(bytes.TrimRight(text[:i], "0123456789"))
	_, end := ScanDigits(text, i+size, 0)
	leadingZero := before > 0 && text[i-before] == '0' && len(bytes.TrimLeft(text[:i-before], "+-")) == 0
	return before >= 1 && before <= 3 && !leadingZero && end == i+size+3
}

// PowerOfTen is exact for exponents from 0 to 15.
func PowerOfTen(exponent int) float64 { return powersOfTen[exponent&exactDigits] }
