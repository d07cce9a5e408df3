package report

import (
	"github.com/go-analyze/charts/chartdraw"

	"github.com/sddm/sddm/cmd/sddm/internal/study"
)

// A bar is one scheme's or one federate's value.
type bar struct {
	label string
	class string
	study.Estimate
}

// mostLabelledBars is how many have room for a name and a value each.
const mostLabelledBars = 12

// barChart draws level bars, the first at the top, with their confidence intervals.
func barChart(t topic, bars []bar) (Chart, error) {
	rows, top := newScale(-float64(len(bars))+0.5, 0.5), 0.0
	every := (len(bars) + mostLabelledBars - 1) / mostLabelledBars
	for i, b := range bars {
		if i%every == 0 {
			rows.tick(-float64(i), b.label)
		}
		_, high := interval(b.Estimate)
		top = max(top, high)
	}
	x := fromZero(top)
	plot := framed(t.title, x, rows)
	plot.Background.Padding.Top, plot.Background.Padding.Right = 42, 42 // room for the value of the longest bar
	plot.Series = []chartdraw.Series{grid(x.ticks[1:], nil), marks(func(p pen) {
		thickness := min(max(p.box.Height()*7/10/len(bars), 1), 26)
		for i, b := range bars {
			b.draw(p, -float64(i), thickness, every == 1)
		}
	})}
	return t.chart(plot)
}

func (b bar) draw(p pen, row float64, thickness int, labelled bool) {
	low, high := interval(b.Estimate)
	end, y := p.at(b.Mean, row)
	from, _ := p.at(low, row)
	to, _ := p.at(high, row)
	top := y - thickness/2
	chartdraw.Draw.Box(p, chartdraw.Box{Left: p.box.Left, Right: end, Top: top, Bottom: top + thickness}, chartdraw.Style{ClassName: "bar " + b.class})
	if to-from > 1 {
		p.segment(from, y, to, y)
		p.segment(from, y-whiskerCap, from, y+whiskerCap)
		p.segment(to, y-whiskerCap, to, y+whiskerCap)
		p.stroke("whisker")
	}
	if labelled {
		chartdraw.Draw.Text(p, brief(b.Mean), to+5, y+4, textStyle("value").InheritFrom(p.style))
	}
}
