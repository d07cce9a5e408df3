package main

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"os"

	"github.com/spf13/cobra"

	"github.com/sddm/sddm/hla"
)

type rtiFlags struct {
	hla.Config
	cert, key, authority string
	metrics              string
}

func newRTICommand() *cobra.Command {
	var f rtiFlags
	cmd := &cobra.Command{
		Use:   "rti",
		Short: "Serve HLA federates over HLA 4's Federate Protocol",
		Long: `Serve HLA federates until interrupted, and print the address once it is ready.

It listens on loopback by default. Any other address needs a password, client
certificates (--tlsca), or --allow-anyone. Without TLS, the password and all
data cross the network unencrypted.`,
		Example: `  sddm rti
  SDDM_RTI_PASSWORD=... sddm rti --listen 0.0.0.0:15165 --tlscert cert.pem --tlskey key.pem`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.serve(cmd) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.Listen, "listen", hla.DefaultAddress, "listen on `HOST:PORT`; port 0 picks a free one")
	flags.StringVar(&f.Password, "password", "", "require this `PASSWORD` of clients ($SDDM_RTI_PASSWORD, which other users cannot see)")
	flags.StringVar(&f.cert, "tlscert", "", "require TLS, with the server's certificate in `FILE`")
	flags.StringVar(&f.key, "tlskey", "", "the private key of --tlscert in `FILE`")
	flags.StringVar(&f.authority, "tlsca", "", "require client certificates signed by the authority in `FILE`")
	flags.BoolVar(&f.AllowAnyone, "allow-anyone", false, "listen beyond loopback without credentials")
	flags.DurationVar(&f.ResumeWithin, "resume-within", hla.DefaultResumeWithin, "resign a federate that has had no connection for this `TIME`")
	flags.StringVar(&f.metrics, "metrics", "", "serve Prometheus metrics on `HOST:PORT`; port 0 picks a free one")
	return cmd
}

func (f *rtiFlags) serve(cmd *cobra.Command) (err error) {
	if f.ResumeWithin <= 0 {
		return fmt.Errorf("--resume-within must be above 0, not %v", f.ResumeWithin)
	}
	f.TLS, err = f.tlsConfig()
	if err != nil {
		return err
	}
	f.Password = cmp.Or(f.Password, os.Getenv("SDDM_RTI_PASSWORD"))
	f.Log = slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil))
	server, err := hla.Start(f.Config)
	if errors.Is(err, hla.ErrExposed) {
		return fmt.Errorf("%w; set SDDM_RTI_PASSWORD, or give --password, --tlsca or --allow-anyone", err)
	}
	if err != nil {
		return err
	}
	defer server.Close()
	stop, err := serveMetrics(cmd, f.metrics, http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/plain; version=0.0.4; charset=utf-8")
		server.WritePrometheus(w)
	}))
	if err != nil {
		return err
	}
	defer stop()
	if _, err := fmt.Fprintln(cmd.OutOrStdout(), server.Addr()); err != nil {
		return err
	}
	<-cmd.Context().Done()
	return nil
}

// tlsConfig returns nil if no flag asks for TLS.
func (f *rtiFlags) tlsConfig() (*tls.Config, error) {
	switch {
	case f.cert == "" && f.key == "" && f.authority == "":
		return nil, nil
	case f.cert == "" || f.key == "":
		return nil, errors.New("TLS needs both --tlscert and --tlskey")
	}
	pair, err := tls.LoadX509KeyPair(f.cert, f.key)
	if err != nil {
		return nil, fmt.Errorf("--tlscert and --tlskey: %w", err)
	}
	config := &tls.Config{Certificates: []tls.Certificate{pair}, MinVersion: tls.VersionTLS12}
	if f.authority == "" {
		return config, nil
	}
	pem, err := os.ReadFile(f.authority)
	if err != nil {
		return nil, fmt.Errorf("--tlsca: %w", err)
	}
	config.ClientAuth, config.ClientCAs = tls.RequireAndVerifyClientCert, x509.NewCertPool()
	if !config.ClientCAs.AppendCertsFromPEM(pem) {
		return nil, fmt.Errorf("--tlsca: %s holds no certificate in PEM form", f.authority)
	}
	return config, nil
}
