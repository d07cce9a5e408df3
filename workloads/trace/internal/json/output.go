package json

import (
	"bytes"
	"fmt"

	"github.com/sddm/sddm/internal/base/textio"
	"github.com/sddm/sddm/workloads/trace/internal/table"
)

// An object is a record, or something around records. It has only its plain values.
type object struct {
	parent *object
	level  int    // the number of objects around it
	key    string // the name of the array that it is in
	line   int
	text   []byte // the values, end to end
	cells  []cell
	roles  table.Roles // that its members might have

	holdsRecords bool
	innerRoles   table.Roles // of those records
	firstRecord  int         // how many the file had before them
	flushed      bool        // some of them have gone to the table while it was open
	ignored      bool
}

type cell struct {
	path *path
	end  int // in text
}

// set keeps a value. An object that repeats its names without end stops growing at the limit on a line.
func (o *object) set(p *path, text []byte) {
	if len(o.text) > textio.MaxLineBytes || len(o.cells) > maxNames {
		return
	}
	o.text = append(o.text, bytes.TrimSpace(text)...)
	o.cells = append(o.cells, cell{p, len(o.text)})
	if o.roles |= p.roles; len(text) > 0 && text[0]|0x20 == 'p' && table.IsPoint(text) {
		o.roles |= table.Place
	}
}

func (o *object) last() []byte {
	if len(o.cells) < 2 {
		return o.text
	}
	return o.text[o.cells[len(o.cells)-2].end:]
}

// Records wait for the objects around them to end, as an id may follow the points that it applies to.
const (
	mostWaiting      = 50_000
	mostWaitingBytes = 16 << 20
)

// An output passes records to the table, in the order of the file.
type output struct {
	table   *table.Table
	records int // so far, with those waiting
	waiting []*object
	bytes   int // held by those
	free    []*object

	columns   int
	keyColumn int // from 1; 0 until there is one
	named     map[string]int
	row       [][]byte
	key       []byte
}

func (out *output) newObject(parent *object, key string, line int) *object {
	if len(out.free) == 0 {
		out.free = append(out.free, &object{})
	}
	o := out.free[len(out.free)-1]
	out.free = out.free[:len(out.free)-1]
	*o = object{parent: parent, key: key, line: line, text: o.text[:0], cells: o.cells[:0], firstRecord: out.records}
	if parent != nil {
		o.level = parent.level + 1
	}
	return o
}

// recycle takes an object to which nothing refers.
func (out *output) recycle(o *object) { out.free = append(out.free, o) }

func (out *output) add(o *object) error {
	for around := o.parent; around != nil; around = around.parent {
		around.holdsRecords, around.innerRoles = true, around.innerRoles|o.roles
	}
	out.waiting, out.records = append(out.waiting, o), out.records+1
	return out.flushIfFree(o)
}

// flushIfFree follows the end of an object.
func (out *output) flushIfFree(o *object) error {
	const cellBytes = 16
	out.bytes += len(o.text) + cellBytes*len(o.cells)
	if o.parent != nil && len(out.waiting) <= mostWaiting && out.bytes <= mostWaitingBytes {
		return nil
	}
	for around := o.parent; around != nil; around = around.parent {
		around.flushed = around.holdsRecords
	}
	return out.flush()
}

// withdraw takes back the records within an object, unless it is too late.
func (out *output) withdraw(o *object) bool {
	count := out.records - o.firstRecord
	if count > len(out.waiting) {
		return false
	}
	out.waiting, out.records = out.waiting[:len(out.waiting)-count], o.firstRecord
	return true
}

func (out *output) flush() error {
	for _, o := range out.waiting {
		if err := out.fillRow(o); err != nil {
			return err
		}
		if err := out.table.Add(table.Record{Fields: out.row, Line: o.line}); err != nil {
			return err
		}
		out.recycle(o)
	}
	out.waiting, out.bytes = out.waiting[:0], 0
	return nil
}

func (out *output) fillRow(record *object) error {
	clear(out.row)
	for o := record; o != nil; o = o.parent {
		from := 0
		for _, c := range o.cells {
			column, prefix := &c.path.own, ""
			if o != record {
				column, prefix = &c.path.outer, table.Outer
			}
			if *column == 0 {
				*column = out.column(prefix + c.path.name)
			}
			// Of two values for one column, the nearer object's stands, and within an object the later.
			if *column <= maxColumns && (o == record || out.row[*column-1] == nil) {
				out.row[*column-1] = o.text[from:c.end]
			}
			from = c.end
		}
	}
	if record.key != "" {
		if out.keyColumn == 0 {
			out.keyColumn = out.column(table.Outer + "key")
		}
		out.key = append(out.key[:0], record.key...)
		out.row[min(out.keyColumn, maxColumns)-1] = out.key
	}
	if out.columns > maxColumns {
		return fmt.Errorf("the records exceed the limit of %d different members: are they in an object, and not in an array?", maxColumns)
	}
	return nil
}

// column returns the number of the column with a name, from 1.
func (out *output) column(name string) int {
	if out.named == nil {
		out.named = map[string]int{}
	}
	if out.named[name] == 0 {
		out.table.AddColumn(name)
		out.columns++
		out.named[name], out.row = out.columns, append(out.row, nil)
	}
	return out.named[name]
}
