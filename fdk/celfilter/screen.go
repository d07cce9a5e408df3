package celfilter

import (
	"errors"
	"fmt"
	"strings"

	"github.com/google/cel-go/common/ast"
	"github.com/google/cel-go/common/overloads"
	"github.com/google/cel-go/common/types"
)

// screen refuses what no meter can bound. It comes before type checking, which some of it would stall.
func screen(parsed *ast.AST) error {
	root, patternBytes := ast.NavigateAST(parsed), 0
	for _, e := range ast.MatchDescendants(root, ast.AllMatcher()) {
		if err := screenNode(e); err != nil {
			return err
		}
		if _, pattern, ok := matchOperands(e); ok {
			text, literal := pattern.AsLiteral().(types.String)
			if !literal {
				return errors.New("the pattern of matches must be a string literal")
			}
			patternBytes += len(text)
		}
	}
	if patternBytes > maxPatternBytes {
		return fmt.Errorf("the regular expressions are too long: %d bytes, and the limit is %d", patternBytes, maxPatternBytes)
	}
	if literalNesting(root) > maxLiteralNesting {
		return fmt.Errorf("lists and maps are nested more than %d deep", maxLiteralNesting)
	}
	return nil
}

func screenNode(e ast.Expr) error {
	switch e.Kind() {
	case ast.StructKind:
		return errors.New("an expression cannot make protocol buffer messages")
	case ast.MapKind:
		// Each .map(a, {a: a}) would double the size of a type.
		for _, entry := range e.AsMap().Entries() {
			if entry.AsMapEntry().Key().Kind() != ast.LiteralKind {
				return errors.New("the keys of a map must be literals")
			}
		}
	case ast.CallKind:
		// Only a timestamp's getters begin so, and their argument is a time zone, which is read from the host.
		if call := e.AsCall(); call.IsMemberFunction() && strings.HasPrefix(call.FunctionName(), "get") && len(call.Args()) > 0 {
			return fmt.Errorf("%s cannot take a time zone, since hosts may differ in theirs", call.FunctionName())
		}
	}
	return nil
}

// literalNesting bounds how deep a list or map can be. The type checker's time grows steeply with that.
func literalNesting(e ast.NavigableExpr) (depth int) {
	if e.Kind() == ast.ComprehensionKind {
		children := e.Children() // the range comes first, and the step fourth
		return literalNesting(children[0]) + literalNesting(children[3])
	}
	for _, child := range e.Children() {
		depth = max(depth, literalNesting(child))
	}
	if e.Kind() == ast.ListKind || e.Kind() == ast.MapKind || e.AsCall().FunctionName() == overloads.TypeConvertType {
		depth++
	}
	return depth
}

// matchOperands takes apart both text.matches(pattern) and matches(text, pattern).
func matchOperands(e ast.Expr) (text, pattern ast.Expr, ok bool) {
	if e.Kind() != ast.CallKind || e.AsCall().FunctionName() != overloads.Matches {
		return nil, nil, false
	}
	operands := operandsOf(e.AsCall())
	if len(operands) != 2 {
		return nil, nil, false
	}
	return operands[0], operands[1], true
}

// operandsOf returns a new list, with any receiver first.
func operandsOf(call ast.CallExpr) (operands []ast.Expr) {
	if call.IsMemberFunction() {
		operands = append(operands, call.Target())
	}
	return append(operands, call.Args()...)
}
