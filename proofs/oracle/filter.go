package oracle

import (
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/google/cel-go/cel"
	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/common/types/ref"
	"github.com/google/cel-go/common/types/traits"

	"github.com/sddm/sddm/internal/script/scenario"
)

// The contract's limits on an expression. The cost is in CEL's own units, which are only near the
// engine's, so the two may differ on an expression that is close to that limit.
const (
	maxLength  = 4096
	maxNesting = 32
	maxCost    = 100_000
)

// A filter is what a subscribe call says of the messages that it takes.
type filter struct {
	every int64
	where cel.Program // nil: all
}

func newFilter(c scenario.Call) (f *filter, err error) {
	f = &filter{every: 1}
	if c.Every != nil {
		f.every = *c.Every
	}
	switch {
	case f.every < 1:
		return nil, errors.New("every must be at least 1")
	case f.every > 1 && c.Interaction != "":
		return nil, errors.New("every is for attributes")
	case c.Where != nil:
		f.where, err = compile(*c.Where)
	}
	return f, err
}

func compile(expression string) (cel.Program, error) {
	if len(expression) > maxLength {
		return nil, errors.New("where is too long")
	}
	env, err := environment()
	if err != nil {
		return nil, err
	}
	checked, issues := env.Compile(expression)
	if issues.Err() != nil {
		return nil, fmt.Errorf("where does not compile: %w", issues.Err())
	}
	if !checked.OutputType().IsExactType(cel.BoolType) {
		return nil, errors.New("where is not a boolean")
	}
	return env.Program(checked, cel.CostLimit(maxCost))
}

var environment = sync.OnceValues(func() (*cel.Env, error) {
	return cel.NewEnv(
		cel.ParserRecursionLimit(maxNesting),
		cel.ASTValidators(cel.ValidateRegexLiterals()),
		cel.Variable("values", cel.MapType(cel.StringType, cel.BytesType)),
		cel.Variable("time", cel.IntType),
		cel.Variable("from", cel.StringType),
		cel.Variable("object", cel.StringType),
		cel.Variable("class", cel.StringType),
		cel.Function("floats", cel.Overload("floats_bytes", []*cel.Type{cel.BytesType}, cel.ListType(cel.DoubleType), cel.UnaryBinding(floats))),
	)
})

func floats(value ref.Val) ref.Val {
	data := value.(types.Bytes)
	numbers := make([]float64, len(data)/8)
	if n, err := binary.Decode(data, binary.LittleEndian, numbers); err != nil || n != len(data) {
		return types.NewErr("not made of float64s")
	}
	return types.DefaultTypeAdapter.NativeToValue(numbers)
}

// takes judges a message, which has the given number among its attribute's updates.
func (f *filter) takes(m *message, number int) bool {
	if int64(number)%f.every != 0 {
		return false
	}
	if f.where == nil {
		return true
	}
	object, class := "", m.interaction
	if m.object != nil {
		object, class = m.object.name, m.object.lineage[0].Name
	}
	result, _, err := f.where.Eval(map[string]any{
		"values": newValueMap(m.values), "time": m.stamp, "from": m.from, "object": object, "class": class,
	})
	return err == nil && result == types.True
}

// A valueMap is a CEL map that a loop visits in name order.
type valueMap struct {
	traits.Mapper
	names []string
}

func newValueMap(values map[string]string) valueMap {
	data := map[string][]byte{}
	for name, value := range values {
		data[name] = []byte(value)
	}
	return valueMap{types.NewDynamicMap(types.DefaultTypeAdapter, data), slices.Sorted(maps.Keys(values))}
}

func (m valueMap) Iterator() traits.Iterator {
	return types.NewStringList(types.DefaultTypeAdapter, m.names).Iterator()
}
