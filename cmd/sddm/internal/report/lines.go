package report

import (
	"math"

	"github.com/go-analyze/charts/chartdraw"

	"github.com/sddm/sddm/cmd/sddm/internal/study"
)

// A curve is one metric of one mode along a sweep.
type curve struct {
	label    string
	class    string
	variants []*study.Variant
	metric   study.Metric
}

// An axis says where along the bottom of a chart each variant stands.
type axis struct {
	name  string
	scale *scale
	place func(*study.Variant) float64
}

func parameterAxis(s *study.Study) axis {
	var values []float64
	for _, v := range s.InMode(s.Modes()[0]) {
		values = append(values, v.Value)
	}
	first, last := values[0], values[len(values)-1]
	if s.Parameter.Geometric && first > 0 && last > first {
		return axis{s.Parameter.Heading() + ", log scale", logarithmic(values), func(v *study.Variant) float64 { return math.Log(v.Value) }}
	}
	return axis{s.Parameter.Heading(), fromZero(last), func(v *study.Variant) float64 { return v.Value }}
}

func errorAxis(s *study.Study) axis {
	place, top := func(v *study.Variant) float64 { return v.Estimate(study.MaxError).Mean }, 0.0
	for _, v := range s.Variants {
		top = max(top, place(v))
	}
	return axis{study.MaxError.Heading, fromZero(top), place}
}

// lineChart draws curves with their confidence intervals.
func lineChart(t topic, x axis, curves []curve) (Chart, error) {
	top := 0.0
	for _, c := range curves {
		for _, v := range c.variants {
			_, high := interval(v.Estimate(c.metric))
			top = max(top, high)
		}
	}

	y := fromZero(top)
	plot := framed(t.title, x.scale, y)
	plot.XAxis.Name, plot.Series = x.name, []chartdraw.Series{grid(nil, y.ticks[1:])}
	for _, c := range curves {
		plot.Series = append(plot.Series, c.whiskers(x), c.line(x))
	}
	baseline := titleBaseline
	if crowded(t.title, curves) {
		baseline += legendLine
		plot.Background.Padding.Top += legendLine
	}
	plot.Elements = append(plot.Elements, legend(curves, baseline))
	return t.chart(plot)
}

func (c curve) line(x axis) chartdraw.Series {
	line := chartdraw.ContinuousSeries{Style: chartdraw.Style{ClassName: "curve " + c.class, DotWidth: 3}}
	for _, v := range c.variants {
		line.XValues = append(line.XValues, x.place(v))
		line.YValues = append(line.YValues, v.Estimate(c.metric).Mean)
	}
	return line
}

func (c curve) whiskers(along axis) marks {
	return func(p pen) {
		for _, v := range c.variants {
			if low, high := interval(v.Estimate(c.metric)); low < high {
				x, bottom := p.at(along.place(v), low)
				_, top := p.at(along.place(v), high)
				p.segment(x, bottom, x, top)
				p.segment(x-whiskerCap, bottom, x+whiskerCap, bottom)
				p.segment(x-whiskerCap, top, x+whiskerCap, top)
			}
		}
		p.stroke("whisker " + c.class)
	}
}

const legendLine = 18 // pixels

// crowded reports whether a legend needs a line of its own, below the title.
func crowded(title string, curves []curve) bool {
	const lettersInALine, lettersInASwatch = 50, 5
	letters := len(title)
	for _, c := range curves {
		letters += len(c.label) + lettersInASwatch
	}
	return letters > lettersInALine
}

// legend names the curves at the right end of a line.
func legend(curves []curve, baseline int) chartdraw.Renderable {
	const swatch, gap = 16, 5
	return func(r chartdraw.Renderer, _ chartdraw.Box, defaults chartdraw.Style) {
		p, style, right := pen{Renderer: r}, textStyle("axis").InheritFrom(defaults), chartWidth-16
		for i := len(curves) - 1; i >= 0; i-- {
			right -= chartdraw.Draw.MeasureText(r, curves[i].label, style).Width()
			chartdraw.Draw.Text(r, curves[i].label, right, baseline, style)
			p.segment(right-gap-swatch, baseline-4, right-gap, baseline-4)
			p.stroke("curve " + curves[i].class)
			right -= swatch + 3*gap
		}
	}
}
