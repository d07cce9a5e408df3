package nodes

import (
	"encoding/binary"
	"math/bits"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
	"github.com/sddm/sddm/workloads/trace/internal/value"
)

// padding follows a block of lines, so that 8 bytes can be loaded from anywhere within it.
const padding = "\x00\x00\x00\x00\x00\x00\x00\x00"

// scanPlainRecord is the fast path, for a line at text[i:] just like "7 1.5 (10.25, -3, 0)". It
// returns where the next line starts, or 0 if parseLine must do the work. The text ends in padding.
func scanPlainRecord(text []byte, i int, b *intake.Batch) int {
	id, digits := scanEight(text, i)
	if !intake.IsDirect(id, digits, text[i]) || text[i+digits] != ' ' {
		return 0
	}
	start := i + digits + 1
	at, i := value.ScanDigits(text, start, 0)
	if i == start || i-start > value.MaxWholeDigits {
		return 0
	}
	decimals := 0
	if text[i] == '.' {
		start = i + 1
		at, i = value.ScanDigits(text, start, at)
		decimals = i - start
	}
	if decimals > 6 || !value.Follows(text, i, " (") {
		return 0
	}
	f := intake.Fix{At: int64(at) * int64(value.PowerOfTen(6-decimals))}
	if f.X, i = scanCoordinate(text, i+2); i < 0 || !value.Follows(text, i, ", ") {
		return 0
	}
	if f.Y, i = scanCoordinate(text, i+2); i < 0 {
		return 0
	}
	if value.Follows(text, i, ", 0)\n") {
		i += len(", 0")
	} else if value.Follows(text, i, ", ") {
		f.Z, i = scanCoordinate(text, i+2)
	}
	if i < 0 || !value.Follows(text, i, ")\n") {
		return 0
	}
	b.Add(intake.Key(id), f)
	return i + 2
}

// scanCoordinate is value.ScanShort, with no branch on the number of digits in the usual case.
func scanCoordinate(text []byte, i int) (float64, int) {
	whole, digits := scanEight(text, i)
	point := i + digits
	if digits == 0 || digits == 8 || text[point] != '.' {
		return value.ScanShort(text, i)
	}
	all, end := value.ScanDigits(text, point+1, whole)
	if end-i > 15 {
		return value.ScanShort(text, i)
	}
	return float64(int64(all)) / value.PowerOfTen(end-point-1), end
}

// scanEight reads up to 8 digits at once, as the bytes of one word.
func scanEight(text []byte, i int) (v uint64, digits int) {
	const ones = 0x0101010101010101
	v = binary.LittleEndian.Uint64(text[i:]) ^ '0'*ones
	digits = bits.TrailingZeros64((v+(0x80-10)*ones|v)&(0x80*ones)) >> 3 // the first byte above 9
	v <<= uint(64 - 8*digits)
	// Neighbours join into pairs, fours and the whole.
	v = v * (10<<8 + 1) >> 8 & 0x00ff00ff00ff00ff
	v = v * (100<<16 + 1) >> 16 & 0x0000ffff0000ffff
	return v * (10000<<32 + 1) >> 32, digits
}
