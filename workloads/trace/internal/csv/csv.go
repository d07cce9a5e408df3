// Package csv reads CSV and its relatives: rows of separated values, one for each fix.
package csv

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"

	"github.com/sddm/sddm/internal/base/textio"
	"github.com/sddm/sddm/workloads/trace/internal/intake"
	"github.com/sddm/sddm/workloads/trace/internal/table"
)

// Format describes CSV.
func Format() intake.Format {
	return intake.Format{
		Name: "csv", Life: intake.FirstToLast, Columns: true,
		Recognise: func(s *intake.Sample) bool {
			h := findShape(s)
			return h != nil && h.fits && (h.named == 4 || h.named == 3 && !h.commented || table.ByNumber(s.Options))
		},
		Resembles: func(s *intake.Sample) bool {
			h := findShape(s)
			return h != nil && (h.named >= 2 || h.separator != ' ' && len(h.names) >= 3) || s.Options.TableOnly() != ""
		},
		NewReader: func(c *intake.Collector) intake.Reader { return reader{table.NewReader(c)} },
	}
}

type reader struct{ *table.Reader }

func (r reader) Read(src *intake.Source) error {
	h := findShape(src.Sample)
	if h == nil {
		return src.FailAt(0, noTable(r.Options))
	}
	for src.Lines.Number() < h.start {
		line, ok := src.Lines.Next()
		switch {
		case !ok:
			return src.ReadError()
		case src.Lines.Number() == h.line || len(bytes.TrimSpace(line)) == 0:
		case h.line == 0 && bytes.Count(line, []byte{h.separator}) == len(h.names)-1 && bytes.ContainsAny(line, "0123456789"):
			src.Skip(intake.ReasonTitle) // it may be a damaged record
		default:
			r.Notes.Pass("text above the table", src.Here)
		}
	}
	t := r.Begin(src, table.Header{Names: h.names, Line: h.line, Separator: h.separator})
	rows := textio.NewRows(src.Lines, h.separator)
	for {
		row, ok := rows.Next()
		if !ok {
			break
		}
		if err := t.Add(table.Record{Fields: h.rejoinDates(row), Line: rows.Number(), Cut: src.Lines.Unterminated()}); err != nil {
			return err
		}
	}
	// A fault in an earlier record comes first.
	if err := t.End(); err != nil || rows.Err() == nil {
		return err
	}
	if src.Lines.Unterminated() {
		return src.FailAt(rows.Number(), intake.CutOff(rows.Err()))
	}
	return src.FailAt(rows.Number(), rows.Err())
}

func noTable(o *intake.Options) error {
	if table.ByNumber(o) {
		return fmt.Errorf("none of the first %d lines has a time in column %s and a position in columns %s and %s",
			headerLines, o.TimeColumn, o.XColumn, cmp.Or(o.YColumn, o.XColumn))
	}
	return errors.New("found no table with an id, a time and a position: name its columns with " +
		"--id-column, --time-column, --x-column and --y-column (by number from 1 if it has no header)")
}
