package trace

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sddm/sddm/internal/base/textio"
)

// BonnMotion's own format: one line for each node, of waypoints "t x y" or "t x y z". Its
// DisasterArea model writes one number to a line instead, in groups "t x y status".
func init() {
	register(&format{
		name: "bonnmotion", motion: Linear, rank: 60, recognise: recogniseBonnMotion,
		newReader: func(c *collector) reader { return &bonnReader{collector: c} },
	})
	// For a 3D file that has lost both its first line and its .params.
	register(&format{
		name: "bonnmotion-3d", motion: Linear, rank: 61,
		recognise: func(s *sample) bool { return s.options.Format == "bonnmotion-3d" },
		newReader: func(c *collector) reader { return &bonnReader{collector: c, threeD: true} },
	})
}

func isNumberLine(line []byte) bool { return countNumbers(line) > 0 }

func hasBonnMotionMarks(s *sample) bool {
	_, named := scenarioOf(s.path)
	return named || marked3D(s)
}

// scenarioOf returns "dir/name" for "dir/name.movements", with or without one more extension.
func scenarioOf(path string) (stem string, ok bool) {
	for range 2 {
		extension := filepath.Ext(path)
		if path = strings.TrimSuffix(path, extension); strings.EqualFold(extension, ".movements") {
			return path, true
		}
	}
	return "", false
}

func marked3D(s *sample) bool {
	first, _, _ := bytes.Cut(bytes.TrimSpace(s.text), []byte{'\n'})
	return bytes.EqualFold(bytes.TrimSpace(first), []byte("#3D"))
}

func recogniseBonnMotion(s *sample) bool {
	body := s.body(isNumberLine)
	if len(body) == 0 || !isNumberLine(body[0]) {
		return false
	}
	switch width := countFields(body[0]); {
	case hasBonnMotionMarks(s):
		return true
	case width == 1:
		return isZero(body[0]) && len(body) >= 4
	case couldBeTable(body):
		return width%3 == 0 && !slices.ContainsFunc(body, func(line []byte) bool { return !startsAtZero(line) })
	default:
		return ascends(body[0], 3) || ascends(body[0], 4)
	}
}

// couldBeTable reports short lines of one width, which is also what a table without a header
// looks like. Such a file counts as BonnMotion only if every line starts at time 0.
func couldBeTable(lines [][]byte) bool {
	const widestTable = 20
	width, alike := countFields(lines[0]), 0
	for _, line := range lines {
		if countFields(line) == width {
			alike++
		}
	}
	return width <= widestTable && 4*alike > 3*len(lines)
}

func startsAtZero(line []byte) bool { return isZero(appendFields(nil, line)[0]) }

// ascends reports whether line is whole groups of numbers whose first members never fall.
func ascends(line []byte, group int) bool {
	n, last := 0, 0.0
	for field := range bytes.FieldsSeq(line) {
		if n%group == 0 {
			t, _ := parseNumber(field)
			if n > 0 && t < last {
				return false
			}
			last = t
		}
		n++
	}
	return n%group == 0
}

func isZero(text []byte) bool {
	v, ok := parseNumber(text)
	return ok && v == 0
}

type bonnReader struct {
	*collector
	threeD   bool
	declared bool // something other than the numbers says how many dimensions there are
	tabular  bool // undeclared, and could be a table
	nodes    int
	node     key
}

func (r *bonnReader) read(src *source) error {
	if r.nodes > 0 {
		return src.failAt(0, errors.New("BonnMotion numbers the nodes of each file from 0, so only one file can be read"))
	}
	params, err := readParams(src.path)
	if err != nil {
		return err
	}
	_, hasDepth := params["z"]
	r.threeD = r.threeD || marked3D(src.sample) || params["J"] == "3D" || hasDepth && params["J"] != "2D"
	r.declared = r.threeD || params != nil || r.options.Format != ""

	visit, numbers := r.readNode, 0
	if body := src.sample.body(isNumberLine); len(body) > 0 && countFields(body[0]) == 1 {
		visit = r.disasterArea(&numbers)
	} else if len(body) > 0 {
		r.tabular = !r.declared && !hasBonnMotionMarks(src.sample) && couldBeTable(body)
	}
	if err := src.eachLine(isNumberLine, visit); err != nil {
		return err
	}
	if numbers%4 != 0 {
		return src.failAt(src.lines.Number(), errors.New("the last group of \"t x y status\" is incomplete: is the file cut off?"))
	}
	src.warnIfUnterminated()
	if stated, err := strconv.Atoi(params["nn"]); err == nil && stated != r.nodes {
		r.notes.warn("%s has %d nodes, but its .params file says nn=%d", src.place(0), r.nodes, stated)
	}
	return nil
}

func (r *bonnReader) nextNode() (err error) {
	r.node, err = r.ids.key(strconv.AppendInt(nil, int64(r.nodes), 10))
	r.nodes++
	return err
}

func (r *bonnReader) readNode(line []byte) error {
	group, shape := 3, "t x y"
	if r.threeD {
		group, shape = 4, "t x y z"
	}
	if r.tabular && !startsAtZero(line) {
		return errors.New("this could be BonnMotion or a table without a header: use --format bonnmotion, " +
			"or give --id-column, --time-column, --x-column and --y-column by number from 1")
	}
	if !ascends(line, group) {
		switch n := countFields(line); {
		case group == 3 && ascends(line, 4) && (!r.declared || n%3 != 0):
			return errors.New("the numbers fit \"t x y z\" but not \"t x y\": if the file is 3D, use --format bonnmotion-3d")
		case n%group != 0:
			return fmt.Errorf("%d numbers do not make whole waypoints of %q", n, shape)
		case !r.declared:
			return errors.New("the times on this line do not ascend: if it is BonnMotion all the same, use --format bonnmotion")
		}
	}
	if err := r.nextNode(); err != nil {
		return err
	}
	waypoint := make([][]byte, 0, 4)
	for field := range bytes.FieldsSeq(line) {
		if waypoint = append(waypoint, field); len(waypoint) < group {
			continue
		}
		f, err := parsePosition(waypoint[1:])
		if err != nil {
			return err
		}
		if f.At, err = parseTime(waypoint[0], time.Second); err != nil {
			return err
		}
		if err := r.add(r.node, f); err != nil {
			return err
		}
		waypoint = waypoint[:0]
	}
	return nil
}

// disasterArea returns a visitor for lines of one number, which it counts. Time 0 starts a node.
func (r *bonnReader) disasterArea(numbers *int) func([]byte) error {
	var f Fix
	return func(line []byte) (err error) {
		switch *numbers++; *numbers % 4 {
		case 1:
			previous := f.At
			if f.At, err = parseTime(line, time.Second); err != nil {
				return err
			}
			if isZero(line) {
				return r.nextNode()
			}
			if r.nodes == 0 || f.At < previous {
				return fmt.Errorf("expected groups of \"t x y status\" with each node's times ascending from 0, found the time %s", quote(line))
			}
		case 2:
			f.X, err = parseCoordinate("x", line)
		case 3:
			f.Y, err = parseCoordinate("y", line)
		default:
			if _, err = parseCoordinate("the status", line); err == nil {
				err = r.add(r.node, f)
			}
		}
		return err
	}
}

func (*bonnReader) finish() error { return nil }

// readParams returns the settings in the .params file beside a trace, or nil if there is none.
func readParams(tracePath string) (map[string]string, error) {
	stem, ok := scenarioOf(tracePath)
	if !ok {
		return nil, nil
	}
	src := &source{path: stem + ".params"}
	file, err := os.Open(src.path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, pathError(src.path, err)
	}
	defer file.Close()
	text, err := textio.Decode(file, textio.Options{})
	if err != nil {
		return nil, src.failAt(0, err)
	}
	defer text.Close()
	src.lines = textio.NewLines(io.LimitReader(text, textio.MaxLineBytes))
	params := map[string]string{}
	return params, src.eachLine(nil, func(line []byte) error {
		name, value, _ := strings.Cut(string(line), "=")
		params[strings.TrimSpace(name)] = strings.ToUpper(strings.TrimSpace(value))
		return nil
	})
}
