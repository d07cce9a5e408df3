package celfilter

// CEL's own cost limit is not enough here. It charges for a call after making it, counts a list by
// its length however much its items hold, and a regular expression by the length of its text. So a
// short expression can run for minutes within it. A meter charges for work before it is done.

import (
	"cmp"
	"fmt"
	"regexp"
	"regexp/syntax"
	"slices"

	"github.com/google/cel-go/cel"
	"github.com/google/cel-go/common/ast"
	"github.com/google/cel-go/common/operators"
	"github.com/google/cel-go/common/overloads"
	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/common/types/ref"
	"github.com/google/cel-go/common/types/traits"
	"github.com/google/cel-go/interpreter"
	"github.com/google/cel-go/parser"
)

// A meter charges for what is about to be done with a value, and passes a value on.
type meter func(e *evaluation, v ref.Val) ref.Val

// meterFunction stands in the syntax tree for a meter. No expression can spell it.
const meterFunction = "@meter"

// meters holds those of one expression. With them in place, each step of the expression either takes
// constant time or has been charged for, and each loop has been charged for its steps.
type meters struct {
	byNode map[int64]meter
	nodes  ast.ExprFactory
	lastID int64
}

// install rewrites a checked expression to call its meters.
func install(checked *ast.AST) (*meters, error) {
	m := &meters{byNode: map[int64]meter{}, nodes: ast.NewExprFactory(), lastID: ast.MaxID(checked)}
	var err error
	ast.PostOrderVisit(checked.Expr(), ast.NewExprVisitor(func(e ast.Expr) {
		switch text, pattern, matches := matchOperands(e); {
		case matches:
			err = cmp.Or(err, m.meterMatch(e, text, pattern))
			delete(checked.ReferenceMap(), e.ID())
		case e.Kind() == ast.CallKind:
			m.meterCall(e)
		case e.Kind() == ast.ComprehensionKind:
			m.meterLoop(e)
		}
	}))
	return m, err
}

func (m *meters) through(meter meter, operand ast.Expr) ast.Expr {
	m.lastID++
	m.byNode[m.lastID] = meter
	return m.nodes.NewCall(m.lastID, meterFunction, operand)
}

func (m *meters) meterCall(e ast.Expr) {
	call := e.AsCall()
	operands := operandsOf(call)
	for i, operand := range operands {
		// A loop appends to its accumulator in place.
		if meter := operandMeter(call.FunctionName(), i); meter != nil && operand.AsIdent() != parser.HiddenAccumulatorName {
			operands[i] = m.through(meter, operand)
		}
	}
	if call.IsMemberFunction() {
		e.SetKindCase(m.nodes.NewMemberCall(e.ID(), call.FunctionName(), operands[0], operands[1:]...))
	} else {
		e.SetKindCase(m.nodes.NewCall(e.ID(), call.FunctionName(), operands...))
	}
}

// operandMeter is nil for an operand whose size does not matter to the function.
func operandMeter(function string, position int) meter {
	switch {
	case function == operators.LogicalAnd, function == operators.LogicalOr, function == operators.LogicalNot,
		function == operators.Conditional, function == operators.NotStrictlyFalse, function == operators.Index && position == 0:
		return nil
	case function == overloads.Size:
		return readOnly[types.String]
	case function == operators.In && position == 1:
		return readOnly[traits.Lister]
	}
	return read
}

// read charges for going through all of a value.
func read(e *evaluation, v ref.Val) ref.Val {
	switch v := v.(type) {
	case types.String:
		e.charge(int64(len(v) / bytesPerCost))
	case types.Bytes:
		e.charge(int64(len(v) / bytesPerCost))
	case traits.Lister:
		e.charge(length(v))
		for i := range length(v) {
			read(e, v.Get(types.Int(i)))
		}
	case traits.Mapper:
		e.charge(length(v))
		for _, key := range keysOf(v) {
			read(e, key)
			read(e, v.Get(key))
		}
	}
	return v
}

// readOnly is read for values of one type. The function takes constant time on the others.
func readOnly[T ref.Val](e *evaluation, v ref.Val) ref.Val {
	if _, ok := v.(T); ok {
		read(e, v)
	}
	return v
}

func length(v traits.Sizer) int64 { return int64(v.Size().(types.Int)) }

func keysOf(m traits.Mapper) (keys []ref.Val) {
	for it := m.Iterator(); it.HasNext() == types.True; {
		keys = append(keys, it.Next())
	}
	return keys
}

// meterLoop charges for every turn in advance, and makes a loop over a map one over its sorted keys.
func (m *meters) meterLoop(e ast.Expr) {
	loop := e.AsComprehension()
	var steps int64
	ast.PostOrderVisit(loop.LoopStep(), ast.NewExprVisitor(func(step ast.Expr) {
		if m.byNode[step.ID()] == nil {
			steps++
		}
	}))
	over := m.through(func(e *evaluation, v ref.Val) ref.Val {
		switch v := v.(type) {
		case traits.Lister:
			e.charge(steps * length(v))
		case traits.Mapper:
			e.charge(steps * length(v))
			return sortedKeys(e, v)
		}
		return v
	}, loop.IterRange())
	e.SetKindCase(m.nodes.NewComprehension(e.ID(), over, loop.IterVar(), loop.AccuVar(), loop.AccuInit(), loop.LoopCondition(), loop.LoopStep(), loop.Result()))
}

func sortedKeys(e *evaluation, m traits.Mapper) ref.Val {
	keys := keysOf(m)
	for _, key := range keys {
		read(e, key)
	}
	slices.SortFunc(keys, func(a, b ref.Val) int {
		var order types.Int
		if comparer, ok := a.(traits.Comparer); ok {
			order, _ = comparer.Compare(b).(types.Int)
		}
		return cmp.Or(cmp.Compare(a.Type().TypeName(), b.Type().TypeName()), int(order))
	})
	return types.NewRefValList(types.DefaultTypeAdapter, keys)
}

// meterMatch replaces a call of matches. Its time is at most the text's length times the pattern's steps.
func (m *meters) meterMatch(call, text, pattern ast.Expr) error {
	compiled, steps, err := compilePattern(string(pattern.AsLiteral().(types.String)))
	if err != nil {
		return err
	}
	m.byNode[call.ID()] = func(e *evaluation, v ref.Val) ref.Val {
		s, ok := v.(types.String)
		if !ok {
			return types.MaybeNoSuchOverloadErr(v)
		}
		e.charge(steps * int64(1+len(s)/matchedBytesPerCost))
		return types.Bool(compiled.MatchString(string(s)))
	}
	call.SetKindCase(m.nodes.NewCall(call.ID(), meterFunction, text))
	return nil
}

func compilePattern(pattern string) (compiled *regexp.Regexp, steps int64, err error) {
	parsed, err := syntax.Parse(pattern, syntax.Perl)
	if err != nil {
		return nil, 0, err
	}
	program, err := syntax.Compile(parsed.Simplify())
	if err != nil {
		return nil, 0, err
	}
	if len(program.Inst) > maxPatternSteps {
		return nil, 0, fmt.Errorf("the regular expression %q has %d steps, and the limit is %d", pattern, len(program.Inst), maxPatternSteps)
	}
	compiled, err = regexp.Compile(pattern)
	return compiled, int64(len(program.Inst)), err
}

// charge ends the evaluation once it is past the limit. An error value would not: || and && absorb those.
func (e *evaluation) charge(cost int64) {
	e.cost += cost
	if e.cost > maxCost {
		panic(interpreter.EvalCancelledError{Cause: interpreter.CostLimitExceeded}) // CEL recovers it
	}
}

// decorate puts each meter in the place of the call that stands for it.
func (m *meters) decorate(step interpreter.InterpretableV2) (interpreter.InterpretableV2, error) {
	if call, ok := step.(interpreter.InterpretableCall); ok && call.Function() == meterFunction {
		return &meteredStep{call.ID(), m.byNode[call.ID()], call.Args()[0]}, nil
	}
	return step, nil
}

type meteredStep struct {
	id      int64
	meter   meter
	operand interpreter.InterpretableV2
}

func (s *meteredStep) ID() int64                        { return s.id }
func (s *meteredStep) Eval(vars cel.Activation) ref.Val { return s.Exec(interpreter.AsFrame(vars)) }

func (s *meteredStep) Exec(frame *interpreter.ExecutionFrame) ref.Val {
	e, _ := frame.ResolveName(evaluationName)
	return s.meter(e.(*evaluation), s.operand.Exec(frame))
}
