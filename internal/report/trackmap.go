package report

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/go-analyze/charts/chartdraw"

	"github.com/sddm/sddm/internal/study"
	"github.com/sddm/sddm/workloads/replay"
	"github.com/sddm/sddm/workloads/trace"
)

// These bound the size of a map, whatever the size of the trace.
const (
	mapSide    = 1000 // pixels
	mostTracks = 2000
	mostPoints = 24_000
)

// A sketch is a thinned track.
type sketch struct {
	federate int
	strokes  [][]trace.Fix // one for each span of its life; none is empty
}

// trackMap draws the tracks in the colours of their federates, at one scale in x and y.
func trackMap(plan *replay.Plan) (Chart, error) {
	chosen := sample(len(plan.Tracks), mostTracks)
	sketches := make([]sketch, len(chosen))
	for i, track := range chosen {
		sketches[i] = sketch{plan.Owners[track], thin(&plan.Tracks[track], plan, mostPoints/len(chosen))}
	}
	x, y := frame(sketches)
	side := max(x.GetDelta(), y.GetDelta())
	spacing := roundUp(side / 12)
	svg, err := render(chartdraw.Chart{
		Width: int(mapSide * x.GetDelta() / side), Height: int(mapSide * y.GetDelta() / side),
		Background: chartdraw.Style{Padding: chartdraw.Box{IsSet: true}},
		XAxis:      chartdraw.XAxis{Range: x, Style: chartdraw.Hidden()},
		YAxis:      chartdraw.YAxis{Range: y, Style: chartdraw.Hidden()},
		Series: []chartdraw.Series{marks(func(p pen) {
			drawGrid(p, spacing)
			for _, s := range sketches {
				s.draw(p)
			}
		})},
	}, "Map of the tracks")

	shown := "Every entity's track"
	if len(chosen) < len(plan.Tracks) {
		shown = fmt.Sprintf("The tracks of %s of the %s entities", study.Count(float64(len(chosen))), study.Count(float64(len(plan.Tracks))))
	}
	return Chart{svg: svg, note: fmt.Sprintf("%s, with a dot where it ends. Grid lines are %s apart.", shown, distance(spacing))}, err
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

// thin returns about budget points of the part of a track that is replayed.
func thin(t *trace.Track, plan *replay.Plan, budget int) (strokes [][]trace.Fix) {
	life := t.Life
	if life == nil {
		life = []trace.Span{{Until: math.MaxInt64}}
	}
	life = slices.DeleteFunc(slices.Clone(life), func(s trace.Span) bool { return s.From > plan.Duration })
	spans := sample(len(life), budget/2) // each takes two points at least
	for _, i := range spans {
		from, to := life[i].From, min(life[i].Until-1, plan.Duration)
		between := t.Fixes[fixesUntil(t, from):fixesUntil(t, to)]
		stroke := []trace.Fix{t.Position(from, plan.Motion)}
		for _, k := range sample(len(between), budget/len(spans)-2) {
			stroke = append(stroke, between[k])
		}
		strokes = append(strokes, append(stroke, t.Position(to, plan.Motion)))
	}
	return strokes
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

func drawGrid(p pen, spacing float64) {
	for x := math.Ceil(p.xs.GetMin()/spacing) * spacing; x < p.xs.GetMax(); x += spacing {
		left, _ := p.at(x, p.ys.GetMin())
		p.segment(left, p.box.Top, left, p.box.Bottom)
	}
	for y := math.Ceil(p.ys.GetMin()/spacing) * spacing; y < p.ys.GetMax(); y += spacing {
		_, top := p.at(p.xs.GetMin(), y)
		p.segment(p.box.Left, top, p.box.Right, top)
	}
	p.stroke("grid")
}

func (s sketch) draw(p pen) {
	if len(s.strokes) == 0 {
		return
	}
	var x, y int
	for _, stroke := range s.strokes {
		x, y = p.at(stroke[0].X, stroke[0].Y)
		p.MoveTo(x, y)
		for _, fix := range stroke[1:] {
			if nextX, nextY := p.at(fix.X, fix.Y); nextX != x || nextY != y {
				x, y = nextX, nextY
				p.LineTo(x, y)
			}
		}
	}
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
