package json

import (
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
	"github.com/sddm/sddm/workloads/trace/internal/table"
	"github.com/sddm/sddm/workloads/trace/internal/value"
)

const maxDepth = 64

// A walker finds the records in the values of one file.
type walker struct {
	lexer
	src     *intake.Source
	options *intake.Options
	out     output
	names   names
	depth   int
	key     []byte
	list    []byte
	header  []string // of rows
	placed  bool     // some record has had a position
	nested  *path    // of the last object in an array that had none
}

func (w *walker) walk() error {
	for w.peek() != 0 {
		if c := w.peek(); c != '{' && c != '[' {
			return w.expected("an object or an array")
		}
		if _, err := w.element(nil, ""); err != nil {
			return err
		}
		w.take(',') // as between the lines of an array that has lost its brackets
	}
	if !errors.Is(w.err, io.EOF) {
		return w.err
	}
	return w.out.flush()
}

// sequence reads the members or elements up to a closing bracket.
func (w *walker) sequence(closing byte, each func() error) error {
	if w.depth++; w.depth > maxDepth {
		return fmt.Errorf("values are nested beyond the limit of %d", maxDepth)
	}
	for !w.take(closing) {
		if err := each(); err != nil {
			return err
		}
		if !w.take(',') && w.peek() != closing {
			return w.expected(fmt.Sprintf("a comma or %c", closing))
		}
	}
	w.depth--
	return nil
}

// element reads an object or an array that lies at the top or in an array, whose name is key. It
// reports whether that was an object without a position that holds no records either.
func (w *walker) element(parent *object, key string) (barren bool, err error) {
	o := w.out.newObject(parent, key, w.line)
	root := w.names.root(o.level)
	if w.take('{') {
		err = w.members(o, root)
	} else if w.take('['); w.peek() == '{' || w.peek() == '[' || w.peek() == ']' {
		w.out.recycle(o)
		return false, w.elements(parent, key)
	} else {
		err = w.row(o, root)
	}
	if err != nil {
		return false, err
	}
	return w.close(o, root)
}

// close decides whether an object is a record, or what the records within it have in common.
func (w *walker) close(o *object, root *path) (barren bool, err error) {
	placed := o.roles&table.Place == table.Place
	if placed && o.holdsRecords && o.innerRoles&table.Time == 0 && w.out.withdraw(o) {
		o.holdsRecords = false // such as the stops ahead of a bus
	}
	switch {
	case o.holdsRecords || o.ignored:
		return false, w.out.flushIfFree(o)
	case !placed && o.parent != nil:
		w.nested = root
		w.out.recycle(o)
		return true, nil
	case !placed && !w.placed && w.nested != nil && w.peek() == 0:
		return false, fmt.Errorf("no object has members named like a position: choose among %s with --x-column and --y-column", w.nested.list())
	}
	w.placed = w.placed || placed
	return false, w.out.add(o)
}

// elements reads the rest of an array of objects or arrays.
func (w *walker) elements(parent *object, key string) error {
	before, lacking := w.out.records, intake.Skip{Reason: "no position"}
	err := w.sequence(']', func() error {
		if c := w.peek(); c != '{' && c != '[' {
			_, err := w.scalar()
			return err
		}
		line := w.line
		barren, err := w.element(parent, key)
		if barren {
			if lacking.Count++; lacking.Count == 1 {
				lacking.First = w.src.Place(line)
			}
		}
		return err
	})
	if w.out.records > before {
		w.src.Notes.Add(lacking)
	}
	return err
}

// members reads the rest of an object into o, which is the object itself or one around it.
func (w *walker) members(o *object, within *path) error {
	return w.sequence('}', func() error {
		if !w.take('"') {
			return w.expected("a name in double quotes")
		}
		name, err := w.quoted()
		if err != nil {
			return err
		}
		if w.key = append(w.key[:0], name...); !w.take(':') {
			return w.expected("a colon")
		}
		return w.member(o, within)
	})
}

// member reads the value whose name is w.key.
func (w *walker) member(o *object, within *path) error {
	isList := w.take('[')
	if c := w.peek(); isList && (c == '{' || c == '[') {
		return w.inner(o, within)
	}
	p, err := w.names.child(within, w.key, w.options)
	if err != nil {
		return err
	}
	var text []byte
	switch {
	case isList:
		text, err = w.scalars(o, p)
	case w.take('{'):
		return w.members(o, p)
	default:
		text, err = w.scalar()
	}
	if late := p.roles & (table.ID | table.Time) &^ o.innerRoles; o.flushed && late != 0 {
		w.src.Notes.Warn("%s: %q comes after more than %d records that it may apply to, so they lack it: put it before them",
			w.src.Place(w.line), p.name, mostWaiting)
	}
	o.set(p, text)
	return err
}

// inner reads the rest of an array of objects or arrays that is a member of o.
func (w *walker) inner(o *object, within *path) error {
	key := string(w.key)
	switch {
	case key == "coordinates" && w.peek() == '[' && !table.ByNumber(w.options), key == "geometries":
		if !o.ignored {
			w.src.Notes.Skip("a geometry that is not a point", func() string { return w.src.Place(w.line) })
		}
		o.ignored = true
		return w.skipRest(']')
	case key == "features" && o.parent == nil: // a collection's name and extent say nothing of its features
		o.ignored = true
		return w.elements(nil, "")
	}
	return w.elements(o, within.join(key))
}

// skipRest passes over what is left of an array or an object.
func (w *walker) skipRest(closing byte) error {
	return w.sequence(closing, func() error {
		if err := w.skipValue(); err != nil || closing != '}' || !w.take(':') {
			return err
		}
		return w.skipValue()
	})
}

func (w *walker) skipValue() error {
	if w.take('[') {
		return w.skipRest(']')
	}
	if w.take('{') {
		return w.skipRest('}')
	}
	_, err := w.scalar()
	return err
}

// scalars reads the rest of an array that starts with a plain value. A short one may be a point,
// and comes back as "[a, b]". The "columns" of a data frame name its rows.
func (w *walker) scalars(o *object, p *path) ([]byte, error) {
	const longestPoint = 4
	count := 0
	isHeader := p.name == "columns" && o.parent == nil
	if w.list = w.list[:0]; isHeader {
		w.header = nil
	}
	err := w.sequence(']', func() error {
		if c := w.peek(); c == '{' || c == '[' {
			count = longestPoint + 1
			return w.skipValue()
		}
		text, err := w.scalar()
		if count++; count <= longestPoint {
			w.list = append(append(w.list, ", "...), text...)
		}
		if isHeader && count <= maxNames {
			w.header = append(w.header, string(text))
		}
		return err
	})
	if count == 0 || count > longestPoint {
		return nil, err
	}
	w.list[1] = '['
	w.list = append(w.list, ']')
	return w.list[1:], err
}

// row reads the rest of an array of plain values. The first of a file is the header, if it has only words.
func (w *walker) row(o *object, root *path) error {
	var words []string
	count := 0
	err := w.sequence(']', func() (err error) {
		if w.key = strconv.AppendInt(w.key[:0], int64(count+1), 10); count < len(w.header) {
			w.key = append(w.key[:0], w.header[count]...)
		}
		count++
		if w.header != nil || w.out.records > 0 || w.peek() != '"' {
			return w.member(o, root)
		}
		if err = w.member(o, root); err == nil && !value.IsNumber(w.text) && len(words) == count-1 {
			words = append(words, string(o.last()))
		}
		return err
	})
	var roles table.Roles
	for _, word := range words {
		roles |= table.RolesOf(word, w.options)
	}
	if len(words) == count && roles.Count() >= 2 {
		w.header, o.ignored = words, true
	}
	return err
}
