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
	ImportPath, Name, Export, Dir string
	Imports, Deps, GoFiles        []string
}

func list(t *testing.T, flags ...string) (packages []listedPackage) {
	out, err := exec.Command("go", slices.Concat([]string{"list", "-pgo=off", "-json=ImportPath,Name,Export,Dir,Imports,Deps,GoFiles"}, flags, []string{module + "..."})...).Output()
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

// layers is the module's folders, from the top down. A package imports only from its own layer and those below.
var layers = [][]string{
	{"cmd", "tools", "examples"}, {"proofs"}, {"workloads"}, {"hla"}, {"fdk"}, {"internal/script"}, {"internal/net"}, {"internal/engine"},
	{"interest", "distlist", "lbts"}, {"stm"}, {"internal/base"},
}

// engine is the packages that one seeded simulator must be able to drive.
var engine = []string{"stm", "interest", "distlist", "lbts", "internal/engine"}

func layerOf(path string) int {
	return slices.IndexFunc(layers, func(folders []string) bool { return within(path, folders...) })
}

func mayImport(path, imported string) bool {
	switch {
	case within(path, "examples"):
		return within(imported, "fdk", "examples")
	case within(path, "interest", "distlist", "lbts"):
		return layerOf(imported) > layerOf(path)
	case within(path, "workloads") && within(imported, "proofs/oracle"): // drivers may check their runs
		return true
	}
	return layerOf(path) >= 0 && layerOf(imported) >= layerOf(path)
}

func TestEachPackageImportsOnlyWhatLiesBelowIt(t *testing.T) {
	for _, p := range list(t) {
		for _, imported := range p.Imports {
			if own, ours := strings.CutPrefix(imported, module); ours {
				assert.True(t, mayImport(strings.TrimPrefix(p.ImportPath, module), own), "%s imports %s", p.ImportPath, own)
			}
		}
	}
}

func TestWhatMustStayApartDoes(t *testing.T) {
	for _, p := range list(t) {
		for _, dep := range p.Deps {
			switch strings.TrimPrefix(p.ImportPath, module) {
			case "fdk":
				assert.NotRegexp(t, "nats|cel-go|protobuf", dep, "fdk alone must link neither NATS nor CEL nor protobuf")
			case "proofs/oracle":
				assert.False(t, within(strings.TrimPrefix(dep, module), append(engine, "fdk")...), "the oracle shares %s", dep)
			}
		}
	}
}
