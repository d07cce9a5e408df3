package main

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestSecondsFlag(t *testing.T) {
	var s seconds
	for text, want := range map[string]string{"0": "0", "30": "30", "1e-6": "0.000001", "500ms": "0.5", "2m": "120", "1h30m": "5400"} {
		require.NoError(t, s.Set(text))
		require.Equal(t, want, s.String())
	}
	for _, text := range []string{"", "soon", "-1", "-1s", "nan", "inf", "1e13", "1ns", "10km"} {
		require.Error(t, s.Set(text), text)
	}
}

func TestMetresFlag(t *testing.T) {
	var m metres
	for text, want := range map[string]string{"0": "0", "2.5": "2.5", "500m": "500", "1.1km": "1100"} {
		require.NoError(t, m.Set(text))
		require.Equal(t, want, m.String())
	}
	for _, text := range []string{"", "km", "far", "-1", "nan", "inf", "5mm", "2s"} {
		require.Error(t, m.Set(text), text)
	}
}
