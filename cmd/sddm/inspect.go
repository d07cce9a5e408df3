package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sddm/sddm/workloads/trace"
)

func newInspectCommand() *cobra.Command {
	var reading traceFlags
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "inspect TRACE...",
		Short: "Show how a trace is read, and suggest a command to replay it",
		Long: `Show how a trace is read: its format, which columns were chosen and why, its
entities, time span, extent and speeds, what was skipped, and the flags that
would settle each doubt. Ends with a replay command whose period and visibility
suit the trace.

Several files make one trace. A file may be compressed; "-" is standard input.`,
		Example: `  sddm inspect buses.csv
  sddm inspect nodes.in mobility.in
  sddm inspect gps.csv --id-column collar --date-order dmy
  sddm inspect --json - < fcd.xml.gz`,
		RunE: func(cmd *cobra.Command, paths []string) error {
			t, err := reading.load(cmd, paths, "")
			if err != nil {
				return err
			}
			report := newInspection(t, replayWords(cmd, paths))
			if !asJSON {
				return report.print(cmd.OutOrStdout())
			}
			encoder := json.NewEncoder(cmd.OutOrStdout())
			encoder.SetIndent("", "  ")
			return encoder.Encode(report)
		},
	}
	reading.register(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	return cmd
}

// replayWords starts a replay command that reads the trace as this command did.
func replayWords(cmd *cobra.Command, paths []string) []string {
	words := []string{"sddm", "replay"}
	for _, path := range paths {
		if len(path) > 1 && path[0] == '-' {
			path = "./" + path
		}
		words = append(words, path)
	}
	cmd.Flags().Visit(func(f *pflag.Flag) {
		if f.Name != "json" {
			words = append(words, "--"+f.Name+"="+f.Value.String())
		}
	})
	return words
}

// An inspection is the output of inspect. Distances are metres and times seconds.
type inspection struct {
	FormatVersion int               `json:"format_version"`
	Format        string            `json:"format"`
	Motion        string            `json:"motion"`
	Columns       []inspectedColumn `json:"columns"`
	Entities      int               `json:"entities"`
	FirstID       string            `json:"first_id"`
	LastID        string            `json:"last_id"`
	Records       int               `json:"records"`
	Start         float64           `json:"start_seconds"`
	StartDate     string            `json:"start_date,omitempty"`
	Duration      float64           `json:"duration_seconds"`
	Interval      float64           `json:"median_interval_seconds"`
	Min           [3]float64        `json:"min_metres"`
	Max           [3]float64        `json:"max_metres"`
	Centre        *[2]float64       `json:"centre_lon_lat,omitempty"`
	MedianSpeed   float64           `json:"median_metres_per_second"`
	TopSpeed      float64           `json:"top_metres_per_second"`
	Fastest       string            `json:"fastest_id,omitempty"`
	Skipped       []inspectedSkip   `json:"skipped"`
	Warnings      []string          `json:"warnings"`
	FlagsToTry    []string          `json:"flags_to_try"`
	Suggested     replaySuggestion  `json:"suggested"`
}

type inspectedColumn struct {
	Role    string `json:"role"`
	Name    string `json:"name"`
	Reading string `json:"reading,omitempty"`
	Reason  string `json:"reason,omitempty"`
}

type inspectedSkip struct {
	Reason string `json:"reason"`
	Count  int    `json:"count"`
	First  string `json:"first"`
}

type replaySuggestion struct {
	Federates  int     `json:"federates"`
	Period     float64 `json:"period_seconds"`
	Visibility float64 `json:"visibility_metres"`
	Diagonal   float64 `json:"diagonal_metres"`
	Command    string  `json:"command"`
}

func newInspection(t *trace.Trace, replay []string) *inspection {
	s := t.Survey()
	lo, hi := t.Bounds()
	federates, diagonal := min(8, len(t.Tracks)), s.Visibility/10
	r := &inspection{
		FormatVersion: 1, Format: t.Format, Motion: t.Motion.String(),
		Entities: len(t.Tracks), FirstID: t.Tracks[0].ID, LastID: t.Tracks[len(t.Tracks)-1].ID, Records: s.Fixes,
		Start: float64(t.Start) / 1e6, Duration: float64(t.Duration) / 1e6, Interval: float64(s.MedianInterval) / 1e6,
		Min: [3]float64{lo.X, lo.Y, lo.Z}, Max: [3]float64{hi.X, hi.Y, hi.Z},
		MedianSpeed: s.MedianSpeed, TopSpeed: s.TopSpeed, Fastest: s.Fastest,
		Columns: []inspectedColumn{}, Skipped: []inspectedSkip{}, Warnings: append([]string{}, t.Warnings...),
		FlagsToTry: append([]string{}, t.Advice...),
		Suggested: replaySuggestion{
			Federates: federates, Period: float64(s.Period) / 1e6, Visibility: s.Visibility, Diagonal: diagonal,
			Command: shellLine(append(replay, "--federates", strconv.Itoa(federates), "--period", seconds(s.Period).String(),
				"--visibility", metres(s.Visibility).String(), "--diagonal", metres(diagonal).String())...),
		},
	}
	if t.Dated {
		r.StartDate = time.UnixMicro(t.Start).UTC().Format(time.RFC3339Nano)
	}
	if t.Centre != nil {
		r.Centre = &[2]float64{t.Centre.Longitude, t.Centre.Latitude}
	}
	for i, c := range t.Columns {
		r.Columns = append(r.Columns, inspectedColumn{c.Role, c.Name, c.Reading, t.Reasons[i]})
	}
	for _, skip := range t.Skipped {
		r.Skipped = append(r.Skipped, inspectedSkip(skip))
	}
	return r
}

func (r *inspection) print(w io.Writer) error {
	var out strings.Builder
	section := func(title string, lines ...string) {
		for _, line := range lines {
			fmt.Fprintf(&out, "%-9s %s\n", title, line)
			title = ""
		}
	}
	section("Format", fmt.Sprintf("%s, with %s motion", r.Format, r.Motion))
	var columns, skipped []string
	for _, c := range r.Columns {
		chosen := strings.TrimSuffix(fmt.Sprintf("%-9s %q (%s)", c.Role, c.Name, c.Reading), " ()")
		columns = append(columns, strings.TrimSuffix(chosen+": "+c.Reason, ": "))
	}
	section("Columns", columns...)
	section("Entities", fmt.Sprintf("%d, from %q to %q", r.Entities, r.FirstID, r.LastID))
	if r.Interval > 0 {
		section("Records", fmt.Sprintf("%d, typically %s s apart", r.Records, roughly(r.Interval)))
	} else {
		section("Records", fmt.Sprintf("%d, one for each entity", r.Records))
	}
	start := cmp.Or(r.StartDate, strconv.FormatFloat(r.Start, 'f', -1, 64)+" s")
	section("Time", fmt.Sprintf("%s s from %s", strconv.FormatFloat(r.Duration, 'f', -1, 64), start))
	section("Extent", r.extent()...)
	if r.TopSpeed > 0 {
		section("Speed", fmt.Sprintf("median %s m/s while moving, top %s m/s (%q)", roughly(r.MedianSpeed), roughly(r.TopSpeed), r.Fastest))
	} else {
		section("Speed", "nothing moves")
	}
	for _, s := range r.Skipped {
		skipped = append(skipped, trace.Skip(s).String())
	}
	if len(skipped) == 0 {
		skipped = []string{"nothing"}
	}
	section("Skipped", skipped...)
	section("Try", r.FlagsToTry...)
	_, err := fmt.Fprintf(w, "%s\nTo replay it:\n  %s\n", &out, r.Suggested.Command)
	return err
}

func (r *inspection) extent() []string {
	lines := []string{fmt.Sprintf("%s m by %s m", roughly(r.Max[0]-r.Min[0]), roughly(r.Max[1]-r.Min[1]))}
	if r.Centre != nil {
		lines[0] += fmt.Sprintf(", about longitude %.4f, latitude %.4f", r.Centre[0], r.Centre[1])
	} else {
		lines[0] += fmt.Sprintf(", from (%s, %s)", roughly(r.Min[0]), roughly(r.Min[1]))
	}
	if r.Min[2] != 0 || r.Max[2] != 0 {
		lines = append(lines, fmt.Sprintf("z from %s m to %s m", roughly(r.Min[2]), roughly(r.Max[2])))
	}
	return lines
}

// roughly keeps three digits, or all that are before the point.
func roughly(v float64) string {
	if math.Abs(v) >= 100 {
		return strconv.FormatFloat(v, 'f', 0, 64)
	}
	return strconv.FormatFloat(v, 'g', 3, 64)
}

// shellLine joins words into a command that can be pasted into a POSIX shell.
func shellLine(words ...string) string {
	special := func(c rune) bool {
		return !unicode.IsLetter(c) && !unicode.IsDigit(c) && !strings.ContainsRune("-_./=+:,@", c)
	}
	words = slices.Clone(words)
	for i, word := range words {
		if word == "" || strings.ContainsFunc(word, special) {
			words[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(words, " ")
}
