package json

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
	"github.com/sddm/sddm/workloads/trace/internal/table"
	"github.com/sddm/sddm/workloads/trace/internal/value"
)

const (
	maxNames     = 1 << 16
	maxColumns   = 4096
	maxNameBytes = 1024
)

// A path is the name of a member, from the object in an array that holds it.
type path struct {
	name     string
	roles    table.Roles
	children map[string]*path
	// The columns, from 1, of its values in a record and around one; 0 until there is such a value.
	own, outer int
}

// names has the paths of one file. Objects at one level of nesting share theirs.
type names struct {
	roots []*path
	count int
}

func (n *names) root(level int) *path {
	for len(n.roots) <= level {
		n.roots = append(n.roots, &path{})
	}
	return n.roots[level]
}

func (n *names) child(p *path, key []byte, o *intake.Options) (*path, error) {
	if child := p.children[string(key)]; child != nil {
		return child, nil
	}
	if n.count++; n.count > maxNames {
		return nil, fmt.Errorf("the file exceeds the limit of %d different names: are the records in an object, and not in an array?", maxNames)
	}
	if len(p.name)+len(key) > maxNameBytes {
		return nil, fmt.Errorf("the name %s exceeds the limit of %d bytes", value.Quote(key), maxNameBytes)
	}
	if p.children == nil {
		p.children = map[string]*path{}
	}
	child := &path{name: p.join(string(key))}
	child.roles = table.RolesOf(child.name, o)
	p.children[string(key)] = child
	return child, nil
}

func (p *path) join(key string) string {
	if p.name == "" {
		return key
	}
	return p.name + "." + key
}

// list shows the first members in a message.
func (p *path) list() string {
	keys := slices.Sorted(maps.Keys(p.children))
	keys = keys[:min(len(keys), 30)]
	for i, key := range keys {
		keys[i] = value.Quote([]byte(key))
	}
	return strings.Join(keys, ", ")
}
