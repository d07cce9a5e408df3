package table

import (
	"slices"

	"github.com/sddm/sddm/workloads/trace/internal/value"
)

// A timeShape is what the values of a column look like.
type timeShape int

const (
	noTimes timeShape = iota
	numbers
	epochs // numbers as large as the present is from the Unix epoch
	days
	clocks
	moments // a date with a time of day
)

func (s *sample) timeShape(column int) timeShape {
	var votes [moments + 1]int
	values := s.values(column, 32)
	for _, text := range values {
		votes[shapeOf(text)]++
	}
	if votes[moments] > 0 { // some fall on midnight
		votes[moments], votes[days] = votes[moments]+votes[days], 0
	}
	return timeShape(slices.Index(votes[:], slices.Max(votes[:])))
}

func shapeOf(text []byte) timeShape {
	if v, ok := value.Number(text); ok {
		for v >= 1e11 {
			v /= 1000
		}
		if v >= 6e8 && v < 4e9 {
			return epochs
		}
		return numbers
	}
	if _, carries, _ := value.WithUnit(text); carries || hasDigits(text) && !value.LooksLikeDate(text) {
		return numbers
	}
	s, ok := value.ParseStamp(withoutDayZero(text))
	switch _, err := value.Clock(text); {
	case ok && s.HasDate() && s.Clock == 0:
		return days
	case ok && s.HasDate():
		return moments
	case ok || err == nil:
		return clocks
	}
	return noTimes
}
