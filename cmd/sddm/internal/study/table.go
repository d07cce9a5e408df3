package study

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"
)

// A Table is text for people. Its first row is the heading.
type Table struct {
	Rows  [][]string
	Names int // how many columns name a row; numbers follow
}

// Table returns the means that say most, and the interval of the time.
func (s *Study) Table() Table {
	t := Table{Names: 1, Rows: [][]string{{"scheme"}}}
	columns := []Metric{Groups, PeakGroups, Joins, Leaves, Sends, Extra, Resends, Bytes}
	if s.Parameter != nil {
		t = Table{Names: 2, Rows: [][]string{{s.Parameter.Heading(), "mode"}}}
		columns = []Metric{Sends, Resends, Retractions, Extra, Joins, Leaves, Missed, Unexpected}
	}
	if s.Parameter != nil && s.Parameter.Thins {
		columns = []Metric{Updates, Deliveries, Sends, Bytes, Missed, Unexpected}
	}
	if s.HasError() {
		columns = append(columns, MaxError)
	}
	for _, m := range append(columns, Time) {
		t.Rows[0] = append(t.Rows[0], m.Heading)
	}
	for _, v := range s.Variants {
		row := []string{v.Scheme}
		if s.Parameter != nil {
			row = []string{plain(v.Value), string(v.Mode())}
		}
		for _, m := range columns {
			row = append(row, Count(v.Estimate(m).Mean))
		}
		t.Rows = append(t.Rows, append(row, formatTime(v.Estimate(Time))))
	}
	return t
}

// Count writes a mean of counts. A small one keeps its fraction, so that a rare event does not read as none.
func Count(mean float64) string {
	if mean < 10 {
		return plain(significant(mean, 2))
	}
	if mean >= 1e18 {
		return strconv.FormatFloat(mean, 'g', 3, 64)
	}
	return Grouped(int64(math.Round(mean)))
}

// Grouped writes a number that is not negative in groups of three digits.
func Grouped(n int64) string {
	if n < 1000 {
		return strconv.FormatInt(n, 10)
	}
	return fmt.Sprintf("%s,%03d", Grouped(n/1000), n%1000)
}

func formatTime(e Estimate) string {
	if !e.HasMargin() {
		return fmt.Sprintf("%.3f", e.Mean)
	}
	return fmt.Sprintf("%.3f ± %.3f", e.Mean, e.Margin)
}

// String lays the table out with names flush left and numbers flush right.
func (t Table) String() string {
	widths := make([]int, len(t.Rows[0]))
	for _, row := range t.Rows {
		for i, cell := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	var b strings.Builder
	for _, row := range t.Rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			format := "%*s"
			if i < t.Names {
				format = "%-*s"
			}
			cells[i] = fmt.Sprintf(format, widths[i], cell)
		}
		b.WriteString(strings.Join(cells, "  ") + "\n")
	}
	return b.String()
}

// Method says in a sentence what the numbers are.
func (s *Study) Method() string {
	if s.Repeats == 1 {
		return "One run each, so there are no confidence intervals."
	}
	return fmt.Sprintf("Means of %d runs each, with 95%% confidence intervals.", s.Repeats)
}

// Finding says in a line or two whether the deliveries were right.
func (s *Study) Finding() string {
	if err := s.Check(); err != nil {
		return "NOT exact: " + err.Error() + "."
	}
	if s.Parameter == nil {
		run := s.Variants[0].Runs[0]
		return fmt.Sprintf("Every run made the same %s deliveries, with digest %s.", Grouped(run.Deliveries), run.Digest)
	}
	var sentences []string
	if len(s.InMode(Sync)) > 0 {
		sentences = append(sentences, "Every sync run was exactly the sequential run.")
	}
	for _, baseline := range s.Baselines() {
		sentences = append(sentences, s.worstOf(s.InMode(baseline)))
	}
	return strings.Join(sentences, "\n")
}

func (s *Study) worstOf(baseline []*Variant) string {
	worst, wrong := baseline[0], Missed.Plus(Unexpected)
	for _, v := range baseline {
		if v.Estimate(wrong).Mean > worst.Estimate(wrong).Mean {
			worst = v
		}
	}
	if worst.Estimate(wrong).Mean == 0 {
		return fmt.Sprintf("No %s run missed a delivery or made an unexpected one.", worst.Mode())
	}
	return fmt.Sprintf("At worst, %s missed %s deliveries a run and made %s unexpected ones.",
		s.Describe(worst), Count(worst.Estimate(Missed).Mean), Count(worst.Estimate(Unexpected).Mean))
}
