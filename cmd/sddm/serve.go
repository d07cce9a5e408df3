package main

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"os"

	"github.com/spf13/cobra"

	"github.com/sddm/sddm/internal/net/broker"
)

func newServeCommand() *cobra.Command {
	var config broker.Config
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Run a NATS server for federates in several processes or on several machines",
		Long: `Run a NATS server until interrupted, and print its URL once it is ready.

It listens on loopback by default. Any other address needs a token, client
certificates (--tlsca), or --allow-anyone. Without TLS, the token and all data
cross the network unencrypted.

With --store, machines that share no folder can keep their checkpoints here.`,
		Example: `  sddm serve
  NATS_TOKEN=... sddm serve --listen 0.0.0.0:4222 --tlscert cert.pem --tlskey key.pem`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return serve(cmd, config) },
	}
	flags := cmd.Flags()
	flags.StringVar(&config.Listen, "listen", "127.0.0.1:4222", "listen on `HOST:PORT`; port 0 picks a free one")
	flags.StringVar(&config.Token, "token", "", "require this `TOKEN` of clients ($NATS_TOKEN, which other users cannot see)")
	flags.StringVar(&config.TLSCert, "tlscert", "", "require TLS, with the server's certificate in `FILE`")
	flags.StringVar(&config.TLSKey, "tlskey", "", "the private key of --tlscert in `FILE`")
	flags.StringVar(&config.TLSCA, "tlsca", "", "require client certificates signed by the authority in `FILE`")
	flags.StringVar(&config.Store, "store", "", "offer JetStream, for checkpoints, and keep its data in `DIR`")
	flags.BoolVar(&config.AllowExposed, "allow-anyone", false, "listen beyond loopback without credentials")
	return cmd
}

func serve(cmd *cobra.Command, config broker.Config) error {
	config.Token = cmp.Or(config.Token, os.Getenv("NATS_TOKEN"))
	config.Log = slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil))
	b, err := broker.Start(config)
	if errors.Is(err, broker.ErrExposed) {
		return fmt.Errorf("%w; set NATS_TOKEN, or give --token, --tlsca or --allow-anyone", err)
	}
	if err != nil {
		return err
	}
	defer b.Close()
	if _, err := fmt.Fprintln(cmd.OutOrStdout(), b.URL()); err != nil {
		return err
	}
	<-cmd.Context().Done()
	return nil
}
