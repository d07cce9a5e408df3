package report

import (
	_ "embed" // for the styles
	"fmt"
	"html"
	"strings"

	"github.com/go-analyze/charts/chartdraw"

	"github.com/sddm/sddm/cmd/sddm/internal/study"
)

// Charts carry classes and no colours, so that one drawing serves a light page and a dark one.
//
//go:embed chart.css
var chartStyle string

// The size of a chart is near that of a phone's screen, so its text stays legible there.
const (
	chartWidth  = 400
	chartHeight = 290
	textPoints  = 12 * 72.0 / dotsPerInch // 12 pixels, as in chart.css
	dotsPerInch = 96

	titleBaseline = 27
)

// A Chart is one drawing.
type Chart struct {
	Name string // fit for a file
	note string // what it shows
	svg  string
}

// SVG returns the chart as a file of its own. It has its own background, since a page that shows
// it as an image may not share the browser's idea of light and dark.
func (c Chart) SVG() string {
	root, body, _ := strings.Cut(c.svg, ">")
	return fmt.Sprintf("%s width=\"%d\">\n<style>\n%s</style>\n%s\n", root, chartWidth, chartStyle, body)
}

// render draws a plot as an svg element, named for screen readers.
func render(plot chartdraw.Chart, label string) (string, error) {
	plot.DPI = dotsPerInch
	plot.Background.ClassName, plot.Canvas.ClassName = "paper", "unpainted"
	plot.YAxisSecondary = chartdraw.HideYAxis()
	var b strings.Builder
	if err := plot.Render(chartdraw.SVG, &b); err != nil {
		return "", fmt.Errorf("cannot draw the chart %q: %w", label, err)
	}
	root := fmt.Sprintf(`<svg class="chart" role="img" aria-label="%s" `, html.EscapeString(label))
	return strings.Replace(b.String(), "<svg ", root, 1), nil
}

// framed returns an empty plot with a title, and axes at the bottom and on the left.
func framed(title string, x, y *scale) chartdraw.Chart {
	axis, none := textStyle("axis"), chartdraw.Hidden() // the library's own grid lines take no class
	return chartdraw.Chart{
		Width: chartWidth, Height: chartHeight,
		Background: chartdraw.Style{Padding: chartdraw.Box{Top: 48, Left: 16, Right: 22, Bottom: 14, IsSet: true}},
		XAxis:      chartdraw.XAxis{Range: x, Style: axis, NameStyle: axis, GridMajorStyle: none, GridMinorStyle: none},
		YAxis: chartdraw.YAxis{
			Range: y, Style: axis, GridMajorStyle: none, GridMinorStyle: none,
			AxisType: chartdraw.YAxisSecondary, Zero: chartdraw.GridLine{Style: none},
		},
		Elements: []chartdraw.Renderable{func(r chartdraw.Renderer, _ chartdraw.Box, defaults chartdraw.Style) {
			chartdraw.Draw.Text(r, title, 16, titleBaseline, textStyle("title").InheritFrom(defaults))
		}},
	}
}

func textStyle(class string) chartdraw.Style {
	return chartdraw.Style{ClassName: class, FontStyle: chartdraw.FontStyle{FontSize: textPoints}}
}

// A pen draws on a plot, whose values it turns into pixels.
type pen struct {
	chartdraw.Renderer
	box    chartdraw.Box
	xs, ys chartdraw.Range
	style  chartdraw.Style
}

func (p pen) at(x, y float64) (left, top int) {
	return p.box.Left + p.xs.Translate(x), p.box.Bottom - p.ys.Translate(y)
}

// segment adds a straight line to the path, in pixels.
func (p pen) segment(x0, y0, x1, y1 int) {
	p.MoveTo(x0, y0)
	p.LineTo(x1, y1)
}

func (p pen) stroke(class string) {
	p.SetClassName(class)
	p.Stroke()
}

// marks is a series of the kinds that the library lacks: whiskers, level bars and tracks.
type marks func(pen)

func (marks) GetName() string               { return "" }
func (marks) GetYAxis() chartdraw.YAxisType { return chartdraw.YAxisPrimary }
func (marks) GetStyle() chartdraw.Style     { return chartdraw.Style{} }
func (marks) Validate() error               { return nil }

func (draw marks) Render(r chartdraw.Renderer, box chartdraw.Box, xs, ys chartdraw.Range, style chartdraw.Style) {
	r.ResetStyle()
	draw(pen{r, box, xs, ys, style})
}

// grid returns upright lines at some ticks and level lines at others.
func grid(upright, level []chartdraw.Tick) marks {
	return func(p pen) {
		for _, t := range upright {
			x, _ := p.at(t.Value, p.ys.GetMin())
			p.segment(x, p.box.Top, x, p.box.Bottom)
		}
		for _, t := range level {
			_, y := p.at(p.xs.GetMin(), t.Value)
			p.segment(p.box.Left, y, p.box.Right, y)
		}
		p.stroke("grid")
	}
}

const whiskerCap = 3 // pixels to each side

// interval returns the ends of an estimate's interval. Nothing that is measured can be below 0.
func interval(e study.Estimate) (low, high float64) {
	if !e.HasMargin() {
		return e.Mean, e.Mean
	}
	return max(0, e.Mean-e.Margin), e.Mean + e.Margin
}
