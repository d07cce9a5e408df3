package main

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"time"
)

// seconds is a flag for a length of time, held in microseconds: 30, 0.5, 500ms, 2m or 1h30m.
type seconds int64

func (s *seconds) Set(text string) error {
	v, err := strconv.ParseFloat(text, 64)
	if d, withUnit := time.ParseDuration(text); err != nil && withUnit == nil {
		v, err = d.Seconds(), nil
	}
	micros := math.Round(v * 1e6)
	switch {
	case err != nil || math.IsNaN(v):
		return errors.New("expected seconds, or a time such as 500ms or 2m")
	case v < 0:
		return errors.New("a time cannot be negative")
	case v > 1e12:
		return errors.New("a time cannot exceed 1e12 seconds")
	case v > 0 && micros == 0:
		return errors.New("the shortest time is one microsecond")
	}
	*s = seconds(micros)
	return nil
}

func (s seconds) String() string { return strconv.FormatFloat(float64(s)/1e6, 'f', -1, 64) }
func (seconds) Type() string     { return "seconds" }

// metres is a flag for a distance: 500, 500m or 10km.
type metres float64

func (m *metres) Set(text string) error {
	number := strings.TrimSuffix(text, "m")
	if kilometres, ok := strings.CutSuffix(text, "km"); ok {
		number = kilometres + "e3" // exact, where multiplying might round twice
	}
	v, err := strconv.ParseFloat(number, 64)
	switch {
	case err != nil || math.IsNaN(v) || math.IsInf(v, 0):
		return errors.New("expected metres, or a distance such as 10km")
	case v < 0:
		return errors.New("a distance cannot be negative")
	}
	*m = metres(v)
	return nil
}

func (m metres) String() string { return strconv.FormatFloat(float64(m), 'f', -1, 64) }
func (metres) Type() string     { return "metres" }
