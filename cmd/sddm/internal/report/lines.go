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

// lineChart draws curves, which share their values of the parameter, with their confidence intervals.
func lineChart(t topic, parameter *study.Parameter, curves []curve) (Chart, error) {
	var values []float64
	for _, v := range curves[0].variants {
		values = append(values, v.Value)
	}
	first, last := values[0], values[len(values)-1]
	x, name, place := fromZero(last), parameter.Heading(), func(value float64) float64 { return value }
	if parameter.Geometric && first > 0 && last > first {
		x, name, place = logarithmic(values), name+", log scale", math.Log
	}
	top := 0.0
	for _, c := range curves {
		for _, v := range c.variants {
			_, high := interval(v.Estimate(c.metric))
			top = max(top, high)
		}
	}

	y := fromZero(top)
	plot := framed(t.title, x, y)
	plot.XAxis.Name, plot.Series = name, []chartdraw.Series{grid(nil, y.ticks[1:])}
	for _, c := range curves {
		plot.Series = append(plot.Series, c.whiskers(place), c.line(place))
	}
	plot.Elements = append(plot.Elements, legend(curves))
	return t.chart(plot)
}

func (c curve) line(place func(float64) float64) chartdraw.Series {
	line := chartdraw.ContinuousSeries{Style: chartdraw.Style{ClassName: "curve " + c.class, DotWidth: 3}}
	for _, v := range c.variants {
		line.XValues = append(line.XValues, place(v.Value))
		line.YValues = append(line.YValues, v.Estimate(c.metric).Mean)
	}
	return line
}

func (c curve) whiskers(place func(float64) float64) marks {
	return func(p pen) {
		for _, v := range c.variants {
			if low, high := interval(v.Estimate(c.metric)); low < high {
				x, bottom := p.at(place(v.Value), low)
				_, top := p.at(place(v.Value), high)
				p.segment(x, bottom, x, top)
				p.segment(x-whiskerCap, bottom, x+whiskerCap, bottom)
				p.segment(x-whiskerCap, top, x+whiskerCap, top)
			}
		}
		p.stroke("whisker " + c.class)
	}
}

// legend names the curves at the right end of the title's line.
func legend(curves []curve) chartdraw.Renderable {
	const baseline, swatch, gap = 27, 16, 5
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
