package wire

import "encoding/binary"

// Where the number and the round stand in a header, after the time.
const (
	numberOffset = 8
	roundOffset  = 16
)

// locate returns where the body of the first record starts and ends, if it is whole. Callers spare
// the call for a record with a length of one byte.
func locate(packet []byte) (start, end int) {
	r := Reader{data: packet, at: 1}
	length := r.below(maxCount)
	return r.at, r.at + length
}

// Run returns the header of a packet's first record, and the length of the run that it starts: passels
// and retractions of one moment whose numbers rise. The length is 0 if the record is malformed.
func Run(packet []byte) (first Header, length int) {
	r := NewReader(packet)
	_, body := r.Record()
	length, r = r.at, NewReader(body)
	if first, _ = r.Header(); r.bad {
		return first, 0
	}
	// A round too large for one byte is rare enough to have a run for each record.
	rest := packet[length:]
	for last := first.Number; len(rest) > 2 && first.At.Round < 0x80; {
		start, end := 2, 2+int(rest[1])
		if rest[1] >= 0x80 {
			start, end = locate(rest)
		}
		if kind := Kind(rest[0]); kind != KindPassel && kind != KindRetraction || end > len(rest) || end-start <= roundOffset {
			break
		}
		header := (*[roundOffset + 1]byte)(rest[start:])
		number := binary.LittleEndian.Uint64(header[numberOffset:])
		if binary.LittleEndian.Uint64(header[:]) != uint64(first.At.Time) || header[roundOffset] != byte(first.At.Round) || number <= last {
			break
		}
		last, rest = number, rest[end:]
	}
	return first, len(packet) - len(rest)
}

// NextInRun takes the first record off a run that Run has measured. It returns what follows the
// record's header, which for a retraction is nothing.
func NextInRun(run []byte) (number uint64, passel, rest []byte) {
	if head := (*[2 + roundOffset + 1]byte)(run); head[1]|head[2+roundOffset] < 0x80 { // a short length and round
		end := 2 + int(head[1])
		return binary.LittleEndian.Uint64(head[2+numberOffset:]), run[len(head):end], run[end:]
	}
	start, end := locate(run)
	round := start + roundOffset
	for run[round] >= 0x80 {
		round++
	}
	return binary.LittleEndian.Uint64(run[start+numberOffset:]), run[round+1 : end], run[end:]
}
