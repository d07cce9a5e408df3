package checkpoint

import (
	"context"
	"fmt"
	"io/fs"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"
)

var (
	testIdentity = []string{"trace a", "cell 5"}
	quiet        = slog.New(slog.DiscardHandler)
)

// A memory is a place that can fail, and that counts.
type memory struct {
	mu       sync.Mutex
	blobs    map[string][]byte
	fault    func(op, name string) error // may be nil
	mostCuts int
	listed   int // names
	stored   int // bytes
}

func newMemory() *memory { return &memory{blobs: map[string][]byte{}} }

func (m *memory) String() string { return "memory" }

func (m *memory) do(op, name string, act func() error) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.fault != nil {
		if err := m.fault(op, name); err != nil {
			return err
		}
	}
	return act()
}

func (m *memory) Create(_ context.Context, name string, data []byte) error {
	return m.do("create", name, func() error {
		if m.blobs[name] != nil {
			return fs.ErrExist
		}
		m.blobs[name], m.stored = slices.Clone(data), m.stored+len(data)
		m.mostCuts = max(m.mostCuts, len(m.cuts()))
		return nil
	})
}

func (m *memory) Get(_ context.Context, name string) (data []byte, err error) {
	err = m.do("get", name, func() error {
		data = m.blobs[name]
		if data == nil {
			return fs.ErrNotExist
		}
		return nil
	})
	return data, err
}

func (m *memory) List(context.Context) (names []string, err error) {
	err = m.do("list", "", func() error {
		names = slices.Collect(maps.Keys(m.blobs))
		m.listed += len(names)
		return nil
	})
	return names, err
}

func (m *memory) Delete(_ context.Context, name string) error {
	return m.do("delete", name, func() error {
		delete(m.blobs, name)
		return nil
	})
}

func (m *memory) clone() *memory { return &memory{blobs: maps.Clone(m.blobs)} }

func (m *memory) cuts() []int64 {
	times := map[int64]bool{}
	for name := range m.blobs {
		if b, ours := parseName(name); ours && b.kind != lastPartsBlob {
			times[b.at] = true
		}
	}
	return slices.Sorted(maps.Keys(times))
}

func bounded(t testing.TB) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	t.Cleanup(cancel)
	return ctx
}

// A plan is a run with a cut at every tenth tick. The federate f1 saves its final part at 20.
type plan struct{ federates, processes int }

func (p plan) roster() (names []string) {
	for i := range p.federates {
		names = append(names, fmt.Sprint("f", i))
	}
	return names
}

func partOf(federate string, at int64, roster []string) Part {
	last := federate == "f1" && at >= 20
	if last {
		at = 20
	}
	return Part{Federate: federate, At: at, Last: last, Roster: roster, Data: fmt.Append(nil, federate, " at ", at)}
}

func (p plan) checkpoint(at int64) *Checkpoint {
	c, roster := &Checkpoint{At: at, Parts: map[string]Part{}}, p.roster()
	for _, name := range roster {
		c.Parts[name] = partOf(name, at, roster)
	}
	return c
}

// resume starts all processes at once, and wants them to agree. It returns 0 for no checkpoint.
func (p plan) resume(t testing.TB, place Place) (stores []*Store, at int64) {
	t.Helper()
	found := make([]*Checkpoint, p.processes)
	var group errgroup.Group
	for i := range p.processes {
		s := NewStore(place, quiet)
		stores = append(stores, s)
		group.Go(func() (err error) {
			found[i], err = s.Resume(bounded(t), testIdentity)
			return err
		})
	}
	require.NoError(t, group.Wait())
	for _, c := range found[1:] {
		require.Equal(t, found[0], c)
	}
	if found[0] == nil {
		return stores, 0
	}
	require.Equal(t, p.checkpoint(found[0].At), found[0])
	return stores, found[0].At
}

// run resumes, and lets each federate save as fast as it may.
func (p plan) run(t testing.TB, place Place, until int64) error {
	t.Helper()
	stores, from := p.resume(t, place)
	return p.save(bounded(t), stores, from, until)
}

func (p plan) save(ctx context.Context, stores []*Store, from, until int64) error {
	group, ctx := errgroup.WithContext(ctx)
	roster := p.roster()
	for i, name := range roster {
		group.Go(func() error {
			for at := from + 10; at <= until && partOf(name, at, nil).At == at; at += 10 {
				if err := stores[i%len(stores)].Save(ctx, partOf(name, at, roster)); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return group.Wait()
}

func (p plan) requireAt(t testing.TB, place Place, want int64) {
	t.Helper()
	_, at := p.resume(t, place)
	require.Equal(t, want, at)
}
