package study

import "math"

// studentBound returns the t for which Student's distribution has this share between -t and t.
func studentBound(share float64, freedom int) float64 {
	lo, hi := 0.0, math.Pi/2
	for range 60 {
		if middle := (lo + hi) / 2; studentShare(middle, freedom) < share {
			lo = middle
		} else {
			hi = middle
		}
	}
	return math.Sqrt(float64(freedom)) * math.Tan(lo)
}

// studentShare returns the share between -t and t, where t is √freedom · tan(angle). For whole
// degrees of freedom that is a finite series in the angle's cosine.
func studentShare(angle float64, freedom int) float64 {
	sin, cos := math.Sincos(angle)
	odd := freedom % 2
	sum, term := 0.0, math.Pow(cos, float64(odd))
	for power := odd; power < freedom; power += 2 {
		sum += term
		term *= cos * cos * float64(power+1) / float64(power+2)
	}
	if odd == 1 {
		return (angle + sin*sum) * 2 / math.Pi
	}
	return sin * sum
}
