package main

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/sddm/sddm/cmd/sddm/internal/study"
	"github.com/sddm/sddm/workloads/replay"
)

const mostFederateRows = 10 // so that the summary fits a screen

// printSummary prints the summary for people.
func printSummary(w io.Writer, in *input, plan *replay.Plan, s *replay.Summary) error {
	var b strings.Builder
	if b.WriteString(in.name); in.about != "" {
		b.WriteString(": " + in.about)
	}
	fmt.Fprintf(&b, "\n%s entities on %d federates for %v s; period %v s, lookahead %v s, %s\n\n",
		count(int64(s.Entities)), s.Federates, seconds(plan.Duration), seconds(plan.Period), seconds(plan.Lookahead), study.ModeOf(plan))

	table := tabwriter.NewWriter(&b, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintln(table, "federate\tupdates\tdeliveries\tsends\tresends\tretractions\textra\t")
	row := func(name string, counts ...int64) {
		for _, n := range counts {
			name += "\t" + count(n)
		}
		fmt.Fprintln(table, name+"\t")
	}
	for _, f := range s.PerFederate {
		if len(s.PerFederate) <= mostFederateRows {
			row(strconv.Itoa(f.Federate), f.Updates, f.Deliveries, f.Sends, f.Resends, f.Retractions, f.Extra)
		}
	}
	row("all", s.Updates, s.Deliveries, s.Sends, s.Resends, s.Retractions, s.Extra)
	if err := table.Flush(); err != nil {
		return err
	}

	fmt.Fprintf(&b, "\ngroups    %s (%s at once), %s joins, %s leaves\n", count(s.Groups), count(s.PeakGroups), count(s.Joins), count(s.Leaves))
	fmt.Fprintf(&b, "traffic   %s bytes, %s region changes, %s LBTS rounds\n", count(s.Bytes), count(s.RegionChanges), count(s.LBTSRounds))
	if s.MaxError != nil {
		fmt.Fprintf(&b, "error     at most %.6g m\n", *s.MaxError)
	}
	if s.ResumedAt != nil {
		fmt.Fprintf(&b, "resumed   at %v s; costs and time count from there\n", *s.ResumedAt)
	}
	fmt.Fprintf(&b, "time      %.3f s\ndigest    %s\n", s.WallSeconds, s.Digest)
	if v := s.Verdict; v != nil {
		verdict := "exactly the sequential run"
		if !v.Exact {
			verdict = "NOT the sequential run"
		}
		fmt.Fprintf(&b, "verified  %s: %s missed, %s unexpected\n", verdict, count(v.Missed), count(v.Unexpected))
	}
	_, err := io.WriteString(w, b.String())
	return err
}

func count(n int64) string { return study.Grouped(n) }
