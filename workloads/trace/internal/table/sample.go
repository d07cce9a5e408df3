package table

import (
	"bytes"
	"slices"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
	"github.com/sddm/sddm/workloads/trace/internal/value"
)

// A sample must be long enough for the entities of a large fleet to come round again.
const (
	sampleRecords = 20_000
	sampleBytes   = 8 << 20
	glanceValues  = 200 // enough to tell what kind of values a column has
)

// A sample has copies of the first records of a file.
type sample struct {
	records []Record
	bytes   int
	// rows are the fields of the records that count as evidence: no comments, and once the place
	// is chosen, only those that have one.
	rows [][][]byte

	// These are worked out when first asked for.
	places   []intake.Fix // of each row
	followed map[trial]following
}

func (s *sample) add(r Record) {
	const sliceBytes = 24
	text := bytes.Join(r.Fields, nil)
	s.bytes += len(text) + sliceBytes*len(r.Fields)
	r.Fields = slices.Clone(r.Fields)
	for i, field := range r.Fields {
		r.Fields[i], text = text[:len(field):len(field)], text[len(field):]
	}
	s.records = append(s.records, r)
}

// isFull is false of a sample that is the whole file.
func (s *sample) isFull() bool { return len(s.records) >= sampleRecords || s.bytes >= sampleBytes }

func (t *Table) plainRows() (rows [][][]byte) {
	for _, r := range t.sample.records {
		if !IsEmptyRow(r.Fields) && (t.header.Separator == 0 || !IsCommentRow(r.Fields) && !isTotal(r.Fields[0])) {
			rows = append(rows, r.Fields)
		}
	}
	return rows
}

// values returns the first values of a column that are not missing.
func (s *sample) values(column, most int) (values [][]byte) {
	for i := 0; i < len(s.rows) && len(values) < most && column != absent; i++ {
		if v := cell(s.rows[i], column); !isMissing(v) {
			values = append(values, v)
		}
	}
	return values
}

func (s *sample) glance(column int) [][]byte { return s.values(column, glanceValues) }

func (s *sample) distinct(column int) int {
	seen := map[string]bool{}
	for _, v := range s.values(column, sampleRecords) {
		seen[string(v)] = true
	}
	return len(seen)
}

// countsRows reports whole numbers that rise by one from row to row.
func (s *sample) countsRows(column int) bool {
	values := s.values(column, sampleRecords)
	steps := 0
	for i := 1; i < len(values); i++ {
		a, _ := value.Number(values[i-1])
		if b, _ := value.Number(values[i]); b == a+1 {
			steps++
		}
	}
	return len(values) > 1 && 10*steps >= 9*(len(values)-1)
}

func every[T any](values []T, test func(T) bool) bool {
	return len(values) > 0 && !slices.ContainsFunc(values, func(v T) bool { return !test(v) })
}

// most allows for a damaged value or a repeated header.
func most[T any](values []T, test func(T) bool) bool {
	passed := 0
	for _, v := range values {
		if test(v) {
			passed++
		}
	}
	return 2*passed > len(values)
}

func hasDigits(text []byte) bool { return slices.ContainsFunc(text, value.IsDigit) }

func among(list string) func([]byte) bool {
	return func(text []byte) bool { return value.Among(list, text) }
}
