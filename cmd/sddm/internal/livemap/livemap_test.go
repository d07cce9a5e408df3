package livemap

import (
	"encoding/json"
	"html"
	"math"
	"net/http"
	"net/http/httptest"
	"strconv"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/cmd/sddm/internal/browsertest"
	"github.com/sddm/sddm/fdk"
)

const markup = `<img src=/fetched>`

func event(kind fdk.EventKind, object string, numbers ...float64) fdk.Event {
	return fdk.Event{Kind: kind, From: markup, Class: markup, Object: object, Values: []fdk.Value{fdk.Floats("place", numbers...)}}
}

func TestAWorldHasTheObjectsWhosePlaceIsKnown(t *testing.T) {
	w := NewWorld("", "place")
	other := event(fdk.Leave, "moves")
	other.Values[0].Name = "fuel"
	require.NoError(t, w.View(7, []fdk.Event{
		event(fdk.Reflect, "moves", 1, 2), event(fdk.Reflect, "moves", 3, 4, 5), other,
		event(fdk.Enter, "retained", -1, 0), event(fdk.Enter, "not retained"),
		event(fdk.Reflect, "leaves", 0, 9), event(fdk.Leave, "leaves"),
		event(fdk.Reflect, "short", 1), event(fdk.Reflect, "lost", math.NaN(), 0), event(fdk.Reflect, "far", 0, math.Inf(1)),
		event(fdk.Receive, "", 1, 1),
	}))
	assert.Equal(t, frame{
		Attribute: "place", Time: 7, Objects: 2, Box: box{West: -1, East: 3, North: 9},
		Dots: []dot{{markup, "moves", markup, 3, 4}, {markup, "retained", markup, -1, 0}},
	}, w.frame())
}

func TestACrowdIsSampledAlikeInEveryFrame(t *testing.T) {
	w := NewWorld("", "place")
	for i := range 5 * mostDots / 2 {
		require.NoError(t, w.View(0, []fdk.Event{event(fdk.Reflect, strconv.Itoa(i), 0, 0)}))
	}
	first := w.frame()
	assert.InDelta(t, 5*mostDots/6, len(first.Dots), mostDots/20)
	assert.Equal(t, first, w.frame())
}

func TestAMapOnLoopbackAnswersToNoOtherName(t *testing.T) {
	server := httptest.NewUnstartedServer(nil)
	defer server.Close()
	handler := NewWorld("", "place").handler(server.Listener.Addr())
	for host, want := range map[string]int{"localhost:80": 200, "127.0.0.1:80": 200, "[::1]": 200, "other.example:80": 421} {
		response := httptest.NewRecorder()
		handler.ServeHTTP(response, httptest.NewRequest("GET", "http://"+host+"/frame", nil))
		assert.Equal(t, want, response.Code, host)
		assert.Equal(t, want == 200, json.Valid(response.Body.Bytes()), host)
	}
}

func TestThePageFollowsTheWorldAndShowsNamesAsText(t *testing.T) {
	chromium, w := browsertest.Find(t), NewWorld(markup, "place")
	server := httptest.NewUnstartedServer(nil)
	defer server.Close()
	var frames atomic.Int64
	handler := w.handler(server.Listener.Addr())
	server.Config.Handler = http.HandlerFunc(func(response http.ResponseWriter, request *http.Request) {
		assert.Contains(t, []string{"/", "/map.css", "/map.js", "/frame"}, request.URL.Path)
		if request.URL.Path == "/frame" {
			step := min(frames.Add(1), 3)
			assert.NoError(t, w.View(fdk.MaxTime-3+fdk.Time(step), []fdk.Event{event(fdk.Reflect, markup, float64(1000*step), 5)}))
		}
		handler.ServeHTTP(response, request)
	})
	server.Start()

	document := chromium.Document(t, server.URL, "--virtual-time-budget=1000")
	text := html.EscapeString(markup)
	assert.Contains(t, document, ">"+text+"</td><td>"+text+"</td><td>3,000</td><td>5</td>")
	assert.Contains(t, document, "x from 1,000 to 3,000")
	assert.Contains(t, document, ">4,611,686,018,427,387,904<")
	assert.NotContains(t, document, markup)
}
