package main

import (
	"encoding/json"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// All faults go into one build. A function that has one begins with a faulty copy of its body, which it runs
// instead if this variable of the environment has the fault's name.
const switchVariable = "SDDM_PLANTED_FAULT"

const switchSource = `package %s

import "os"

var plantedFault = os.Getenv(%q)
`

// A source is a Go file, and the faulty copies that are to go into it.
type source struct {
	text   string
	syntax *ast.File
	copies map[*ast.FuncDecl]string
}

func readSource(path string) (*source, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	syntax, err := parser.ParseFile(token.NewFileSet(), path, text, parser.SkipObjectResolution)
	return &source{string(text), syntax, map[*ast.FuncDecl]string{}}, err
}

// inside returns the offsets of what lies between a function's braces.
func (s *source) inside(function *ast.FuncDecl) (start, end int) {
	return int(function.Body.Lbrace-s.syntax.FileStart) + 1, int(function.Body.Rbrace - s.syntax.FileStart)
}

func (s *source) plant(f fault) error {
	if n := strings.Count(s.text, f.right); n != 1 {
		return fmt.Errorf("%s has %q %d times, not once", f.file, f.right, n)
	}
	for _, declaration := range s.syntax.Decls {
		function, isFunction := declaration.(*ast.FuncDecl)
		if !isFunction {
			continue
		}
		start, end := s.inside(function)
		before, after, found := strings.Cut(s.text[start:end], f.right)
		if !found {
			continue
		}
		if function.Type.Results == nil {
			after += "\nreturn\n"
		}
		s.copies[function] += fmt.Sprintf("\nif plantedFault == %q {%s%s%s}\n", f.name, before, f.wrong, after)
		return nil
	}
	return fmt.Errorf("%s has %q outside the body of a function", f.file, f.right)
}

func (s *source) String() string {
	var text strings.Builder
	written := 0
	for _, declaration := range s.syntax.Decls {
		if function, isFunction := declaration.(*ast.FuncDecl); isFunction {
			start, _ := s.inside(function)
			text.WriteString(s.text[written:start] + s.copies[function])
			written = start
		}
	}
	return text.String() + s.text[written:]
}

// plant returns the text of each file that some faults change or add, by its path.
func plant(root string, faults []fault) (map[string]string, error) {
	sources, files := map[string]*source{}, map[string]string{}
	for _, f := range faults {
		path := filepath.Join(root, f.file)
		if sources[path] == nil {
			s, err := readSource(path)
			if err != nil {
				return nil, err
			}
			sources[path] = s
		}
		if err := sources[path].plant(f); err != nil {
			return nil, fmt.Errorf("%s: %w", f.name, err)
		}
	}
	for path, s := range sources {
		files[path] = s.String()
		files[filepath.Join(filepath.Dir(path), "planted_fault.go")] = fmt.Sprintf(switchSource, s.syntax.Name, switchVariable)
	}
	return files, nil
}

// writeOverlay writes files into a folder, and returns the argument for go build's -overlay.
func writeOverlay(dir string, files map[string]string) (string, error) {
	standIns := map[string]string{}
	for path, text := range files {
		standIns[path] = filepath.Join(dir, strconv.Itoa(len(standIns))+"-"+filepath.Base(path))
		if err := os.WriteFile(standIns[path], []byte(text), 0o600); err != nil {
			return "", err
		}
	}
	list, err := json.Marshal(struct{ Replace map[string]string }{standIns})
	if err != nil {
		return "", err
	}
	overlay := filepath.Join(dir, "overlay.json")
	return overlay, os.WriteFile(overlay, list, 0o600)
}
