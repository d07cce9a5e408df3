package fdk

import (
	"context"
	"hash/crc32"
	"reflect"
	"sync"

	"github.com/sddm/sddm/internal/engine/schema"
	"github.com/sddm/sddm/internal/net/transport"
)

// chaosShards is how many gateways share the federates under Chaos, so that there are packets to delay.
const chaosShards = 3

// A hubKey says which federates share a hub.
type hubKey struct {
	transport  Transport
	federation string
	shard      uint32
}

// hubs has the process's hubs that are open, and those that have closed while a declared federate has yet
// to come, which must learn what became of the others.
var hubs = struct {
	sync.Mutex
	byKey map[hubKey]*hub
}{byKey: map[hubKey]*hub{}}

// keyFor returns the key for a federate. The schema is nil for one that asks to be admitted.
func keyFor(t Transport, federation string, s *schema.Schema, name string) hubKey {
	key := hubKey{transport: t, federation: federation}
	if !reflect.ValueOf(t).Comparable() {
		key.transport = &struct{ Transport }{t}
	}
	// Observers and joiners stay with the others, as nobody waits for them across a network.
	if chaos, split := t.(transport.Chaos); split && s != nil && !s.Declared.Open && !s.Observed {
		key.shard = (crc32.ChecksumIEEE([]byte(name)) + uint32(chaos.Seed)) % chaosShards
	}
	return key
}

// inProcess reports whether a transport reaches no other process.
func inProcess(t Transport) bool {
	if chaos, wraps := t.(transport.Chaos); wraps {
		return inProcess(chaos.Transport)
	}
	_, local := t.(*transport.Local)
	return local
}

// lockHub returns the hub for a key, locked, and opens one if need be. One that has failed is returned only
// to a federate that it was waiting for.
func lockHub(ctx context.Context, key hubKey, name string, chosen *settings) (*hub, error) {
	for {
		hubs.Lock()
		h := hubs.byKey[key]
		if h == nil {
			h = newHub(key, chosen)
			return h, h.publishAndOpen(ctx, name, nil)
		}
		hubs.Unlock()

		h.mu.Lock()
		if !h.closing || h.err != nil && h.remembered() && h.gateway.Expects(name) {
			return h, nil
		}
		h.mu.Unlock()
		select {
		case <-h.closed:
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		}

		hubs.Lock()
		if hubs.byKey[key] == h {
			successor := newHub(key, chosen)
			return successor, successor.publishAndOpen(ctx, name, h)
		}
		hubs.Unlock()
	}
}

// publishAndOpen enters a new hub in hubs, which it unlocks. Unless it fails, it leaves the hub locked.
func (h *hub) publishAndOpen(ctx context.Context, name string, predecessor *hub) error {
	h.mu.Lock()
	hubs.byKey[h.key] = h
	hubs.Unlock()
	err := h.open(ctx, name)
	if err != nil {
		h.closing = true
		h.mu.Unlock()
		h.unpublish()
		close(h.closed)
		return err
	}
	if predecessor != nil && predecessor.err == nil && predecessor.gateway.Expects(name) {
		h.cuts = predecessor.cuts
		h.abort(h.gateway.Inherit(predecessor.gateway))
	}
	return nil
}

// remembered reports whether a hub stays in hubs once it has closed. The caller holds its lock.
func (h *hub) remembered() bool {
	return h.gateway != nil && inProcess(h.key.transport) && !h.refused && !h.gateway.Complete()
}

func (h *hub) unpublish() {
	hubs.Lock()
	defer hubs.Unlock()
	if hubs.byKey[h.key] == h {
		delete(hubs.byKey, h.key)
	}
}

// cutsInUse returns the checkpoints that other federates of a federation take in this process, or nil.
func cutsInUse(key hubKey) *cuts {
	hubs.Lock()
	h := hubs.byKey[key]
	hubs.Unlock()
	if h == nil {
		return nil
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.err != nil {
		return nil
	}
	return h.cuts
}
