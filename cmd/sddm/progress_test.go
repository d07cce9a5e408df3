package main

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
)

func TestProgressShowsOnlyOnATerminalAndOnlyForSlowWork(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var file, screen strings.Builder
		silent, shown := newProgress(&file, "reading"), newProgress(&screen, "reading")
		shown.terminal = &screen
		shown.set(1, 4)
		time.Sleep(time.Second)
		for _, p := range []*progress{silent, shown} {
			p.set(2, 4)
			p.set(3, 4)
			p.finish()
		}
		require.Empty(t, file.String())
		require.Equal(t, "\rreading  50%  1s\r                \r", screen.String())
	})
}
