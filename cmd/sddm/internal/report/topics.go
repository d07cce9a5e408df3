package report

import (
	"math"
	"slices"
	"strconv"

	"github.com/go-analyze/charts/chartdraw"

	"github.com/sddm/sddm/cmd/sddm/internal/study"
	"github.com/sddm/sddm/workloads/replay"
)

// A topic is what one chart is about.
type topic struct {
	name, title, note string
	metric            study.Metric
}

func (t topic) chart(plot chartdraw.Chart) (Chart, error) {
	svg, err := render(plot, t.title)
	return Chart{Name: t.name, note: t.note, svg: svg}, err
}

var (
	runTime    = topic{"time", "Run time (s)", "From the first call to the last grant.", study.Time}
	deliveries = topic{"deliveries", "Deliveries", "Updates that reached the model.", study.Deliveries}
	sends      = topic{"sends", "Sends", "Copies sent when an update is made.", study.Sends}
	extra      = topic{"extra", "Extra copies", "Copies that a receiver did not want, and dropped.", study.Extra}
	peakGroups = topic{"groups", "Groups at once", "The most multicast groups in use at one time.", study.PeakGroups}
	traffic    = topic{"bytes", "Bytes", "All that was sent, counted once for each receiver.", study.Bytes}
	rounds     = topic{"lbts-rounds", "LBTS rounds", "Reports that federates sent to agree on a safe time.", study.LBTSRounds}
	membership = topic{"joins", "Joins and leaves", "Changes of the members of multicast groups.", study.Joins.Plus(study.Leaves)}
	mending    = topic{
		"resends", "Resends and retractions", "The price of exactness: copies sent or taken back after a late region change.",
		study.Resends.Plus(study.Retractions),
	}
	updates  = topic{"updates", "Updates", "Updates that the entities sent.", study.Updates}
	maxError = topic{"error", "Greatest error (m)", "The furthest that a receiver was off about an entity in its scope.", study.MaxError}
	tradeOff = topic{"trade-off", "Deliveries against error", "What each bound on the error costs in messages.", study.Deliveries}

	mistakes   = topic{name: "missed", note: "Deliveries that the baseline lost, and those that it should not have made."}
	missed     = topic{"missed", "Missed deliveries", "Deliveries that each baseline lost.", study.Missed}
	unexpected = topic{"unexpected", "Unexpected deliveries", "Deliveries that each baseline should not have made.", study.Unexpected}

	costTopics    = []topic{mending, sends, extra, membership, rounds, traffic}
	compareTopics = []topic{runTime, peakGroups, membership, sends, extra, traffic}
	replayTopics  = []topic{deliveries, sends, mending}
)

// Charts draws a study: curves along a sweep, or a bar for each scheme.
func Charts(s *study.Study) ([]Chart, error) {
	if s.Parameter == nil {
		return drawEach(compareTopics, func(t topic) (Chart, error) { return barChart(t, schemeBars(s, t.metric)) })
	}
	return drawEach(sweepTopics(s), func(t topic) (Chart, error) {
		if t.name == tradeOff.name {
			return lineChart(t, errorAxis(s), curves(s, t))
		}
		return lineChart(t, parameterAxis(s), curves(s, t))
	})
}

func drawEach(topics []topic, draw func(topic) (Chart, error)) (charts []Chart, err error) {
	charts = make([]Chart, len(topics))
	for i, t := range topics {
		if charts[i], err = draw(t); err != nil {
			return nil, err
		}
	}
	return charts, nil
}

func sweepTopics(s *study.Study) (topics []topic) {
	if s.Parameter.Thins {
		topics = []topic{tradeOff, updates, deliveries}
	}
	if s.HasError() {
		topics = append(topics, maxError)
	}
	return slices.Concat(topics, []topic{runTime}, mistakeTopics(s.Baselines()), costTopics)
}

// mistakeTopics has both kinds of mistake in one chart, unless that would take four curves.
func mistakeTopics(baselines []study.Mode) []topic {
	switch len(baselines) {
	case 0:
		return nil
	case 1:
		both := mistakes
		both.title = "What " + string(baselines[0]) + " got wrong"
		return []topic{both}
	}
	return []topic{missed, unexpected}
}

var modeClasses = map[study.Mode]string{study.Sync: "c0", study.Unsync: "c1 dashed", study.UnsyncStamped: "c2 dashed"}

func curves(s *study.Study, t topic) (found []curve) {
	modes := s.Modes()
	if t.name == missed.name || t.name == unexpected.name {
		modes = s.Baselines()
	}
	if t.name == mistakes.name && len(modes) == 1 {
		baseline := s.InMode(modes[0])
		return []curve{{"missed", "c3", baseline, study.Missed}, {"unexpected", "c4 dashed", baseline, study.Unexpected}}
	}
	for _, mode := range modes {
		found = append(found, curve{string(mode), modeClasses[mode], s.InMode(mode), t.metric})
	}
	return found
}

func schemeBars(s *study.Study, metric study.Metric) (bars []bar) {
	for _, v := range s.Variants {
		bars = append(bars, bar{v.Scheme, "c0", v.Estimate(metric)})
	}
	return bars
}

// mostFederates is how many get a bar and a row of their own.
const mostFederates = 64

func federateBars(federates []replay.FederateSummary, metric study.Metric) (bars []bar) {
	for _, f := range federates {
		value := study.Estimate{Mean: metric.Of(&replay.Summary{Stats: f.Stats}), Margin: math.NaN()}
		bars = append(bars, bar{strconv.Itoa(f.Federate), colour(f.Federate), value})
	}
	return bars
}

// colours is how many chart.css has.
const colours = 10

// colour returns the class that gives a federate its colour.
func colour(federate int) string { return "c" + strconv.Itoa(federate%colours) }
