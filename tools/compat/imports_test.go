package compat

import (
	"bytes"
	"encoding/json"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const module = "github.com/sddm/sddm/"

type listedPackage struct {
	ImportPath, Name, Export string
	Imports, Deps            []string
}

func list(t *testing.T, flags ...string) (packages []listedPackage) {
	out, err := exec.Command("go", slices.Concat([]string{"list", "-pgo=off", "-json=ImportPath,Name,Export,Imports,Deps"}, flags, []string{module + "..."})...).Output()
	require.NoError(t, err)
	for decoder := json.NewDecoder(bytes.NewReader(out)); decoder.More(); {
		var p listedPackage
		require.NoError(t, decoder.Decode(&p))
		packages = append(packages, p)
	}
	require.NotEmpty(t, packages)
	return packages
}

func within(path string, folders ...string) bool {
	return slices.ContainsFunc(folders, func(folder string) bool { return path == folder || strings.HasPrefix(path, folder+"/") })
}

var engine = []string{"stm", "interest", "distlist", "lbts"}

// mayImport returns the folders of this module that a package may import, and whether there is a rule.
func mayImport(path string) (folders []string, ruled bool) {
	switch {
	case path == "stm":
		return nil, true
	case within(path, engine...):
		return []string{"stm"}, true
	case within(path, "fdk"):
		return append([]string{"fdk", "internal"}, engine...), true
	case within(path, "internal/engine/core", "internal/net/link", "internal/engine/multicast", "internal/engine/schema", "internal/net/transport", "internal/engine/wire"):
		return append([]string{"fdk/groups", "internal"}, engine...), true
	case within(path, "workloads"):
		return []string{"fdk", "proofs/oracle", "workloads", "internal/script/scenario", "internal/script/player", "internal/base"}, true
	case path == "proofs/oracle":
		return []string{"internal/script/scenario"}, true
	case within(path, "examples"):
		return []string{"fdk"}, true
	}
	return nil, false
}

func TestEachPackageImportsOnlyWhatLiesBelowIt(t *testing.T) {
	for _, p := range list(t) {
		allowed, ruled := mayImport(strings.TrimPrefix(p.ImportPath, module))
		for _, imported := range p.Imports {
			if own, ours := strings.CutPrefix(imported, module); ours && ruled {
				assert.True(t, within(own, allowed...), "%s imports %s", p.ImportPath, own)
			}
		}
	}
}

func TestWhatMustStayApartDoes(t *testing.T) {
	for _, p := range list(t) {
		switch path := strings.TrimPrefix(p.ImportPath, module); {
		case path == "fdk":
			for _, dep := range p.Deps {
				assert.NotRegexp(t, "nats|cel-go|protobuf", dep, "fdk alone must link no NATS, CEL or protobuf")
			}
		case path == "proofs/oracle":
			for _, dep := range p.Deps {
				assert.False(t, within(strings.TrimPrefix(dep, module), append(engine, "fdk", "internal/engine/core")...), "the oracle shares %s", dep)
			}
		case within(path, append(engine, "internal/engine/core", "internal/engine/multicast", "internal/engine/wire")...):
			for _, imported := range p.Imports {
				assert.False(t, within(imported, "os", "io", "net", "time", "sync", "context", "log", "math/rand"),
					"%s imports %s, but must do no I/O, start no goroutine and read no clock", path, imported)
			}
		}
	}
}
