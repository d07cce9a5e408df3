// Package celfilter runs the where expressions of subscriptions, which are written in CEL (https://cel.dev).
//
// A program opts in with fdk.WithFilters(celfilter.Compile). An expression sees:
//
//	values         map(string, bytes)   all that the message carries
//	time           int                  its stamp
//	from           string               the sender
//	object         string               empty for an interaction
//	class          string               as registered or sent
//	floats(bytes)  list(double)         the numbers in a value that fdk.Floats made
//
// It runs at other federates, so its work is bounded, and its answer depends on the message alone:
// a loop visits a map in key order, and cost is counted, not timed.
package celfilter

import (
	"errors"
	"fmt"
	"sync"

	"github.com/google/cel-go/cel"
	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/common/types/ref"

	"github.com/sddm/sddm/fdk"
)

// The limits are part of the contract: processes that differed in one would deliver different events.
const (
	maxBytes   = 4096
	maxNesting = 32

	maxLiteralNesting = 16 // of lists and maps; a loop adds that of its body to that of its range

	maxPatternBytes = 256  // of all the regular expressions in one expression
	maxPatternSteps = 1000 // of one of them, with its repeats written out

	maxCost             = 100_000 // on one message
	bytesPerCost        = 32
	matchedBytesPerCost = 8 // for each step of a regular expression
)

// ErrTooCostly is the failure of an expression that passes the cost limit on a message.
var ErrTooCostly = fmt.Errorf("the expression costs more than %d on this message", maxCost)

// Compile is an [fdk.FilterCompiler]. It and its predicates are safe for concurrent use.
func Compile(expression string) (fdk.Predicate, error) {
	if len(expression) > maxBytes {
		return nil, fmt.Errorf("the expression is too long: %d bytes, and the limit is %d", len(expression), maxBytes)
	}
	env, err := environment()
	if err != nil {
		return nil, err
	}
	checked, err := check(env, expression)
	if err != nil {
		return nil, err
	}
	meters, err := install(checked.NativeRep())
	if err != nil {
		return nil, err
	}
	program, err := env.Program(checked, cel.CustomDecoratorV2(meters.decorate))
	if err != nil {
		return nil, err
	}
	return func(m *fdk.Candidate) (bool, error) { return evaluate(program, m) }, nil
}

// environment is built on first use, so that a program pays for it only if it filters.
var environment = sync.OnceValues(func() (*cel.Env, error) {
	return cel.NewEnv(
		cel.ParserRecursionLimit(maxNesting),
		cel.ParserErrorRecoveryLimit(1),
		cel.EnableHiddenAccumulatorName(true),
		cel.Variable("values", cel.MapType(cel.StringType, cel.BytesType)),
		cel.Variable("time", cel.IntType),
		cel.Variable("from", cel.StringType),
		cel.Variable("object", cel.StringType),
		cel.Variable("class", cel.StringType),
		cel.Function("floats", cel.Overload("floats_bytes", []*cel.Type{cel.BytesType}, cel.ListType(cel.DoubleType), cel.UnaryBinding(floats))),
	)
})

func check(env *cel.Env, expression string) (*cel.Ast, error) {
	parsed, issues := env.Parse(expression)
	if issues.Err() != nil {
		return nil, firstIssue(issues)
	}
	if err := screen(parsed.NativeRep()); err != nil {
		return nil, err
	}
	checked, issues := env.Check(parsed)
	if issues.Err() != nil {
		return nil, firstIssue(issues)
	}
	if !checked.OutputType().IsExactType(cel.BoolType) {
		return nil, fmt.Errorf("the expression must be a boolean, and is of type %v", checked.OutputType())
	}
	return checked, nil
}

// firstIssue leaves out CEL's drawing of the place, which takes several lines.
func firstIssue(issues *cel.Issues) error {
	issue := issues.Errors()[0]
	if issue.Location.Line() < 1 {
		return fmt.Errorf("the expression does not compile: %s", issue.Message)
	}
	return fmt.Errorf("the expression does not compile at %d:%d: %s", issue.Location.Line(), issue.Location.Column()+1, issue.Message)
}

func floats(value ref.Val) ref.Val {
	data := value.(types.Bytes) // CEL has checked it
	if len(data)%8 != 0 {
		return types.NewErr("floats: %d bytes are not a whole number of float64s", len(data))
	}
	return types.NewDynamicList(types.DefaultTypeAdapter, fdk.Value{Data: data}.Floats())
}

func evaluate(program cel.Program, m *fdk.Candidate) (bool, error) {
	e := &evaluation{message: m}
	result, _, err := program.Eval(e)
	switch {
	case e.cost > maxCost:
		return false, ErrTooCostly
	case err != nil:
		return false, err
	case result.Type() != types.BoolType: // dyn can get round the type checker
		return false, errors.New("the expression gave no boolean")
	}
	return result == types.True, nil
}

// An evaluation is one run of an expression: its variables, and its cost so far.
type evaluation struct {
	message *fdk.Candidate
	values  ref.Val // made on first use
	cost    int64
}

// evaluationName is the variable by which a meter finds the evaluation. No expression can spell it.
const evaluationName = "@evaluation"

func (e *evaluation) Parent() cel.Activation { return nil }

func (e *evaluation) ResolveName(name string) (any, bool) {
	switch name {
	case evaluationName:
		return e, true
	case "values":
		return e.valueMap(), true
	case "time":
		return types.Int(e.message.At), true
	case "from":
		return types.String(e.message.From), true
	case "object":
		return types.String(e.message.Object), true
	case "class":
		return types.String(e.message.Class), true
	}
	return nil, false
}

func (e *evaluation) valueMap() ref.Val {
	if e.values == nil {
		entries := make(map[ref.Val]ref.Val, len(e.message.Values))
		for _, v := range e.message.Values {
			entries[types.String(v.Name)] = types.Bytes(v.Data)
		}
		e.values = types.NewRefValMap(types.DefaultTypeAdapter, entries)
	}
	return e.values
}
