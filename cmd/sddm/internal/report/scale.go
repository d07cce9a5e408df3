package report

import (
	"math"
	"strconv"

	"github.com/go-analyze/charts/chartdraw"
)

// A scale is the range of an axis, with its ticks.
type scale struct {
	chartdraw.ContinuousRange
	ticks []chartdraw.Tick
}

func newScale(low, high float64) *scale {
	return &scale{ContinuousRange: chartdraw.ContinuousRange{Min: low, Max: high}}
}

func (s *scale) GetTicks(chartdraw.ValueFormatter) []chartdraw.Tick { return s.ticks }

func (s *scale) tick(value float64, label string) {
	s.ticks = append(s.ticks, chartdraw.Tick{Value: value, Label: label})
}

// fromZero returns a scale of about five round steps that reaches top.
func fromZero(top float64) *scale {
	step := 1.0
	if top > 0 {
		step = roundUp(top / 5)
	}
	steps := max(1, math.Ceil(top/step))
	s := newScale(0, steps*step)
	for i := range int(steps) + 1 {
		s.tick(float64(i)*step, brief(float64(i)*step))
	}
	return s
}

// tickEvery adds a tick with no label at each multiple of a step.
func (s *scale) tickEvery(step float64) {
	for i := math.Ceil(s.Min / step); i*step < s.Max; i++ {
		s.tick(i*step, "")
	}
}

// logarithmic returns a scale for the logarithms of rising values, with a tick at each that has room.
func logarithmic(values []float64) *scale {
	low, high := math.Log(values[0]), math.Log(values[len(values)-1])
	s, room := newScale(low-(high-low)/30, high+(high-low)/30), (high-low)/7.5
	for _, value := range values {
		if at := math.Log(value); len(s.ticks) == 0 || at-s.ticks[len(s.ticks)-1].Value >= room {
			s.tick(at, brief(value))
		}
	}
	return s
}

// roundUp returns the least of 1, 2 and 5 times a power of ten that is not below x.
func roundUp(x float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(x)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= x {
			return factor * power
		}
	}
	return 10 * power
}

// brief writes a number to three significant digits, such as 0.25, 800 or 12.5k.
func brief(x float64) string {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 3, 64), 64) // it was a float just now
	for i, prefix := range []string{"T", "G", "M", "k"} {
		if unit := math.Pow(1000, float64(4-i)); x >= unit {
			return strconv.FormatFloat(x/unit, 'g', 3, 64) + prefix
		}
	}
	return strconv.FormatFloat(x, 'g', 3, 64)
}
