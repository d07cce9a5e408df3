package study

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sddm/sddm/workloads/replay"
	"github.com/sddm/sddm/workloads/trace"
)

// A Parameter is a setting that a sweep can vary.
type Parameter struct {
	Name string // as its flag
	Unit string // "s", "m", or none for a number of things
	// Geometric tells that its values are best seen as ratios, not as differences.
	Geometric bool
	// Thins tells that it trades messages for error.
	Thins bool

	set      func(s *replay.Settings, value float64)
	defaults func(base *replay.Plan) []float64
}

const microseconds = 1e6 // in a second

// The parameters.
var (
	Lookahead = &Parameter{
		Name: "lookahead", Unit: "s",
		set: func(s *replay.Settings, seconds float64) { s.Lookahead = int64(math.Round(seconds * microseconds)) },
		// The thesis's values, which it used with a period of 30 s.
		defaults: func(base *replay.Plan) []float64 {
			values := scaled(float64(base.Period)/microseconds/30, 1, 50, 100, 150, 200, 400, 600, 800, 1000)
			for i, seconds := range values {
				values[i] = max(1, math.Round(seconds*microseconds)) / microseconds
			}
			return values
		},
	}
	Cell = &Parameter{
		Name: "cell", Unit: "m", Geometric: true,
		set:      func(s *replay.Settings, metres float64) { s.Cell = metres },
		defaults: func(base *replay.Plan) []float64 { return scaled(base.Cell, 0.125, 0.25, 0.5, 1, 2, 4, 8) },
	}
	Visibility = &Parameter{
		Name: "visibility", Unit: "m", Geometric: true,
		set:      func(s *replay.Settings, metres float64) { s.Visibility = metres },
		defaults: func(base *replay.Plan) []float64 { return scaled(base.Visibility, 0.125, 0.25, 0.5, 1, 2, 4) },
	}
	Federates = &Parameter{
		Name: "federates", Geometric: true,
		set: func(s *replay.Settings, n float64) { s.Federates = int(n) },
		defaults: func(base *replay.Plan) []float64 {
			return slices.DeleteFunc([]float64{2, 4, 8, 16, 32}, func(n float64) bool { return n > float64(max(2, len(base.Tracks))) })
		},
	}
	Reckon = &Parameter{
		Name: "reckon", Unit: "m", Geometric: true, Thins: true,
		set: func(s *replay.Settings, metres float64) { s.Reckon, s.Threshold = true, metres },
		defaults: func(base *replay.Plan) []float64 {
			return scaled(cmp.Or(meanMove(base), 1), 0.125, 0.25, 0.5, 1, 2, 4, 8, 16, 32)
		},
	}
	Every = &Parameter{
		Name: "every", Geometric: true, Thins: true,
		set:      func(s *replay.Settings, n float64) { s.Every = int64(n) },
		defaults: func(*replay.Plan) []float64 { return []float64{1, 2, 4, 8, 16, 32} },
	}
)

// meanMove returns how far an entity travels in a period, on average between its first fix and its last.
func meanMove(p *replay.Plan) float64 {
	var metres, periods float64
	for i := range p.Tracks {
		fixes := p.Tracks[i].Fixes
		for k := 1; k < len(fixes); k++ {
			metres += math.Hypot(fixes[k].X-fixes[k-1].X, fixes[k].Y-fixes[k-1].Y)
		}
		periods += float64(fixes[len(fixes)-1].At-fixes[0].At) / float64(p.Period)
	}
	return metres / max(periods, 1)
}

// scaled returns multiples of a unit to three significant digits, or none if the unit is 0.
func scaled(unit float64, factors ...float64) (values []float64) {
	for _, factor := range factors {
		if unit > 0 {
			values = append(values, significant(unit*factor, 3))
		}
	}
	return values
}

// WithUnit writes a value of the parameter, such as "50 s".
func (p *Parameter) WithUnit(value float64) string {
	return strings.TrimSpace(plain(value) + " " + p.Unit)
}

// Heading is the parameter's name over a column or along an axis.
func (p *Parameter) Heading() string {
	if p.Unit == "" {
		return p.Name
	}
	return p.Name + " (" + p.Unit + ")"
}

// A Sweep describes a study of one parameter.
type Sweep struct {
	Parameter *Parameter
	Values    []float64 // in its unit; none: a range that suits the base settings
	Modes     []Mode
	Scheme    string
	Repeats   int
}

// Prepare returns the study, with the modes side by side at each value and the values rising. It
// checks every plan, so that a bad value is refused before the first run.
func (w Sweep) Prepare(t *trace.Trace, base replay.Settings) (*Study, error) {
	p, values := w.Parameter, w.Values
	if len(values) == 0 {
		plan, err := replay.NewPlan(t, base)
		if err != nil {
			return nil, err
		}
		if values = p.defaults(plan); len(values) == 0 {
			return nil, fmt.Errorf("the %s is 0, so there is no range around it to sweep: give --values", p.Name)
		}
	}
	s := &Study{Parameter: p, Repeats: w.Repeats}
	for _, value := range slices.Compact(slices.Sorted(slices.Values(values))) {
		p.set(&base, value)
		plan, err := replay.NewPlan(t, base)
		if err != nil {
			return nil, fmt.Errorf("%s %s: %w", p.Name, p.WithUnit(value), err)
		}
		for _, mode := range w.Modes {
			own := *plan
			mode.Apply(&own.Settings)
			s.Variants = append(s.Variants, &Variant{Scheme: w.Scheme, Value: value, Plan: &own})
		}
	}
	return s, nil
}

// plain writes a number in full, with no exponent.
func plain(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// significant rounds in decimal, so that the result prints as short as it reads.
func significant(x float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64) // it was a float just now
	return rounded
}
