package report

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/go-analyze/charts/chartdraw"

	"github.com/sddm/sddm/workloads/replay"
	"github.com/sddm/sddm/workloads/trace"
)

// These bound the size of a map, whatever the size of the trace.
const (
	mapSide    = 1000 // pixels
	mostTracks = 2000
	mostPoints = 40_000
)

// A sketch is a thinned track, traced backwards from its end.
type sketch struct {
	federate int
	strokes  [][]trace.Fix // one for each span of its life; none is empty
	points   int
	cut      bool // its start did not fit
}

// trackMap draws the tracks in the colours of their federates, at one scale in x and y.
func trackMap(plan *replay.Plan) (Chart, error) {
	sketches := sketchTracks(plan)
	x, y := frame(sketches)
	side := max(x.GetDelta(), y.GetDelta())
	spacing := roundUp(side / 12)
	x.tickEvery(spacing)
	y.tickEvery(spacing)
	plot := chartdraw.Chart{
		Width: int(mapSide * x.GetDelta() / side), Height: int(mapSide * y.GetDelta() / side),
		Background: chartdraw.Style{Padding: chartdraw.Box{IsSet: true}},
		XAxis:      chartdraw.XAxis{Range: x, Style: chartdraw.Hidden()},
		YAxis:      chartdraw.YAxis{Range: y, Style: chartdraw.Hidden()},
		Series:     []chartdraw.Series{grid(x.ticks, y.ticks)},
	}
	for _, s := range sketches {
		plot.Series = append(plot.Series, marks(s.draw))
	}

	note := "A dot is where a track ends. Grid lines are " + distance(spacing) + " apart."
	if len(plan.Tracks) > mostTracks {
		note += fmt.Sprintf(" This is a sample: %s of the %s entities.", whole(mostTracks), whole(len(plan.Tracks)))
	}
	if slices.ContainsFunc(sketches, func(s sketch) bool { return s.cut }) {
		note += " Of the longest tracks only the last part is drawn."
	}
	return topic{title: "Map of the tracks", note: note}.chart(plot)
}

// sketchTracks shares out the points. Short tracks go first, and leave what they do not need to the long.
func sketchTracks(plan *replay.Plan) (sketches []sketch) {
	chosen := sample(len(plan.Tracks), mostTracks)
	slices.SortStableFunc(chosen, func(a, b int) int { return cmp.Compare(len(plan.Tracks[a].Fixes), len(plan.Tracks[b].Fixes)) })
	spare := mostPoints
	for i, track := range chosen {
		if s := sketchTrack(plan, track, spare/(len(chosen)-i)); s.points > 0 {
			sketches, spare = append(sketches, s), spare-s.points
		}
	}
	slices.Reverse(sketches) // so that the long do not hide the short
	return sketches
}

// sample chooses one of n things from each of at most limit equal stretches. Taking the first of
// each could fall in step with a round-robin assignment, and show a single federate.
func sample(n, limit int) []int {
	random := rand.New(rand.NewPCG(1, 1))
	chosen := make([]int, min(n, limit))
	for i := range chosen {
		from, to := i*n/len(chosen), (i+1)*n/len(chosen)
		chosen[i] = from + random.IntN(to-from)
	}
	return chosen
}

// sketchTrack keeps the fixes that are a few pixels apart, up to a budget. Past that it cuts the
// track short, as skipping more fixes would draw lines along which nothing moved.
func sketchTrack(plan *replay.Plan, track, budget int) sketch {
	t, s := &plan.Tracks[track], sketch{federate: plan.Owners[track]}
	grain := max(plan.Hi.X-plan.Lo.X, plan.Hi.Y-plan.Lo.Y) * 3 / mapSide
	life := t.Life
	if life == nil {
		life = []trace.Span{{Until: math.MaxInt64}}
	}
	for _, span := range slices.Backward(life) {
		if span.From > plan.Duration {
			continue
		}
		end := min(span.Until-1, plan.Duration)
		stroke := []trace.Fix{t.Position(end, plan.Motion)}
		for _, fix := range slices.Backward(t.Fixes[fixesUntil(t, span.From):fixesUntil(t, end)]) {
			if last := stroke[len(stroke)-1]; math.Hypot(fix.X-last.X, fix.Y-last.Y) > grain {
				stroke = append(stroke, fix)
			}
		}
		stroke = append(stroke, t.Position(span.From, plan.Motion))
		kept := min(len(stroke), budget-s.points)
		if kept > 0 {
			s.strokes, s.points = append(s.strokes, stroke[:kept]), s.points+kept
		}
		if s.cut = kept < len(stroke); s.cut {
			break
		}
	}
	return s
}

// fixesUntil counts the fixes up to and including a time.
func fixesUntil(t *trace.Track, at int64) int {
	return sort.Search(len(t.Fixes), func(i int) bool { return t.Fixes[i].At > at })
}

// frame returns ranges that hold the sketches with a margin, neither far shorter than the other.
func frame(sketches []sketch) (x, y *scale) {
	var xs, ys []float64
	for _, s := range sketches {
		for _, fix := range slices.Concat(s.strokes...) {
			xs, ys = append(xs, fix.X), append(ys, fix.Y)
		}
	}
	if xs == nil {
		xs, ys = []float64{0}, []float64{0}
	}
	left, right, bottom, top := slices.Min(xs), slices.Max(xs), slices.Min(ys), slices.Max(ys)
	// Far from the origin, floats cannot tell the two ends of a metre apart.
	side := max(right-left, top-bottom, 1, 1e-9*max(math.Abs(left), math.Abs(bottom)))
	around := func(low, high, least float64) *scale {
		middle, half := (low+high)/2, max(high-low, least)/2+side/40
		return newScale(middle-half, middle+half)
	}
	return around(left, right, side*0.9), around(bottom, top, side*0.5)
}

func (s sketch) draw(p pen) {
	for _, stroke := range s.strokes {
		p.MoveTo(p.at(stroke[0].X, stroke[0].Y))
		for _, fix := range stroke[1:] {
			p.LineTo(p.at(fix.X, fix.Y))
		}
	}
	x, y := p.at(s.strokes[0][0].X, s.strokes[0][0].Y)
	p.Circle(3.5, x, y)
	p.stroke("track " + colour(s.federate))
}

// distance writes metres for people.
func distance(metres float64) string {
	if metres >= 1000 {
		return fmt.Sprintf("%.6g km", metres/1000)
	}
	return fmt.Sprintf("%.6g m", metres)
}
