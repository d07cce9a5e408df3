// Package report writes a replay or a study as one HTML page that needs no script and no network.
package report

import (
	"cmp"
	"fmt"
	"io"
	"strconv"

	"github.com/sddm/sddm/cmd/sddm/internal/study"
	"github.com/sddm/sddm/workloads/replay"
)

// A Subject says what was run. All of it is shown as text, whatever characters it has.
type Subject struct {
	Input, About string
	Scheme       string // of groups; empty where schemes are compared
	Transport    string
	Command      string // that runs it again
	CommandNote  string // what the command leaves out
	Version      string
}

// A page is what there is to say about a subject.
type page struct {
	Subject
	title     string
	finding   string
	tone      tone
	totals    []fact
	method    string
	charts    []Chart
	table     study.Table
	tracks    Chart
	federates int // on the map
	settings  []fact
}

type fact struct{ name, value string }

// A tone is the class that colours a finding.
type tone string

const (
	unchecked tone = "unchecked"
	passed    tone = "passed"
	failed    tone = "failed"
)

// Replay writes the page of a single run.
func Replay(w io.Writer, subject Subject, plan *replay.Plan, s *replay.Summary) (err error) {
	shown := s.PerFederate[:min(len(s.PerFederate), mostFederates)]
	p := page{
		Subject: subject, title: "Replay", method: "By federate.", table: federateTable(shown, s),
		totals: []fact{{"run time", fmt.Sprintf("%.3f s", s.WallSeconds)}}, settings: subject.settings(plan, plan, study.ModeOf(plan)),
	}
	p.finding, p.tone = verdict(s)
	for _, m := range []study.Metric{study.Updates, study.Deliveries, study.Groups, study.LBTSRounds, study.Bytes} {
		p.totals = append(p.totals, fact{m.Heading, study.Count(m.Of(s))})
	}
	if s.MaxError != nil {
		p.totals = append(p.totals, fact{"max error", distance(*s.MaxError)})
	}
	if len(shown) < plan.Federates {
		p.method = fmt.Sprintf("By federate, for %d of the %s.", len(shown), whole(plan.Federates))
	}
	if p.charts, err = drawEach(replayTopics, func(t topic) (Chart, error) { return barChart(t, federateBars(shown, t.metric)) }); err != nil {
		return err
	}
	return p.write(w, plan)
}

func verdict(s *replay.Summary) (string, tone) {
	switch {
	case s.Verdict == nil:
		return "The deliveries have digest " + s.Digest + ". They were not checked, which --verify does.", unchecked
	case s.Exact:
		return "The run was exactly the sequential run, with digest " + s.Digest + ".", passed
	default:
		return fmt.Sprintf("NOT the sequential run: %s missed, %s unexpected.", whole(s.Missed), whole(s.Unexpected)), failed
	}
}

// Study writes the page of a comparison or a sweep that has been run. Its map is the first variant's.
func Study(w io.Writer, subject Subject, s *study.Study) (err error) {
	first, last := s.Variants[0].Plan, s.Variants[len(s.Variants)-1].Plan
	p := page{
		Subject: subject, title: "Group schemes compared", finding: s.Finding(), tone: passed,
		method: s.Method(), table: s.Table(), settings: subject.settings(first, last, s.Modes()...),
	}
	if s.Parameter != nil {
		p.title = "Sweep of " + s.Parameter.Name
	}
	switch {
	case s.Check() != nil:
		p.tone = failed
	case len(s.InMode(study.Sync)) == 0:
		p.tone = unchecked
	}
	if p.charts, err = Charts(s); err != nil {
		return err
	}
	return p.write(w, first)
}

func (p *page) write(w io.Writer, mapped *replay.Plan) (err error) {
	if p.tracks, err = trackMap(mapped); err != nil {
		return err
	}
	p.federates = mapped.Federates
	return p.layout().Render(w)
}

func federateTable(shown []replay.FederateSummary, all *replay.Summary) study.Table {
	columns := []study.Metric{
		study.Updates, study.Deliveries, study.Sends, study.Resends, study.Retractions, study.Extra, study.Joins, study.Leaves, study.Bytes,
	}
	t := study.Table{Names: 1, Rows: [][]string{{"federate", "entities"}}}
	for _, m := range columns {
		t.Rows[0] = append(t.Rows[0], m.Heading)
	}
	add := func(name string, s *replay.Summary) {
		row := []string{name, whole(s.Entities)}
		for _, m := range columns {
			row = append(row, study.Count(m.Of(s)))
		}
		t.Rows = append(t.Rows, row)
	}
	for _, f := range shown {
		add(strconv.Itoa(f.Federate), &replay.Summary{Entities: f.Entities, Stats: f.Stats})
	}
	add("all", all)
	return t
}

// settings describes the plans from the first to the last, with a range where those two differ.
func (s Subject) settings(first, last *replay.Plan, modes ...study.Mode) []fact {
	facts := describe(first)
	for i, other := range describe(last) {
		if other != facts[i] {
			facts[i].value += " to " + other.value
		}
	}
	mode := fact{"Mode", string(modes[0])}
	for _, other := range modes[1:] {
		mode.value += " and " + string(other)
	}
	return append(facts, mode, fact{"Groups", cmp.Or(s.Scheme, "as compared")}, fact{"Transport", s.Transport})
}

func describe(p *replay.Plan) []fact {
	seconds := func(microseconds int64) string {
		return strconv.FormatFloat(float64(microseconds)/1e6, 'f', -1, 64) + " s"
	}
	cell := distance(p.Cell)
	if p.Cell == 0 {
		cell = "automatic"
	}
	facts := []fact{
		{"Entities", whole(len(p.Tracks))}, {"Federates", whole(p.Federates)}, {"Assignment", p.Assignment.String()},
		{"Duration", seconds(p.Duration)}, {"Period", seconds(p.Period)}, {"Lookahead", seconds(p.Lookahead)},
		{"Motion", p.Motion.String()}, {"Diagonal", distance(p.Diagonal)}, {"Visibility", distance(p.Visibility)},
		{"Cell", cell},
	}
	if p.Reckon {
		facts = append(facts, fact{"Dead reckoning", distance(p.Threshold)})
	}
	if p.Every > 0 {
		facts = append(facts, fact{"Takes one update in", whole(p.Every)})
	}
	return facts
}

func whole[N int | int64](n N) string { return study.Count(float64(n)) }
