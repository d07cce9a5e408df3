package natsnet

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/sddm/sddm/fdk/checkpoint"
)

// A bucket is a JetStream object store. Its objects have the usual layout, so any NATS tool can read
// them. But it uses the stream below the store directly: the client's own methods can neither create
// an object only if it is absent, nor find the chunks of a writer that was killed, and they leave a
// marker for each object that was deleted.
type bucket struct {
	name, server string
	timeout      time.Duration
	js           jetstream.JetStream

	mu     sync.RWMutex // the stream's handle keeps the last answer to Info, which its other methods read
	stream jetstream.Stream
}

// Bucket returns the JetStream object store of that name as a place for checkpoints, and creates it
// if need be. It has a connection of its own, which ends with the transport.
func (t *Transport) Bucket(ctx context.Context, name string) (checkpoint.Place, error) {
	conn, err := t.dial(ctx, t.settings.clientOptions())
	if err != nil {
		return nil, err
	}
	b := &bucket{name: name, server: t.server, timeout: t.settings.timeout}
	b.js, err = t.settings.jetStream(conn)
	if err == nil {
		err = b.open(ctx)
	}
	if err == nil {
		err = t.adopt(conn)
	}
	if err != nil {
		conn.Close()
		return nil, fmt.Errorf("cannot keep checkpoints in %s: %w", b, err)
	}
	return b, nil
}

func (b *bucket) open(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, b.timeout)
	defer cancel()
	_, err := b.js.ObjectStore(ctx, b.name)
	if errors.Is(err, jetstream.ErrBucketNotFound) {
		_, err = b.js.CreateObjectStore(ctx, jetstream.ObjectStoreConfig{Bucket: b.name, Description: "sddm checkpoints"})
	}
	switch {
	case errors.Is(err, jetstream.ErrInvalidStoreName):
		return errors.New("a bucket's name has only letters, digits, - and _")
	case errors.Is(err, nats.ErrNoResponders), errors.Is(err, jetstream.ErrJetStreamNotEnabled):
		return errors.New("the server does not offer JetStream; sddm serve does with --store DIR")
	case err != nil && !errors.Is(err, jetstream.ErrBucketExists):
		return b.withCause(err)
	}
	b.stream, err = b.js.Stream(ctx, "OBJ_"+b.name)
	if err != nil {
		return err
	}
	b.readFromLeader()
	return nil
}

// readFromLeader keeps a replica that lags from making a blob look absent or torn.
func (b *bucket) readFromLeader() {
	if config := &b.stream.CachedInfo().Config; config.Replicas > 1 {
		config.AllowDirect = false
	}
}

func (b *bucket) String() string { return fmt.Sprintf("the bucket %q at %s", b.name, b.server) }

// retry repeats a request, which must be idempotent, while the server is away for less than the timeout.
func (b *bucket) retry(ctx context.Context, request func(context.Context) error) error {
	for deadline := time.Now().Add(b.timeout); ; {
		attempt, cancel := context.WithTimeout(ctx, b.timeout/2)
		err := request(attempt)
		cancel()
		if !isPassing(err) {
			return err
		}
		if time.Now().After(deadline) {
			return fmt.Errorf("JetStream has not answered for %v: %w", b.timeout, b.withCause(err))
		}
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(redialDelay):
		}
	}
}

func isPassing(err error) bool {
	return errors.Is(err, context.DeadlineExceeded) || errors.Is(err, nats.ErrNoResponders) || errors.Is(err, nats.ErrDisconnected) ||
		errors.Is(err, jetstream.ErrNoStreamResponse) || errors.Is(err, nats.ErrConnectionReconnecting)
}

// withCause replaces a timeout by the permission that was lacking, of which only the connection hears.
func (b *bucket) withCause(err error) error {
	if last := b.js.Conn().LastError(); isPassing(err) && errors.Is(last, nats.ErrPermissionViolation) {
		return last
	}
	return err
}
