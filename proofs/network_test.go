package proofs

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/fdk"
	"github.com/sddm/sddm/fdk/natsnet"
	"github.com/sddm/sddm/internal/net/broker"
	"github.com/sddm/sddm/internal/net/broker/brokertest"
	"github.com/sddm/sddm/internal/script/scenario"
	"github.com/sddm/sddm/proofs/internal/scriptgen"
	"github.com/sddm/sddm/workloads/script"
)

// connections each stand for a process: federates on different ones share only the server.
func connections(t *testing.T, n int) (all []fdk.Transport) {
	url := brokertest.Start(t, broker.Config{}).URL()
	for range n {
		connection, err := natsnet.Connect(url, natsnet.WithTimeout(time.Minute))
		require.NoError(t, err)
		t.Cleanup(connection.Close)
		all = append(all, connection)
	}
	return all
}

// A gathering collects what several processes see.
type gathering struct {
	running sync.WaitGroup
	mu      sync.Mutex
	events  []scenario.Event
	err     error
}

func (g *gathering) add(events []scenario.Event, err error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.events, g.err = append(g.events, events...), errors.Join(g.err, err)
}

func (g *gathering) wait() ([]scenario.Event, error) {
	g.running.Wait()
	slices.SortStableFunc(g.events, func(a, b scenario.Event) int { return strings.Compare(a.Fed, b.Fed) })
	return g.events, g.err
}

// keptOpen calls run with processes that do not leave before it returns, if the script has observers: nobody waits
// for those, and they would be dropped. Each process is held by an idle observer, which the script then declares.
func keptOpen(s *scenario.Script, federation string, processes []fdk.Transport, run func(*scenario.Script) ([]scenario.Event, error)) ([]scenario.Event, error) {
	if !slices.ContainsFunc(slices.Concat(s.Federation.Federates, s.Joiners()), func(f scenario.Federate) bool { return f.Observer }) {
		return run(s)
	}
	kept := *s
	kept.Federation.Federates = slices.Clone(s.Federation.Federates)
	for i := range processes {
		kept.Federation.Federates = append(kept.Federation.Federates, scenario.Federate{Name: keeper(i), Observer: true})
	}
	var g gathering
	var arrivals sync.WaitGroup
	arrivals.Add(len(processes))
	over := make(chan struct{})
	for i, process := range processes {
		g.running.Go(func() {
			arrived := sync.OnceFunc(arrivals.Done)
			defer arrived()
			g.add(play(&kept, script.Options{Transport: process, Federation: federation, Only: []string{keeper(i)}, Joined: func(*fdk.Federate) {
				arrived()
				<-over
			}}))
		})
	}
	arrivals.Wait()
	g.add(run(&kept))
	close(over)
	return g.wait()
}

func keeper(process int) string { return fmt.Sprint("keeper ", process) }

// playSplit deals out the federates of a closed script among some processes.
func playSplit(s *scenario.Script, federation string, processes []fdk.Transport) ([]scenario.Event, error) {
	hands := make([][]string, min(len(processes), len(s.Federation.Federates)))
	for i, f := range s.Federation.Federates {
		hands[i%len(hands)] = append(hands[i%len(hands)], f.Name)
	}
	return keptOpen(s, federation, processes[:len(hands)], func(s *scenario.Script) ([]scenario.Event, error) {
		var g gathering
		for i, hand := range hands {
			g.running.Go(func() { g.add(play(s, script.Options{Transport: processes[i], Federation: federation, Only: hand})) })
		}
		return g.wait()
	})
}

func TestScenariosGiveTheirEventsSplitOverANetwork(t *testing.T) {
	t.Parallel()
	processes := connections(t, 2)
	for _, path := range scenarioPaths(t) {
		s, want := scenarioWithEvents(t, path)
		got, err := playSplit(s, path, processes)
		require.NoError(t, err, path)
		require.NoError(t, scenario.Compare(want, got), path)
	}
}

func TestRandomScriptsWithOptionsAgreeOverANetwork(t *testing.T) {
	t.Parallel()
	processes := connections(t, 4)
	for seed := *firstScript; seed < *firstScript+*scripts/10; seed++ {
		s := scriptgen.With(seed, scriptgen.All&^scriptgen.Join)
		got, err := playSplit(s, fmt.Sprint(seed), processes[:2+seed%3])
		require.NoError(t, agrees(s, got, err), "seed %d", seed)
	}
}

// A cue is a reader with nothing to read. It acts when a stream gets to it.
type cue func()

func (c cue) Read([]byte) (int, error) {
	c()
	return 0, io.EOF
}

// playWithLateJoiners streams each federate. A joiner sets out when the first founder has made a random
// share of its calls. That founder runs on meanwhile, but does not resign until all are admitted.
func playWithLateJoiners(s *scenario.Script, declared []scenario.Federate, seed uint64, processes []fdk.Transport) ([]scenario.Event, error) {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	random, text := rand.New(rand.NewPCG(seed, 0)), s.String()
	var g gathering
	stream := func(name string, process fdk.Transport, input io.Reader, joined func()) {
		g.running.Go(func() {
			defer joined()
			r, err := scenario.NewReader(input)
			if err == nil {
				err = script.Stream(ctx, r, script.Options{
					Transport: process, Federation: fmt.Sprint(seed), Only: []string{name}, Joined: func(*fdk.Federate) { joined() },
					Federate: []fdk.Option{filtering, quiet},
				}, func(events []scenario.Event) error { g.add(events, nil); return nil })
			}
			g.add(nil, err)
		})
	}
	var paced []io.Reader
	for line := range strings.Lines(text) {
		paced = append(paced, strings.NewReader(line))
	}
	var admissions sync.WaitGroup
	for _, f := range s.Joiners() {
		admissions.Add(1)
		process := processes[random.IntN(len(processes))]
		setOut := cue(func() { stream(f.Name, process, strings.NewReader(text), sync.OnceFunc(admissions.Done)) })
		paced = slices.Insert(paced, 1+random.IntN(len(paced)), io.Reader(setOut))
	}
	for i, f := range declared {
		var input io.Reader = strings.NewReader(text)
		if i == 0 {
			input = io.MultiReader(append(paced, cue(admissions.Wait))...)
		}
		stream(f.Name, processes[i%len(processes)], input, func() {})
	}
	return g.wait()
}

func TestJoinersAtRandomMomentsGetAndCauseTheOraclesEvents(t *testing.T) {
	t.Parallel()
	processes := connections(t, 4)
	var runs, late, got, caused int
	for seed := *firstScript; runs < int(*scripts/10); seed++ {
		s := scriptgen.WithOptions(seed)
		if len(s.Joiners()) == 0 || s.Federation.Federates[0].Observer { // which would not keep the federation alive
			continue
		}
		runs++
		events, err := keptOpen(s, fmt.Sprint(seed), processes, func(kept *scenario.Script) ([]scenario.Event, error) {
			return playWithLateJoiners(kept, s.Federation.Federates, seed, processes)
		})
		require.NoError(t, agrees(s, events, err), "seed %d, starts %v", seed, scenario.Starts(events))
		starts := scenario.Starts(events)
		for _, e := range events {
			switch {
			case e.Kind == scenario.Joined && e.At > 1:
				late++
			case e.From != "" && starts[e.Fed] > 1 && e.From != e.Fed:
				got++
			case starts[e.From] > 1 && e.From != e.Fed:
				caused++
			}
		}
	}
	t.Logf("%d runs: %d late joiners got %d events from others, and caused %d", runs, late, got, caused)
	assert.Positive(t, min(late, got, caused))
}

// bytesSent is what a publisher of 1 KB updates sends to another process that subscribes with a filter.
func bytesSent(t *testing.T, filter fdk.Filter, wantTaken int) int64 {
	const updates = 2000
	federation := fdk.Federation{
		Objects: []fdk.ObjectClass{{Name: "Camera", Attributes: []string{"frame"}}},
		Members: []fdk.Member{{Name: "publisher", Lookahead: 1}, {Name: "subscriber"}},
	}
	var publisher *fdk.Federate
	publish := func(ctx context.Context, f *fdk.Federate) error {
		publisher = f
		camera, err := f.Register(0, "Camera", "c")
		frame := make([]float64, 128)
		for at := fdk.Time(0); at < updates && err == nil; at++ {
			frame[0] = float64(at % 100)
			_, err = camera.Update(at, fdk.Floats("frame", frame...))
		}
		return err
	}
	subscribe := func(ctx context.Context, f *fdk.Federate) error {
		err := f.SubscribeFiltered(0, "Camera", nil, filter, "frame")
		events, advanceErr := f.Advance(ctx, updates)
		assert.Len(t, events, wantTaken)
		return errors.Join(err, advanceErr)
	}
	var g gathering
	models := []map[string]fdk.Model{{"publisher": publish}, {"subscriber": subscribe}}
	for i, process := range connections(t, 2) {
		g.running.Go(func() {
			g.add(nil, fdk.Run(t.Context(), process, federation, models[i], filtering))
		})
	}
	_, err := g.wait()
	require.NoError(t, err)
	return publisher.Stats().Bytes
}

func TestAFilterThatTakesOnePercentCutsTheBytesTwentyfold(t *testing.T) {
	t.Parallel()
	all := bytesSent(t, fdk.Filter{}, 2000)
	for _, filter := range []fdk.Filter{{Where: "floats(values.frame)[0] == 7.0"}, {Every: 100}} {
		few := bytesSent(t, filter, 20)
		t.Logf("%+v: %d bytes for %d", filter, few, all)
		assert.Greater(t, few, int64(20*1024))
		assert.LessOrEqual(t, 20*few, all)
	}
}
