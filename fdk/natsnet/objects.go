package natsnet

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/sddm/sddm/fdk/checkpoint"
)

// An object is its chunks, and then a description that makes it exist. KEY is its name in base64:
//
//	$O.BUCKET.C.KEY.RANDOM   the chunks; an object store leaves the part after "C." to the writer
//	$O.BUCKET.M.KEY          the description
const (
	maxChunkBytes    = 512 << 10
	unfinishedSuffix = ".unfinished"
)

func keyOf(name string) string { return base64.URLEncoding.EncodeToString([]byte(name)) }

func (b *bucket) chunkSubject(id string) string { return "$O." + b.name + ".C." + id }

func (b *bucket) infoSubject(name string) string { return "$O." + b.name + ".M." + keyOf(name) }

func digestOf(data []byte) string {
	hash := sha256.New()
	hash.Write(data)
	return jetstream.GetObjectDigestValue(hash)
}

func (b *bucket) Create(ctx context.Context, name string, data []byte) error {
	info := jetstream.ObjectInfo{Bucket: b.name, NUID: keyOf(name) + "." + rand.Text(), Size: uint64(len(data)), Digest: digestOf(data)}
	info.Name = name
	// Half the limit leaves room for headers, and for base64 on the way back.
	for chunk := range slices.Chunk(data, max(1, min(maxChunkBytes, int(b.js.Conn().MaxPayload()/2)))) {
		info.Chunks++
		if err := b.store(ctx, b.chunkSubject(info.NUID), chunk, jetstream.WithMsgID(fmt.Sprint(info.NUID, "-", info.Chunks))); err != nil {
			return err
		}
	}
	description, err := json.Marshal(info)
	if err != nil {
		return err
	}
	err = b.store(ctx, b.infoSubject(name), description, jetstream.WithExpectLastSequencePerSubject(0))
	if !errors.Is(err, jetstream.ErrKeyExists) {
		return err
	}
	// The object may be this very one, if an answer was lost and the request repeated.
	stored, err := b.info(ctx, name)
	switch {
	case errors.Is(err, errDeleted):
		return b.replaceMarker(ctx, name, description)
	case err != nil || stored.NUID == info.NUID:
		return err
	}
	return errors.Join(fs.ErrExist, b.purge(ctx, b.chunkSubject(info.NUID)))
}

// errDeleted is for the marker that another tool leaves of an object that it deletes.
var errDeleted = fmt.Errorf("%w: it was deleted", fs.ErrNotExist)

func (b *bucket) replaceMarker(ctx context.Context, name string, description []byte) error {
	if err := b.purge(ctx, b.infoSubject(name)); err != nil {
		return err
	}
	return b.store(ctx, b.infoSubject(name), description)
}

func (b *bucket) store(ctx context.Context, subject string, data []byte, options ...jetstream.PublishOpt) error {
	return b.retry(ctx, func(ctx context.Context) error {
		_, err := b.js.PublishMsg(ctx, &nats.Msg{Subject: subject, Data: data}, options...)
		return err
	})
}

func (b *bucket) info(ctx context.Context, name string) (info jetstream.ObjectInfo, err error) {
	b.mu.RLock()
	defer b.mu.RUnlock()
	var m *jetstream.RawStreamMsg
	err = b.retry(ctx, func(ctx context.Context) (err error) {
		m, err = b.stream.GetLastMsgForSubject(ctx, b.infoSubject(name))
		return err
	})
	switch {
	case errors.Is(err, jetstream.ErrMsgNotFound):
		return info, fs.ErrNotExist
	case err != nil:
		return info, err
	}
	err = json.Unmarshal(m.Data, &info)
	switch {
	case err != nil:
		return info, checkpoint.ErrDamaged
	case info.Deleted:
		return info, errDeleted
	}
	return info, nil
}

// Get leaves it to the blob's own checksum to show a change within a chunk.
func (b *bucket) Get(ctx context.Context, name string) ([]byte, error) {
	info, err := b.info(ctx, name)
	if err != nil {
		return nil, err
	}
	b.mu.RLock()
	defer b.mu.RUnlock()
	var chunks [][]byte
	for next := uint64(1); len(chunks) < int(info.Chunks); {
		var m *jetstream.RawStreamMsg
		err := b.retry(ctx, func(ctx context.Context) (err error) {
			m, err = b.stream.GetMsg(ctx, next, jetstream.WithGetMsgSubject(b.chunkSubject(info.NUID)))
			return err
		})
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			return nil, checkpoint.ErrDamaged
		}
		if err != nil {
			return nil, err
		}
		chunks, next = append(chunks, m.Data), m.Sequence+1
	}
	return slices.Concat(chunks...), nil
}

func (b *bucket) List(ctx context.Context) ([]string, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	var info *jetstream.StreamInfo
	err := b.retry(ctx, func(ctx context.Context) (err error) {
		info, err = b.stream.Info(ctx, jetstream.WithSubjectFilter(">"))
		return err
	})
	if err != nil {
		return nil, err
	}
	b.readFromLeader()
	names := map[string]bool{}
	for subject := range info.State.Subjects {
		tokens := strings.Split(subject, ".")
		name, err := base64.URLEncoding.DecodeString(tokens[min(3, len(tokens)-1)])
		switch {
		case err != nil:
		case info.State.Subjects[b.infoSubject(string(name))] > 0:
			names[string(name)] = true
		case len(tokens) == 5:
			names[string(name)+unfinishedSuffix] = true
		}
	}
	return slices.Collect(maps.Keys(names)), nil
}

func (b *bucket) Delete(ctx context.Context, name string) error {
	finished, unfinished := strings.CutSuffix(name, unfinishedSuffix)
	if !unfinished {
		if err := b.purge(ctx, b.infoSubject(name)); err != nil {
			return err
		}
	}
	return b.purge(ctx, b.chunkSubject(keyOf(finished)+".*"))
}

func (b *bucket) purge(ctx context.Context, subject string) error {
	b.mu.RLock()
	defer b.mu.RUnlock()
	return b.retry(ctx, func(ctx context.Context) error { return b.stream.Purge(ctx, jetstream.WithPurgeSubject(subject)) })
}
