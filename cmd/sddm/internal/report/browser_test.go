package report

import (
	"encoding/json"
	"html"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/cmd/sddm/internal/browsertest"
	"github.com/sddm/sddm/cmd/sddm/internal/study"
)

func TestPagesOnAPhone(t *testing.T) {
	chromium := browsertest.Find(t)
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

	measured := regexp.MustCompile(`<pre>(.+)</pre>`).FindStringSubmatch(chromium.Document(t, server.URL))
	require.NotNil(t, measured, "the harness measured nothing")
	var views []struct {
		Drawn                 int
		Overflowing, Fetching []string
		Input, Command        string
	}
	require.NoError(t, json.Unmarshal([]byte(html.UnescapeString(measured[1])), &views))
	require.Len(t, views, 3)
	for i, charts := range []int{sweepCharts, len(compareTopics), len(replayTopics)} {
		assert.Equal(t, charts+1, views[i].Drawn, "the charts and the map")
		assert.Empty(t, views[i].Overflowing)
		assert.Empty(t, views[i].Fetching)
		assert.Equal(t, awkward.Input+": "+awkward.About, views[i].Input)
		assert.Equal(t, awkward.Command, views[i].Command)
	}
}
