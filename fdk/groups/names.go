package groups

import (
	"fmt"
	"strings"
)

const defaultCache = 64

var builtIn = []struct {
	name string
	make func() Scheme
}{
	{"region", Region},
	{"unicast", Unicast},
	{"broadcast", Broadcast},
	{"fixed-grid", FixedGrid},
	{"dynamic-grid", DynamicGrid},
	{"source", Source},
	{"destination", func() Scheme { return Destination(defaultCache) }},
}

// Names lists the built-in schemes, the default first.
func Names() []string {
	names := make([]string, len(builtIn))
	for i, scheme := range builtIn {
		names[i] = scheme.name
	}
	return names
}

// Named returns the constructor of a built-in scheme, for fdk.WithGroups.
func Named(name string) (func() Scheme, error) {
	for _, scheme := range builtIn {
		if scheme.name == name {
			return scheme.make, nil
		}
	}
	return nil, fmt.Errorf("there is no group scheme %q: choose from %s", name, strings.Join(Names(), ", "))
}
