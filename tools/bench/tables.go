//go:build unix

package main

import (
	"fmt"
	"io"
	"strings"
)

// A table has figures of one unit, with the same columns for each build.
type table struct {
	title   string
	format  string // of a figure
	columns []column
}

type column struct {
	heading string
	of      func(row, pair) float64
}

var (
	ratios = &table{"Ratios", "%.2f", []column{
		{"Ratio", func(r row, p pair) float64 { return r.cost(p.ours) / r.cost(p.against) }},
	}}
	times          = bothSides("Seconds, of the whole process", "%.3f", inAll)
	runTimes       = bothSides("Seconds, from the first call to the last grant", "%.3f", whileRunning)
	memory         = bothSides("Peak MiB, of the largest process", "%.0f", func(r result) float64 { return r.peakMiB })
	controlTraffic = bothSides("Bytes of reports and region changes, for each federate and step", "%.0f", controlBytes)
)

func bothSides(title, format string, figure func(result) float64) *table {
	return &table{title, format, []column{
		{"This", func(_ row, p pair) float64 { return figure(p.ours) }},
		{"The other", func(_ row, p pair) float64 { return figure(p.against) }},
	}}
}

// buildNames are added to the headings.
var buildNames = []string{"", ", release"}

// print leaves out a table with no rows, and the columns of a build that ran none of them.
func (t *table) print(w io.Writer, rows []measurement) {
	builds := 0
	for _, m := range rows {
		builds = max(builds, len(m.builds))
	}
	if builds == 0 {
		return
	}
	t.printHead(w, builds)
	for _, m := range rows {
		t.printRow(w, builds, m)
	}
}

func (t *table) printHead(w io.Writer, builds int) {
	headings := "| Measured | Against |"
	for _, build := range buildNames[:builds] {
		for _, c := range t.columns {
			headings += " " + c.heading + build + " |"
		}
	}
	fmt.Fprintf(w, "\n%s\n\n%s\n|---|---|%s\n", t.title, headings, strings.Repeat("--:|", builds*len(t.columns)))
}

func (t *table) printRow(w io.Writer, builds int, m measurement) {
	cells := []string{m.name, m.againstName}
	for _, pairs := range m.builds {
		for _, c := range t.columns {
			cells = append(cells, fmt.Sprintf(t.format, median(pairs, func(p pair) float64 { return c.of(m.row, p) })))
		}
	}
	printLine(w, cells, (builds-len(m.builds))*len(t.columns))
}

func printLine(w io.Writer, cells []string, blanks int) {
	fmt.Fprintln(w, "| "+strings.Join(cells, " | ")+" |"+strings.Repeat(" |", blanks))
}
