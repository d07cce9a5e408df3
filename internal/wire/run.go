package wire

import "encoding/binary"

// Where the number and the round stand in a header, after the time.
const (
	numberOffset = 8
	roundOffset  = 16
)

// locate returns where the body of the record at an offset starts and ends, if it is whole.
func locate(packet []byte, at int) (start, end int) {
	if at+1 < len(packet) && packet[at+1] < 0x80 {
		return at + 2, at + 2 + int(packet[at+1])
	}
	return locateLong(packet, at)
}

func locateLong(packet []byte, at int) (start, end int) {
	r := Reader{data: packet, at: at + 1}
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
	for last := first.Number; length < len(packet) && first.At.Round < 0x80; {
		if kind := Kind(packet[length]); kind != KindPassel && kind != KindRetraction {
			break
		}
		start, end := locate(packet, length)
		if end > len(packet) || end-start <= roundOffset {
			break
		}
		header := (*[roundOffset + 1]byte)(packet[start:])
		number := binary.LittleEndian.Uint64(header[numberOffset:])
		if binary.LittleEndian.Uint64(header[:]) != uint64(first.At.Time) || header[roundOffset] != byte(first.At.Round) || number <= last {
			break
		}
		last, length = number, end
	}
	return first, length
}

// NextInRun takes the first record off a run that Run has measured. It returns what follows the
// record's header, which for a retraction is nothing.
func NextInRun(run []byte) (number uint64, passel, rest []byte) {
	start, end := locate(run, 0)
	round := start + roundOffset
	for run[round] >= 0x80 {
		round++
	}
	return binary.LittleEndian.Uint64(run[start+numberOffset:]), run[round+1 : end], run[end:]
}
