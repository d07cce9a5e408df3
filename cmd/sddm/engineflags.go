package main

import (
	"errors"
	"io"
	"log/slog"

	"github.com/spf13/cobra"

	"github.com/sddm/sddm/fdk"
)

// engine is how federates are run. Nothing in it changes an event. It is sent to worker processes.
type engine struct {
	Chaos    bool
	Seed     uint64
	LogLevel slog.Level
}

func (e *engine) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.Uint64Var(&e.Seed, "chaos", 0, "delay federates and messages at random, from this `SEED`")
	flags.TextVar(&e.LogLevel, "log-level", slog.LevelInfo, "log from this `LEVEL` up: debug, info, warn or error")
}

// check completes the engine once the flags are parsed.
func (e *engine) check(cmd *cobra.Command) error {
	e.Chaos = cmd.Flags().Changed("chaos")
	return nil
}

// transport returns what federates connect to, given NATS or nil.
func (e *engine) transport(t fdk.Transport) fdk.Transport {
	if t == nil {
		t = fdk.Local()
	}
	if e.Chaos {
		t = fdk.Chaos(t, e.Seed)
	}
	return t
}

func (e *engine) options(log io.Writer) []fdk.Option {
	return []fdk.Option{fdk.WithLogger(slog.New(slog.NewTextHandler(log, &slog.HandlerOptions{Level: e.LogLevel})))}
}

// runFailure gives an error from a federation its exit status.
func runFailure(err error) error {
	if errors.Is(err, fdk.ErrDeclaration) || errors.Is(err, fdk.ErrMismatch) || errors.Is(err, fdk.ErrNameTaken) {
		return err
	}
	return statusError{err, exitFailed}
}
