package compat

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// pure is all that the engine may import from outside: packages that only compute. Of those that could do
// more, it may use just the names listed.
var pure = map[string][]string{
	"bytes": nil, "cmp": nil, "encoding/binary": nil, "errors": nil, "iter": nil, "maps": nil, "math": nil, "math/bits": nil,
	"slices": nil, "strconv": nil, "strings": nil,
	"fmt":           {"Errorf", "Sprintf"},
	"reflect":       {"TypeOf"},
	"runtime/debug": {"Stack"},

	"github.com/google/btree":                      nil,
	"github.com/hashicorp/golang-lru/v2/simplelru": nil,
	module + "internal/base/invariant":             nil,
}

// impurities returns what a file does that a seeded simulator could not control.
func impurities(file *ast.File) (found []string) {
	for _, spec := range file.Imports {
		path := strings.Trim(spec.Path.Value, `"`)
		if _, allowed := pure[path]; spec.Name != nil || !allowed && !within(strings.TrimPrefix(path, module), engine...) {
			found = append(found, "imports "+path)
		}
	}
	ast.Inspect(file, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.GoStmt, *ast.SelectStmt, *ast.ChanType:
			found = append(found, "uses goroutines or channels")
		case *ast.Ident:
			if n.Name == "print" || n.Name == "println" {
				found = append(found, "prints")
			}
		case *ast.SelectorExpr:
			for path, names := range pure {
				if pkg, named := n.X.(*ast.Ident); named && names != nil && pkg.Name == filepath.Base(path) && !slices.Contains(names, n.Sel.Name) {
					found = append(found, "uses "+path+"."+n.Sel.Name)
				}
			}
		}
		return true
	})
	return found
}

func TestTheEngineDoesNoIOStartsNoGoroutineAndReadsNoClock(t *testing.T) {
	for _, p := range list(t) {
		if !within(strings.TrimPrefix(p.ImportPath, module), engine...) {
			continue
		}
		for _, name := range p.GoFiles {
			file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(p.Dir, name), nil, 0)
			require.NoError(t, err)
			assert.Empty(t, impurities(file), "%s/%s", p.ImportPath, name)
		}
	}
}

func TestImpuritiesAreFound(t *testing.T) {
	file, err := parser.ParseFile(token.NewFileSet(), "", `package p; import ("fmt"; "time"); func f() { go fmt.Println(time.Now()); println() }`, 0)
	require.NoError(t, err)
	require.ElementsMatch(t, []string{"imports time", "uses goroutines or channels", "uses fmt.Println", "prints"}, impurities(file))
}
