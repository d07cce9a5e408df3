package natsnet

import (
	"fmt"
	"io/fs"
	"log/slog"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/sddm/sddm/fdk/checkpoint"
	"github.com/sddm/sddm/internal/net/broker"
	"github.com/sddm/sddm/internal/net/broker/brokertest"
)

func openBucket(t testing.TB, url string, options ...Option) *bucket {
	place, err := connect(t, url, options...).Bucket(bounded(t), "runs")
	require.NoError(t, err)
	return place.(*bucket)
}

func requireNames(t *testing.T, b *bucket, want ...string) {
	t.Helper()
	names, err := b.List(bounded(t))
	require.NoError(t, err)
	require.ElementsMatch(t, want, names)
}

func TestBucketHoldsOrdinaryObjects(t *testing.T) {
	s := brokertest.Start(t, broker.Config{Store: t.TempDir(), Adjust: func(o *server.Options) { o.MaxPayload = 8192 }})
	b, ctx, data := openBucket(t, s.URL()), bounded(t), traffic{bytes: 50_000}.payload(0, 0)
	require.NoError(t, b.Create(ctx, "a.b *", data))
	assert.ErrorIs(t, b.Create(ctx, "a.b *", []byte("second")), fs.ErrExist)
	got, err := b.Get(ctx, "a.b *")
	require.NoError(t, err)
	assert.Equal(t, data, got)
	requireNames(t, b, "a.b *")

	ordinary, err := b.js.ObjectStore(ctx, "runs")
	require.NoError(t, err)
	got, err = ordinary.GetBytes(ctx, "a.b *")
	require.NoError(t, err)
	assert.Equal(t, data, got)
	require.NoError(t, ordinary.Delete(ctx, "a.b *"))
	_, err = b.Get(ctx, "a.b *")
	assert.ErrorIs(t, err, fs.ErrNotExist)
	require.NoError(t, b.Create(ctx, "a.b *", data))

	require.NoError(t, b.purge(ctx, b.chunkSubject(">")))
	_, err = b.Get(ctx, "a.b *")
	assert.ErrorIs(t, err, checkpoint.ErrDamaged)

	require.NoError(t, b.store(ctx, b.chunkSubject(keyOf("killed")+".X"), data[:100]))
	requireNames(t, b, "a.b *", "killed.unfinished")
	for _, name := range []string{"a.b *", "killed.unfinished", "absent"} {
		require.NoError(t, b.Delete(ctx, name))
	}
	requireNames(t, b)
	assert.Zero(t, b.stream.CachedInfo().State.Msgs)
}

func TestOfManyWhoCreateAnObjectOneSucceeds(t *testing.T) {
	tr := connect(t, brokertest.Start(t, broker.Config{Store: t.TempDir()}).URL())
	var winners atomic.Int32
	var group errgroup.Group
	for range 8 {
		group.Go(func() error {
			place, err := tr.Bucket(bounded(t), "runs")
			if err != nil {
				return err
			}
			if err := place.Create(bounded(t), "a", []byte("x")); err != nil {
				assert.ErrorIs(t, err, fs.ErrExist)
			} else {
				winners.Add(1)
			}
			return nil
		})
	}
	require.NoError(t, group.Wait())
	assert.EqualValues(t, 1, winners.Load())
}

// saveCuts has each store save one federate's parts.
func saveCuts(t testing.TB, stores []*checkpoint.Store, from, until int64, data []byte) error {
	var roster []string
	for i := range stores {
		roster = append(roster, fmt.Sprint("f", i))
	}
	group, ctx := errgroup.WithContext(bounded(t))
	for i, s := range stores {
		group.Go(func() (err error) {
			for at := from; at <= until && err == nil; at++ {
				err = s.Save(ctx, checkpoint.Part{Federate: roster[i], At: at, Roster: roster, Data: data})
			}
			return err
		})
	}
	return group.Wait()
}

func beginStores(t testing.TB, url string, count int) (stores []*checkpoint.Store) {
	for range count {
		s := checkpoint.NewStore(openBucket(t, url), slog.New(slog.DiscardHandler))
		require.NoError(t, s.Begin(bounded(t), nil))
		stores = append(stores, s)
	}
	return stores
}

func TestCheckpointsInABucketOutlastARestartOfTheServer(t *testing.T) {
	t.Parallel()
	s := brokertest.Start(t, broker.Config{Store: t.TempDir()})
	stores := beginStores(t, s.URL(), 3)
	require.NoError(t, saveCuts(t, stores, 1, 3, []byte("early")))
	s.Close()
	result := make(chan error, 1)
	go func() { result <- saveCuts(t, stores, 4, 5, []byte("late")) }()
	s.Restart(100 * time.Millisecond)
	require.NoError(t, <-result)

	b := openBucket(t, s.URL())
	c, err := checkpoint.NewStore(b, nil).Resume(bounded(t), nil)
	require.NoError(t, err)
	assert.EqualValues(t, 5, c.At)
	assert.Equal(t, "late", string(c.Parts["f2"].Data))
	names, err := b.List(bounded(t))
	require.NoError(t, err)
	assert.Len(t, names, 2*(3+1))
}

func TestBucketThatCannotBeUsedSaysWhy(t *testing.T) {
	t.Parallel()
	plain, full := brokertest.Start(t, broker.Config{}), brokertest.Start(t, broker.Config{Store: t.TempDir(), Adjust: func(o *server.Options) {
		o.JetStreamMaxStore, o.JetStreamMaxMemory = 1<<20, 1<<20
		denied := &server.Permissions{Publish: &server.SubjectPermission{Deny: []string{"$JS.>"}}}
		o.Users, o.NoAuthUser = []*server.User{{Username: "anyone"}, {Username: "guest", Password: "p", Permissions: denied}}, "anyone"
	}})
	_, err := connect(t, plain.URL()).Bucket(bounded(t), "runs")
	assert.ErrorContains(t, err, "does not offer JetStream")
	_, err = connect(t, full.URL()).Bucket(bounded(t), "a.b")
	assert.ErrorContains(t, err, "only letters")
	_, err = connect(t, full.URL(), WithUser("guest", "p"), WithTimeout(time.Second)).Bucket(bounded(t), "runs")
	assert.ErrorContains(t, err, "Permissions Violation")

	stores := beginStores(t, full.URL(), 1)
	require.NoError(t, saveCuts(t, stores, 1, 1, []byte("small")))
	assert.ErrorContains(t, saveCuts(t, stores, 2, 2, make([]byte, 3<<20)), "resource")
	c, err := stores[0].Resume(bounded(t), nil)
	require.NoError(t, err)
	assert.EqualValues(t, 1, c.At)
}

// BenchmarkBucket times one checkpoint of 15 MB from 8 processes.
func BenchmarkBucket(b *testing.B) {
	stores := beginStores(b, brokertest.Start(b, broker.Config{Store: b.TempDir()}).URL(), 8)
	data := traffic{bytes: 15e6 / 8}.payload(0, 0)
	for at := int64(1); b.Loop(); at++ {
		require.NoError(b, saveCuts(b, stores, at, at, data))
	}
}
