package study

import (
	"math"
	"slices"
)

// An Estimate is a mean with its 95% confidence interval, from Mean-Margin to Mean+Margin.
type Estimate struct {
	Mean   float64
	Margin float64 // NaN after a single run, which shows nothing of the spread
}

// HasMargin reports whether there were enough runs for an interval.
func (e Estimate) HasMargin() bool { return !math.IsNaN(e.Margin) }

// Estimate sums up a metric over the variant's runs.
func (v *Variant) Estimate(m Metric) Estimate {
	samples := make([]float64, len(v.Runs))
	for i, run := range v.Runs {
		samples[i] = m.Of(run)
	}
	return estimate(samples)
}

func estimate(samples []float64) Estimate {
	n := float64(len(samples))
	switch {
	case n == 1:
		return Estimate{samples[0], math.NaN()}
	case slices.Min(samples) == slices.Max(samples):
		return Estimate{samples[0], 0} // free of rounding
	}
	var sum, squares float64
	for _, x := range samples {
		sum += x
	}
	mean := sum / n
	for _, x := range samples {
		squares += (x - mean) * (x - mean)
	}
	return Estimate{mean, studentsT(len(samples)-1) * math.Sqrt(squares/(n-1)/n)}
}

// studentsT returns the t within which, to either side of 0, lies 95% of Student's distribution.
func studentsT(freedom int) float64 {
	low, high := 0.0, math.Pi/2
	for range 60 {
		middle := (low + high) / 2
		if shareWithin(middle, freedom) < 0.95 {
			low = middle
		} else {
			high = middle
		}
	}
	return math.Sqrt(float64(freedom)) * math.Tan(low)
}

// shareWithin returns the share of Student's distribution within √freedom · tan(angle) of 0. For
// whole degrees of freedom that is a finite sum of powers of the angle's cosine.
func shareWithin(angle float64, freedom int) float64 {
	sin, cos := math.Sincos(angle)
	first := freedom % 2
	sum, term := 0.0, math.Pow(cos, float64(first))
	for power := first; power <= freedom-2; power += 2 {
		sum += term
		term *= cos * cos * float64(power+1) / float64(power+2)
	}
	if first == 0 {
		return sin * sum
	}
	return (angle + sin*sum) * 2 / math.Pi
}
