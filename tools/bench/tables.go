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
	ratios = table{"Ratios", "%.2f", []column{
		{"Ratio", func(r row, p pair) float64 { return r.cost(p.ours) / r.cost(p.against) }},
	}}
	times = table{"Seconds, of the whole process", "%.3f", []column{
		{"This", func(_ row, p pair) float64 { return p.ours.seconds }},
		{"The other", func(_ row, p pair) float64 { return p.against.seconds }},
	}}
	memory = table{"Peak MiB, of the largest process", "%.0f", []column{
		{"This", func(_ row, p pair) float64 { return p.ours.peakMiB }},
		{"The other", func(_ row, p pair) float64 { return p.against.peakMiB }},
	}}
)

// buildNames are added to the headings.
var buildNames = []string{"", ", release"}

func (t table) printHead(w io.Writer, builds int) {
	headings := "| Measured | Against |"
	for _, build := range buildNames[:builds] {
		for _, c := range t.columns {
			headings += " " + c.heading + build + " |"
		}
	}
	fmt.Fprintf(w, "\n%s\n\n%s\n|---|---|%s\n", t.title, headings, strings.Repeat("--:|", builds*len(t.columns)))
}

func (t table) printRow(w io.Writer, builds int, m measurement) {
	line := "| " + m.name + " | " + m.againstName + " |"
	for _, pairs := range m.builds {
		for _, c := range t.columns {
			line += fmt.Sprintf(" "+t.format+" |", median(pairs, func(p pair) float64 { return c.of(m.row, p) }))
		}
	}
	fmt.Fprintln(w, line+strings.Repeat(" |", (builds-len(m.builds))*len(t.columns)))
}
