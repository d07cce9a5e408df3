package main

import (
	"crypto/rand"
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sddm/sddm/cmd/sddm/internal/livemap"
	"github.com/sddm/sddm/cmd/sddm/internal/watch"
	"github.com/sddm/sddm/fdk"
)

type watchCommand struct {
	nats           natsFlags
	extents        []string
	http, position string
}

func newWatchCommand() *cobra.Command {
	c := new(watchCommand)
	cmd := &cobra.Command{
		Use:   "watch --nats URL [flags]",
		Short: "Print the events of a running federation, or show them on a live map",
		Long: `Join a running open federation as an observer, and print its events as JSON Lines
until it ends. Nobody waits for an observer, and it changes no result.`,
		Example: `  sddm replay --nats nats://127.0.0.1:4222 --open --pace 300 --workload churn
  sddm watch --nats nats://127.0.0.1:4222 --extent x=0:5000,y=0:5000
  sddm watch --nats nats://127.0.0.1:4222 --http 127.0.0.1:8080 >/dev/null`,
		Args: cobra.NoArgs,
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.StringArrayVar(&c.extents, "extent", nil, "watch only this `BOX`, such as x=0:5000,y=0:5000; may be repeated (default: the whole space)")
	flags.StringVar(&c.http, "http", "", "serve a live map on `HOST:PORT`; port 0 picks a free one")
	flags.StringVar(&c.position, "position", "position", "the map plots the first two little-endian float64s of this `ATTRIBUTE`")
	c.nats.register(cmd)
	flags.Lookup("transport").Hidden = true
	flags.Lookup("federation").Usage = "`NAME` of the federation to watch"
	return cmd
}

func (c *watchCommand) run(cmd *cobra.Command, _ []string) error {
	areas, err := c.areas()
	if err := errors.Join(err, c.nats.requireShared("watch")); err != nil {
		return err
	}
	viewers, stopMap, err := c.serveMap(cmd)
	if err != nil {
		return err
	}
	defer stopMap()
	network, closeNetwork, err := c.nats.open()
	if err != nil {
		return err
	}
	defer closeNetwork()
	f, err := c.join(cmd, network)
	if err != nil {
		return err
	}
	defer f.Fail(errors.New("it has stopped watching"))
	watcher, err := watch.New(f, areas)
	if err != nil {
		return err
	}
	printer := watch.NewPrinter(cmd.OutOrStdout(), f.Name())
	if err := printer.Joined(f.Now()); err != nil {
		return err
	}
	if err := watcher.Follow(cmd.Context(), append(viewers, printer.View)...); err != nil {
		return runFailure(err)
	}
	return f.Close(cmd.Context())
}

func (c *watchCommand) areas() (all []watch.Area, err error) {
	for _, text := range c.extents {
		areas, err := watch.ParseAreas(text)
		if err != nil {
			return nil, fmt.Errorf("--extent %q: %w", text, err)
		}
		all = append(all, areas...)
	}
	return all, nil
}

// serveMap returns the map's viewer, if one is asked for.
func (c *watchCommand) serveMap(cmd *cobra.Command) (viewers []watch.Viewer, stop func(), err error) {
	if c.http == "" {
		return nil, func() {}, nil
	}
	listener, err := net.Listen("tcp", c.http)
	if err != nil {
		return nil, nil, fmt.Errorf("--http: %w", err)
	}
	world := livemap.NewWorld(c.nats.federation, c.position)
	fmt.Fprintf(cmd.ErrOrStderr(), "map at http://%s/\n", listener.Addr())
	return []watch.Viewer{world.View}, world.Serve(listener), nil
}

func (c *watchCommand) join(cmd *cobra.Command, network fdk.Transport) (*fdk.Federate, error) {
	fmt.Fprintf(cmd.ErrOrStderr(), "waiting for the federation %q\n", c.nats.federation)
	observer := fdk.Member{Name: "watch-" + strings.ToLower(rand.Text()[:10]), Observer: true, ScopeEvents: true}
	f, err := fdk.Admit(cmd.Context(), network, fdk.Federation{Name: c.nats.federation}, observer)
	if errors.Is(err, fdk.ErrClosed) {
		return nil, fmt.Errorf("%w; a replay admits observers with --open", err)
	}
	if err != nil {
		return nil, runFailure(err)
	}
	hasPosition := func(class fdk.ObjectClass) bool { return slices.Contains(class.Attributes, c.position) }
	if c.http != "" && !slices.ContainsFunc(f.Federation().Objects, hasPosition) {
		fmt.Fprintf(cmd.ErrOrStderr(), "warning: no class has the attribute %q, so the map stays empty; --position names another\n", c.position)
	}
	return f, nil
}
