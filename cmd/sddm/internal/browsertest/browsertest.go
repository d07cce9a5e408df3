// Package browsertest lets tests open pages in headless Chromium.
package browsertest

import (
	"context"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// Chromium is the path of the browser.
type Chromium string

// Find returns the browser, or skips the test.
func Find(t *testing.T) Chromium {
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return Chromium(path)
		}
	}
	t.Skip("no Chromium on PATH")
	return ""
}

// Document returns a page's document once it has loaded. The browser can reach nothing but loopback.
func (c Chromium) Document(t *testing.T, url string, flags ...string) string {
	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--no-proxy-server", "--hide-scrollbars",
		"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--user-data-dir=" + t.TempDir(),
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox") // it will not start as root otherwise
	}
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute) // for a loaded machine; it measures nothing
	defer cancel()
	var log strings.Builder
	browser := exec.CommandContext(ctx, string(c), slices.Concat(args, flags, []string{"--dump-dom", url})...)
	browser.Stderr, browser.WaitDelay = &log, time.Minute
	document, err := browser.Output()
	require.NoError(t, err, log.String())
	return string(document)
}
