package scenario

// Strict JSON values. Decoding into structs would not do: encoding/json ignores
// the case of keys, lets a repeated key win, takes null for anything and loses key order.

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/big"
	"strconv"
)

// A parser turns one well-formed JSON value into a T.
type parser[T any] func(value []byte) (T, error)

// An object is a JSON object being taken apart. It keeps the first error.
type object struct {
	keys   []string // in file order
	values map[string][]byte
	taken  map[string]bool
	err    error
}

func parseObject(value []byte) *object {
	o := &object{values: map[string][]byte{}, taken: map[string]bool{}}
	d := json.NewDecoder(bytes.NewReader(value))
	if open, _ := d.Token(); open != json.Delim('{') {
		o.fail(mismatch("an object", value))
	}
	for o.err == nil && d.More() {
		token, err := d.Token()
		o.fail(err)
		key, _ := token.(string)
		if o.has(key) {
			o.fail(fmt.Errorf("key %q is given twice", key))
		}
		var member json.RawMessage
		o.fail(d.Decode(&member))
		o.keys = append(o.keys, key)
		o.values[key] = member
	}
	return o
}

func (o *object) has(key string) bool { return o.values[key] != nil }

func (o *object) fail(err error) {
	if o.err == nil {
		o.err = err
	}
}

// finish reports the first error. A key that nobody took is reported in place
// of a missing one, since it is most likely that key misspelled.
func (o *object) finish() error {
	if o.err != nil && !errors.As(o.err, new(missingKey)) {
		return o.err
	}
	for _, key := range o.keys {
		switch {
		case o.taken[key]:
		case o.err != nil:
			return fmt.Errorf("unknown key %q, and %w", key, o.err)
		default:
			return fmt.Errorf("unknown key %q", key)
		}
	}
	return o.err
}

type missingKey string

func (k missingKey) Error() string { return "missing key " + string(k) }

func optional[T any](o *object, key string, parse parser[T]) (v T) {
	o.taken[key] = true
	if o.err != nil || !o.has(key) {
		return v
	}
	v, err := parse(o.values[key])
	if err != nil {
		o.fail(fmt.Errorf("%s: %w", key, err))
	}
	return v
}

func required[T any](o *object, key string, parse parser[T]) T {
	if !o.has(key) {
		o.fail(missingKey(strconv.Quote(key)))
	}
	return optional(o, key, parse)
}

// named parses an object whose keys are names of the user's choosing.
func named[T any](parse func(name string, value []byte) (T, error)) parser[[]T] {
	return func(value []byte) ([]T, error) {
		o := parseObject(value)
		var items []T
		for _, key := range o.keys {
			if key == "" {
				o.fail(errEmptyName)
			}
			items = append(items, required(o, key, func(v []byte) (T, error) { return parse(key, v) }))
		}
		return items, o.err
	}
}

func list[T any](parse parser[T]) parser[[]T] {
	return func(value []byte) ([]T, error) {
		elements, err := decode[[]json.RawMessage]("a list", value)
		if err != nil {
			return nil, err
		}
		var items []T
		for i, element := range elements {
			item, err := parse(element)
			if err != nil {
				return nil, fmt.Errorf("item %d: %w", i+1, err)
			}
			items = append(items, item)
		}
		return items, nil
	}
}

// byName is [named] where the order of the keys means nothing.
func byName[T any](parse parser[T]) parser[map[string]T] {
	return func(value []byte) (map[string]T, error) {
		items := map[string]T{}
		_, err := named(func(key string, v []byte) (item T, err error) {
			items[key], err = parse(v)
			return items[key], err
		})(value)
		return items, err
	}
}

// pointer lets [optional] tell a zero value from a key that was left out.
func pointer[T any](parse parser[T]) parser[*T] {
	return func(value []byte) (*T, error) {
		v, err := parse(value)
		return &v, err
	}
}

// nameList never gives nil, so that an empty list differs from one that was left out.
func nameList(value []byte) ([]string, error) {
	names, err := list(name)(value)
	return listOrEmpty(names), err
}

var errEmptyName = errors.New("a name cannot be empty")

func name(value []byte) (string, error) {
	s, err := text(value)
	if err == nil && s == "" {
		err = errEmptyName
	}
	return s, err
}

func text(value []byte) (string, error)    { return decode[string]("a string", value) }
func boolean(value []byte) (bool, error)   { return decode[bool]("true or false", value) }
func number(value []byte) (float64, error) { return decode[float64]("a finite number", value) }

// wholeNumber is exact. It takes 5.0 and 1e3 too, which some programs write for whole numbers.
func wholeNumber(value []byte) (int64, error) {
	if n, err := strconv.ParseInt(string(value), 10, 64); err == nil {
		return n, nil
	}
	// The rough value keeps a huge exponent, of either sign, away from exact arithmetic.
	if rough, err := number(value); err == nil && rough == math.Trunc(rough) && (rough != 0 || isZero(value)) {
		if exact, ok := new(big.Rat).SetString(string(value)); ok && exact.IsInt() && exact.Num().IsInt64() {
			return exact.Num().Int64(), nil
		}
	}
	return 0, mismatch("a whole number that fits in 64 bits", value)
}

func isZero(number []byte) bool {
	rest := bytes.TrimLeft(number, "-0.")
	return len(rest) == 0 || rest[0] == 'e' || rest[0] == 'E'
}

func decode[T any](want string, value []byte) (v T, err error) {
	if string(value) == "null" || json.Unmarshal(value, &v) != nil {
		return v, mismatch(want, value)
	}
	return v, nil
}

func mismatch(want string, value []byte) error {
	const shown = 40
	if runes := bytes.Runes(value); len(runes) > shown {
		return fmt.Errorf("want %s, got %s...", want, string(runes[:shown])) //nolint:staticcheck // an ellipsis, not a full stop
	}
	return fmt.Errorf("want %s, got %s", want, value)
}
