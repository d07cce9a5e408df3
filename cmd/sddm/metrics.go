package main

import (
	"fmt"
	"net"
	"net/http"
	"time"

	victoria "github.com/VictoriaMetrics/metrics"
	"github.com/spf13/cobra"

	"github.com/sddm/sddm/fdk/metrics"
)

// A monitor watches a command's federates, and serves their metrics if --metrics is given.
type monitor struct {
	metrics.Collector
	address string
}

func (m *monitor) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&m.address, "metrics", "", "serve Prometheus metrics on `HOST:PORT` during the run; port 0 picks a free one")
}

// serve answers scrapes until stop is called.
func (m *monitor) serve(cmd *cobra.Command) (stop func(), err error) {
	return serveMetrics(cmd, m.address, &m.Collector)
}

func serveMetrics(cmd *cobra.Command, address string, scrape http.Handler) (stop func(), err error) {
	if address == "" {
		return func() {}, nil
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("--metrics: %w", err)
	}
	victoria.ExposeMetadata(true)
	routes := http.NewServeMux()
	routes.Handle("GET /metrics", scrape)
	server := &http.Server{Handler: routes, ReadHeaderTimeout: 10 * time.Second}
	go func() { _ = server.Serve(listener) }() // a run does not fail for want of its metrics
	fmt.Fprintf(cmd.ErrOrStderr(), "metrics at http://%s/metrics\n", listener.Addr())
	return func() { server.Close() }, nil
}
