package main

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/fdk/groups"
)

const regionScheme = "region"

// engine is how federates are run. Nothing in it changes an event. It is sent to worker processes.
type engine struct {
	Chaos    bool
	Seed     uint64
	LogLevel slog.Level
	HoldBack bool

	Groups         string // one of groups.Names; empty: the default
	MaxGroups      int    // 0: no limit
	TimelineGroups int    // for the region scheme
}

func (e *engine) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.Uint64Var(&e.Seed, "chaos", 0, "delay federates and messages at random, from this `SEED`")
	flags.TextVar(&e.LogLevel, "log-level", slog.LevelInfo, "log from this `LEVEL` up: debug, info, warn or error")
	flags.BoolVar(&e.HoldBack, "hold-back", true, "hold back sends that are far ahead while that pays; --hold-back=false never does")
	flags.StringVar(&e.Groups, "groups", regionScheme, "the multicast group `SCHEME`: "+strings.Join(groups.Names(), ", "))
	flags.IntVar(&e.MaxGroups, "max-groups", 0, "let the whole federation use at most `N` groups (default: no limit)")
	flags.IntVar(&e.TimelineGroups, "timeline-groups", 1, "with the region scheme, use up to `K` groups along each region's timeline")
}

// check completes the engine once the flags are parsed.
func (e *engine) check(cmd *cobra.Command) error {
	e.Chaos = cmd.Flags().Changed("chaos")
	if _, err := e.scheme(); err != nil {
		return fmt.Errorf("--groups: %w", err)
	}
	switch {
	case e.MaxGroups < 1 && cmd.Flags().Changed("max-groups"):
		return fmt.Errorf("--max-groups must be at least 1, not %d; for no groups, use --groups unicast", e.MaxGroups)
	case e.TimelineGroups < 1 && cmd.Flags().Changed("timeline-groups"):
		return fmt.Errorf("--timeline-groups must be at least 1, not %d", e.TimelineGroups)
	case e.TimelineGroups > 1 && e.Groups != regionScheme:
		fmt.Fprintf(cmd.ErrOrStderr(), "warning: --timeline-groups is for the region scheme, and does nothing with %s\n", e.Groups)
	}
	return nil
}

func (e *engine) scheme() (func() groups.Scheme, error) {
	if e.Groups == regionScheme || e.Groups == "" {
		return func() groups.Scheme { return groups.Timeline(e.TimelineGroups) }, nil
	}
	return groups.Named(e.Groups)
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

func (e *engine) logger(w io.Writer) *slog.Logger {
	return slog.New(slog.NewTextHandler(w, &slog.HandlerOptions{Level: e.LogLevel}))
}

func (e *engine) options(log io.Writer) []fdk.Option {
	scheme, _ := e.scheme() // check has refused an unknown name
	return []fdk.Option{
		fdk.WithLogger(e.logger(log)),
		fdk.WithGroups(scheme), fdk.WithMaxGroups(e.MaxGroups), fdk.WithHoldBack(e.HoldBack),
	}
}

// runFailure gives an error from a federation its exit status.
func runFailure(err error) error {
	if errors.Is(err, fdk.ErrDeclaration) || errors.Is(err, fdk.ErrMismatch) || errors.Is(err, fdk.ErrNameTaken) {
		return err
	}
	return statusError{err, exitFailed}
}
