package metrics_test

import (
	"context"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/fdk/metrics"
)

func scrape(c *metrics.Collector) []string {
	response := httptest.NewRecorder()
	c.ServeHTTP(response, httptest.NewRequest("GET", "/metrics", nil))
	return strings.Split(strings.TrimSpace(response.Body.String()), "\n")
}

func TestWatchedFederateIsReadAtEachScrape(t *testing.T) {
	var c metrics.Collector
	federation := fdk.Federation{
		Dimensions:   []fdk.Dimension{{Name: "x", Hi: 1}},
		Interactions: []fdk.InteractionClass{{Name: "Ping"}},
		Members:      []fdk.Member{{Name: "a"}},
	}
	model := func(ctx context.Context, f *fdk.Federate) error {
		c.Watch(f)
		assert.Subset(t, scrape(&c), []string{`sddm_time_ticks{federate="a"} -1`, `sddm_updates_total{federate="a"} 0`})
		if _, err := f.Send(3, "Ping", nil); err != nil {
			return err
		}
		_, err := f.Advance(ctx, 7)
		return err
	}
	require.NoError(t, fdk.Run(t.Context(), fdk.Local(), federation, map[string]fdk.Model{"a": model}))
	assert.Subset(t, scrape(&c), []string{`sddm_time_ticks{federate="a"} 7`, `sddm_updates_total{federate="a"} 1`})
}

func TestLatestRelayedReadingStandsAndItsNameStaysText(t *testing.T) {
	const name, label = "a\"},\n\\", `{federate="a\"},\n\\"} `
	var c metrics.Collector
	c.Relay([]metrics.Reading{{Federate: name}})
	c.Relay([]metrics.Reading{{
		Federate: name, Now: 1, Bound: 2,
		Stats: fdk.Stats{Logged: 3, Updates: 4, Deliveries: 5, Resends: 6, Retractions: 7, Repairs: 8, Bytes: 9},
	}})
	assert.ElementsMatch(t, []string{
		"sddm_time_ticks" + label + "1",
		"sddm_bound_ticks" + label + "2",
		"sddm_log_messages" + label + "3",
		"sddm_updates_total" + label + "4",
		"sddm_deliveries_total" + label + "5",
		"sddm_resends_total" + label + "6",
		"sddm_retractions_total" + label + "7",
		"sddm_repairs_total" + label + "8",
		"sddm_sent_bytes_total" + label + "9",
	}, scrape(&c))
}
