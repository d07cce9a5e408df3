// Package metrics shows federates to Prometheus. A program that does not import it links none of it.
//
//	var collector metrics.Collector
//	http.Handle("/metrics", &collector)
//	collector.Watch(f) // for each federate
//
// Federates are read only when the metrics are asked for, so being watched costs them nothing.
package metrics

import (
	"fmt"
	"io"
	"maps"
	"net/http"
	"strings"
	"sync"

	victoria "github.com/VictoriaMetrics/metrics"

	"github.com/sddm/sddm/fdk"
)

// A Reading is one federate's state at one moment.
type Reading struct {
	Federate   string
	Now, Bound fdk.Time
	Stats      fdk.Stats
}

// A Collector gathers the metrics of one federation's federates. The zero Collector is ready, and
// its methods may be called from any goroutine.
type Collector struct {
	mu      sync.Mutex
	sources map[string]func() Reading // by federate
}

// Watch adds a federate, in place of any other of its name. Its last values remain once it has left.
func (c *Collector) Watch(f *fdk.Federate) {
	c.set(f.Name(), func() Reading { return Reading{f.Name(), f.Now(), f.Bound(), f.Stats()} })
}

// Relay shows readings that were taken in another process, until it is given newer ones.
func (c *Collector) Relay(readings []Reading) {
	for _, r := range readings {
		c.set(r.Federate, func() Reading { return r })
	}
}

func (c *Collector) set(federate string, source func() Reading) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.sources == nil {
		c.sources = map[string]func() Reading{}
	}
	c.sources[federate] = source
}

// Readings returns a reading of each federate, in no order.
func (c *Collector) Readings() (readings []Reading) {
	c.mu.Lock()
	sources := maps.Clone(c.sources)
	c.mu.Unlock() // a federate in a long step keeps its reader waiting
	for _, source := range sources {
		readings = append(readings, source())
	}
	return readings
}

var labelEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`)

// WritePrometheus writes the metrics in Prometheus's text format. They carry their types if the
// program has called ExposeMetadata of github.com/VictoriaMetrics/metrics.
func (c *Collector) WritePrometheus(w io.Writer) {
	set := victoria.NewSet()
	for _, r := range c.Readings() {
		label := fmt.Sprintf(`{federate="%s"}`, labelEscaper.Replace(r.Federate))
		gauge := func(name string, value int64) { set.NewGauge("sddm_"+name+label, nil).Set(float64(value)) }
		counter := func(name string, value int64) { set.NewCounter("sddm_" + name + "_total" + label).Set(uint64(value)) }
		gauge("time_ticks", int64(r.Now))
		gauge("bound_ticks", int64(r.Bound))
		gauge("log_messages", r.Stats.Logged)
		counter("updates", r.Stats.Updates)
		counter("deliveries", r.Stats.Deliveries)
		counter("resends", r.Stats.Resends)
		counter("retractions", r.Stats.Retractions)
		counter("repairs", r.Stats.Repairs)
		counter("sent_bytes", r.Stats.Bytes)
	}
	set.WritePrometheus(w)
}

// ServeHTTP answers a scrape.
func (c *Collector) ServeHTTP(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "text/plain; version=0.0.4; charset=utf-8")
	c.WritePrometheus(w)
}
