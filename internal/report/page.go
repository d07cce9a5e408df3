// Package report writes a replay or a study as one HTML page that needs no script and no network.
package report

import (
	"cmp"
	_ "embed" // for the template and the styles
	"fmt"
	"html/template"
	"io"
	"runtime"
	"strconv"

	"github.com/sddm/sddm/internal/study"
	"github.com/sddm/sddm/workloads/replay"
)

var (
	//go:embed page.html
	pageTemplate string
	//go:embed page.css
	pageStyle string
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

// A page is what page.html shows.
type page struct {
	Subject
	Style       template.CSS
	Title       string
	Finding     string
	Failed      bool
	Totals      []fact
	Method      string
	Figures     []figure
	Table       study.Table
	Map         figure
	Swatches    []swatch
	ColoursNote string
	Settings    []fact
	Machine     string
}

type fact struct{ Name, Value string }

type figure struct {
	SVG  template.HTML
	Note string
}

type swatch struct {
	Class    string
	Federate int
}

// Replay writes the page of a single run.
func Replay(w io.Writer, subject Subject, plan *replay.Plan, s *replay.Summary) error {
	p := page{Subject: subject, Title: "Replay", Settings: subject.settings(plan, plan), Finding: "The deliveries have digest " + s.Digest + "."}
	if v := s.Verdict; v != nil {
		p.Finding, p.Failed = "The run was exactly the sequential run, with digest "+s.Digest+".", !v.Exact
		if p.Failed {
			p.Finding = fmt.Sprintf("NOT the sequential run: %s deliveries were missed, and %s were unexpected.", whole(v.Missed), whole(v.Unexpected))
		}
	}
	p.Totals = []fact{{"run time", fmt.Sprintf("%.3f s", s.WallSeconds)}}
	for _, m := range []study.Metric{study.Updates, study.Deliveries, study.Groups, study.LBTSRounds, study.Bytes} {
		p.Totals = append(p.Totals, fact{m.Heading, study.Count(m.Of(s))})
	}
	shown := s.PerFederate[:min(len(s.PerFederate), mostFederates)]
	if p.Method = "By federate."; len(shown) < len(s.PerFederate) {
		p.Method = fmt.Sprintf("The first %d of %s federates.", len(shown), whole(len(s.PerFederate)))
	}
	p.Table = federateTable(shown, s)
	charts, err := drawEach(replayTopics, func(t topic) (Chart, error) { return barChart(t, federateBars(shown, t.metric)) })
	if err != nil {
		return err
	}
	return p.write(w, charts, plan)
}

// Study writes the page of a comparison or a sweep that has been run.
func Study(w io.Writer, subject Subject, s *study.Study) error {
	plan := s.Variants[0].Plan
	p := page{
		Subject: subject, Title: "Group schemes compared", Finding: s.Finding(), Failed: s.Check() != nil,
		Method: s.Method(), Table: s.Table(), Settings: subject.settings(plan, s.Variants[len(s.Variants)-1].Plan),
	}
	if s.Parameter != nil {
		p.Title = "Sweep of " + s.Parameter.Name
	}
	charts, err := Charts(s)
	if err != nil {
		return err
	}
	return p.write(w, charts, plan)
}

func (p *page) write(w io.Writer, charts []Chart, plan *replay.Plan) error {
	tracks, err := trackMap(plan)
	if err != nil {
		return err
	}
	p.Map = tracks.figure()
	for _, c := range charts {
		p.Figures = append(p.Figures, c.figure())
	}
	for federate := range min(plan.Federates, colours) {
		p.Swatches = append(p.Swatches, swatch{colour(federate), federate})
	}
	if plan.Federates > colours {
		p.ColoursNote = fmt.Sprintf("The colours repeat over all %s federates.", whole(plan.Federates))
	}
	p.Style = template.CSS(chartStyle + pageStyle)
	p.Machine = fmt.Sprintf("%s/%s with %d cores", runtime.GOOS, runtime.GOARCH, runtime.GOMAXPROCS(0))
	// Parsed here, as a package variable would slow the start of every command.
	return template.Must(template.New("page").Parse(pageTemplate)).Execute(w, p)
}

// figure trusts the drawing, in which the plotting library has escaped all text.
func (c Chart) figure() figure { return figure{template.HTML(c.svg), c.note} }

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
func (s Subject) settings(first, last *replay.Plan) []fact {
	facts := describe(first)
	for i, other := range describe(last) {
		if other != facts[i] {
			facts[i].Value += " to " + other.Value
		}
	}
	mode := fact{"Mode", string(study.ModeOf(first))}
	if first.Unsynchronized != last.Unsynchronized {
		mode.Value += " and " + string(study.ModeOf(last))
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
	return []fact{
		{"Entities", whole(len(p.Tracks))}, {"Federates", whole(p.Federates)}, {"Assignment", p.Assignment.String()},
		{"Duration", seconds(p.Duration)}, {"Period", seconds(p.Period)}, {"Lookahead", seconds(p.Lookahead)},
		{"Motion", p.Motion.String()}, {"Diagonal", distance(p.Diagonal)}, {"Visibility", distance(p.Visibility)},
		{"Cell", cell},
	}
}

func whole[N int | int64](n N) string { return study.Count(float64(n)) }
