package hla

import (
	"fmt"
	"io"
	"strings"

	victoria "github.com/VictoriaMetrics/metrics"
)

// WritePrometheus writes, in Prometheus's text format, who has joined and who holds time back.
func (s *Server) WritePrometheus(w io.Writer) {
	set, escaper := victoria.NewSet(), strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`)
	gauge := func(name, labels string) *victoria.Gauge {
		return set.GetOrCreateGauge("sddm_hla_"+name+"{"+labels+"}", nil)
	}
	label := func(name, value string) string { return fmt.Sprintf(`%s="%s"`, name, escaper.Replace(value)) }
	federations, statuses := s.rti.Statuses()
	set.NewGauge("sddm_hla_federations", nil).Set(float64(len(federations)))
	for _, name := range federations {
		gauge("federates", label("federation", name))
	}
	for _, f := range statuses {
		federation := label("federation", f.Federation)
		federate := federation + "," + label("federate", f.Federate)
		gauge("federates", federation).Inc()
		gauge("joined", federate+","+label("type", f.Type)).Set(1)
		for name, holds := range map[string]bool{"connected": f.Connected, "regulating": f.Regulating, "constrained": f.Constrained} {
			if g := gauge(name, federate); holds {
				g.Set(1)
			}
		}
		gauge("time", federate).Set(f.Time)
		gauge("lookahead", federate).Set(f.Lookahead)
		gauge("queued_bytes", federate).Set(float64(f.QueuedBytes))
		gauge("waiting_seconds", federate).Set(f.Waiting.Seconds())
		gauge("holding_back", federate)
		for _, other := range f.WaitingFor {
			gauge("holding_back", federation+","+label("federate", other)).Inc()
		}
	}
	set.WritePrometheus(w)
}
