package fdk

import "github.com/sddm/sddm/internal/net/transport"

// A Transport carries messages between federates: [Local], [Chaos], or that of package natsnet.
// Its methods are not for models to call or implement.
type Transport = transport.Transport

// Local returns a new transport for federates within this process.
func Local() Transport { return new(transport.Local) }

// Chaos returns t with random delays in its federates and messages. As these never change an event,
// a model whose result changes with the seed has a race of its own.
func Chaos(t Transport, seed uint64) Transport { return transport.Chaos{Transport: t, Seed: seed} }
