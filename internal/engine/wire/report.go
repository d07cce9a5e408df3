package wire

import (
	"encoding/binary"

	"github.com/sddm/sddm/lbts"
	"github.com/sddm/sddm/stm"
)

const (
	stanceBytes = 8 * 8
	linkBytes   = 3 * 4
)

// AppendReport appends the body of a report record.
func AppendReport(b []byte, r *lbts.Report) []byte {
	b = append(b, byte(r.Phase))
	for _, word := range [...]int64{
		int64(r.Now), int64(r.Request), int64(r.Lookahead),
		int64(r.Promise.Time), r.Promise.Round, int64(r.Forecast.Time), r.Forecast.Round,
		int64(r.Changes) | int64(r.Needs)<<32,
	} {
		b = binary.LittleEndian.AppendUint64(b, uint64(word))
	}
	for _, l := range r.Links {
		b = binary.LittleEndian.AppendUint64(b, uint64(l.Sent)|uint64(l.Received)<<32)
		b = binary.LittleEndian.AppendUint32(b, uint32(l.Absorbed))
	}
	return b
}

// Report reads a report with as many links as report.Links has.
func (r *Reader) Report(report *lbts.Report) {
	report.Phase = lbts.Phase(r.below(int(lbts.Gone) + 1))
	raw := r.take(stanceBytes + linkBytes*len(report.Links))
	if r.bad {
		return
	}
	word := func(i int) int64 { return int64(binary.LittleEndian.Uint64(raw[8*i:])) }
	report.Now, report.Request, report.Lookahead = stm.Time(word(0)), stm.Time(word(1)), stm.Time(word(2))
	report.Promise = lbts.Moment{Time: stm.Time(word(3)), Round: word(4)}
	report.Forecast = lbts.Moment{Time: stm.Time(word(5)), Round: word(6)}
	report.Changes, report.Needs = lbts.Count(word(7)), lbts.Count(word(7)>>32)
	for i := range report.Links {
		link := raw[stanceBytes+linkBytes*i:][:linkBytes]
		report.Links[i] = lbts.Link{
			Sent:     lbts.Count(binary.LittleEndian.Uint32(link)),
			Received: lbts.Count(binary.LittleEndian.Uint32(link[4:])),
			Absorbed: lbts.Count(binary.LittleEndian.Uint32(link[8:])),
		}
	}
}
