package report

import (
	"context"
	"encoding/json"
	"html"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/cmd/sddm/internal/study"
)

func findChromium(t *testing.T) string {
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	t.Skip("no Chromium on PATH")
	return ""
}

// browse returns a page's document once it has loaded. The browser can reach nothing but loopback.
func browse(t *testing.T, chromium, url string) string {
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
	browser := exec.CommandContext(ctx, chromium, append(args, "--dump-dom", url)...)
	browser.Stderr, browser.WaitDelay = &log, time.Minute
	document, err := browser.Output()
	require.NoError(t, err, log.String())
	return string(document)
}

func TestPagesOnAPhone(t *testing.T) {
	chromium := findChromium(t)
	harness, err := os.ReadFile("testdata/phone.html")
	require.NoError(t, err)
	world, settings := smallWorld(t)
	plan := planOf(t, world, settings)
	pages := map[string]string{
		"/":        string(harness),
		"/sweep":   studyPage(t, swept(t, study.Sweep{Parameter: study.Lookahead, Values: []float64{1, 50, 200}, Modes: bothModes, Repeats: 2})),
		"/compare": studyPage(t, ran(t, study.Compare(plan, []string{"region", "dynamic-grid"}, 2))),
		"/replay":  replayPage(t, plan, nil),
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		page, known := pages[r.URL.Path]
		assert.True(t, known, "%s was fetched", r.URL)
		_, _ = io.WriteString(w, page)
	}))
	defer server.Close()

	measured := regexp.MustCompile(`<pre>(.+)</pre>`).FindStringSubmatch(browse(t, chromium, server.URL))
	require.NotNil(t, measured, "the harness measured nothing")
	var views []struct {
		Drawn                 int
		Overflowing, Fetching []string
		Input, Command        string
	}
	require.NoError(t, json.Unmarshal([]byte(html.UnescapeString(measured[1])), &views))
	require.Len(t, views, 3)
	for i, topics := range [][]topic{sweepTopics, compareTopics, replayTopics} {
		assert.Equal(t, len(topics)+1, views[i].Drawn, "the charts and the map")
		assert.Empty(t, views[i].Overflowing)
		assert.Empty(t, views[i].Fetching)
		assert.Equal(t, awkward.Input+": "+awkward.About, views[i].Input)
		assert.Equal(t, awkward.Command, views[i].Command)
	}
}
