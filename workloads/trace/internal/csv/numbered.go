package csv

import (
	"bytes"
	"strings"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
	"github.com/sddm/sddm/workloads/trace/internal/table"
	"github.com/sddm/sddm/workloads/trace/internal/value"
)

// A probe is one of the first lines, split by one separator.
type probe struct {
	fields [][]byte
	record bool // it has a time and a place where the flags expect them
	dated  bool // that time is no bare number
}

// numberedShape finds the table whose columns the flags give by number. It starts at the first
// line that is like the last of the sample. The line before that, if it is as wide, is the header.
func numberedShape(s *intake.Sample) *shape {
	h := &shape{fits: true, counted: true}
	var lines []probe
	most := 0
	for _, separator := range []byte(separators) {
		if tried, records := probeLines(s, separator); records > most {
			h.separator, lines, most = separator, tried, records
		}
	}
	if most == 0 {
		return nil
	}
	model := usualRecord(lines)
	for i, line := range lines {
		// A preamble may hold numbers too, as GeoLife's does.
		alone := i+1 < len(lines) && len(line.fields) != len(model.fields) && !lines[i+1].record && lines[i+1].fields != nil
		if h.start = i; line.record && line.dated == model.dated && !alone {
			break
		}
	}
	h.names = make([]string, len(model.fields))
	if above := lines[max(h.start-1, 0)].fields; h.start > 0 && len(above) == len(h.names) && !holdsValues(above) {
		h.line = h.start
		for i, name := range above {
			h.names[i] = strings.TrimLeft(string(name), "#% ")
		}
	}
	return h
}

func probeLines(s *intake.Sample, separator byte) (lines []probe, records int) {
	for text := range bytes.Lines(s.Text) {
		line := probe{fields: splitLine(text, separator)}
		if when, ok := table.IsRecord(line.fields, s.Options); ok {
			line.record, line.dated, records = true, value.LooksLikeDate(when), records+1
		}
		if lines = append(lines, line); len(lines) == 2*headerLines {
			break
		}
	}
	return lines, records
}

// usualRecord returns a record of the commonest kind, and of two kinds the later.
func usualRecord(lines []probe) (usual probe) {
	type kind struct {
		width int
		dated bool
	}
	counts, most := map[kind]int{}, 0
	for _, line := range lines {
		if k := (kind{len(line.fields), line.dated}); line.record {
			if counts[k]++; counts[k] >= most {
				usual, most = line, counts[k]
			}
		}
	}
	return usual
}
