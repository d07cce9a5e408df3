package compat

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sddm/sddm/internal/base/record"
)

func TestTheExportedAPIOnlyGrows(t *testing.T) {
	packages, exports := list(t, "-export", "-deps"), map[string]string{}
	for _, p := range packages {
		exports[p.ImportPath] = p.Export
	}
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })

	var facts []string
	for _, p := range packages {
		path, ours := strings.CutPrefix(p.ImportPath, module)
		if !ours || p.Name == "main" || strings.Contains(p.ImportPath, "/internal/") {
			continue
		}
		pkg, err := compiled.Import(p.ImportPath)
		require.NoError(t, err)
		for _, name := range pkg.Scope().Names() {
			if object := pkg.Scope().Lookup(name); object.Exported() {
				facts = append(facts, describe(path+"."+name, object)...)
			}
		}
	}
	require.NoError(t, record.Check("testdata/api.txt", facts))
}

// describe gives a line for each thing that a program could rely on.
func describe(name string, object types.Object) []string {
	switch object := object.(type) {
	case *types.Const:
		return []string{fmt.Sprintf("%s const %s = %s", name, spell(object.Type()), object.Val().ExactString())}
	case *types.TypeName:
		return describeType(name, types.Unalias(object.Type()))
	}
	return []string{name + " " + spell(object.Type())}
}

func describeType(name string, t types.Type) (facts []string) {
	switch under := t.Underlying().(type) {
	case *types.Struct:
		if facts = append(facts, name+" struct"); types.Comparable(t) {
			facts = append(facts, name+" is comparable")
		}
		for field := range under.Fields() {
			if field.Exported() {
				facts = append(facts, name+"."+field.Name()+" "+spell(field.Type()))
			}
		}
	case *types.Interface:
		// A new method would break those who implement it, so the number is part of the promise.
		facts = append(facts, fmt.Sprintf("%s interface of %d methods", name, under.NumMethods()))
	default:
		facts = append(facts, name+" "+spell(under))
	}
	for receiver, receiverType := range map[string]types.Type{name: t, name + " pointer": types.NewPointer(t)} {
		for method := range types.NewMethodSet(receiverType).Methods() {
			onValue := types.NewMethodSet(t).Lookup(method.Obj().Pkg(), method.Obj().Name()) != nil
			if method.Obj().Exported() && onValue == (receiver == name) {
				facts = append(facts, receiver+" method "+method.Obj().Name()+" "+spell(method.Type()))
			}
		}
	}
	return facts
}

// spell writes a type, leaving out the names of a function's parameters, which are free to change.
func spell(t types.Type) string {
	signature, ok := t.(*types.Signature)
	if !ok {
		return types.TypeString(t, (*types.Package).Name)
	}
	tuple := func(t *types.Tuple) (spelled []string) {
		for v := range t.Variables() {
			spelled = append(spelled, spell(v.Type()))
		}
		return spelled
	}
	params := tuple(signature.Params())
	if signature.Variadic() {
		params[len(params)-1] = "..." + strings.TrimPrefix(params[len(params)-1], "[]")
	}
	return fmt.Sprintf("func(%s) (%s)", strings.Join(params, ", "), strings.Join(tuple(signature.Results()), ", "))
}
