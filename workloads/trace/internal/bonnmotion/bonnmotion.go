// Package bonnmotion reads BonnMotion's own format: one line for each node, of waypoints "t x y" or
// "t x y z". Its DisasterArea model writes one number to a line instead, in groups "t x y status".
package bonnmotion

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strconv"
	"strings"

	"github.com/sddm/sddm/internal/base/textio"
	"github.com/sddm/sddm/workloads/trace/internal/intake"
	"github.com/sddm/sddm/workloads/trace/internal/value"
)

// Format describes BonnMotion's format.
func Format() intake.Format {
	return intake.Format{
		Name: "bonnmotion", Linear: true, Life: intake.Always, Recognise: recognise,
		NewReader: func(c *intake.Collector) intake.Reader { return &reader{Collector: c} },
	}
}

// Format3D is for a 3D file that has lost both its first line and its .params.
func Format3D() intake.Format {
	const name = "bonnmotion-3d"
	return intake.Format{
		Name: name, Linear: true, Life: intake.Always,
		Recognise: func(s *intake.Sample) bool { return s.Options.Format == name },
		NewReader: func(c *intake.Collector) intake.Reader { return &reader{Collector: c, threeD: true} },
	}
}

type reader struct {
	*intake.Collector
	threeD   bool
	declared bool // something other than the numbers says how many dimensions there are
	tabular  bool // undeclared, and could be a table
	nodes    int
	node     intake.Key
}

func (r *reader) Read(src *intake.Source) error {
	if r.nodes > 0 {
		return src.FailAt(0, errors.New("BonnMotion numbers the nodes of each file from 0, so only one file can be read"))
	}
	params, err := readParams(src.Path)
	if err != nil {
		return err
	}
	_, hasDepth := params["z"]
	r.threeD = r.threeD || marked3D(src.Sample) || params["J"] == "3D" || hasDepth && params["J"] != "2D"
	r.declared = r.threeD || params != nil || r.Options.Format != ""

	visit, numbers := r.readNode, 0
	if body := src.Sample.Body(isNumberLine); len(body) > 0 && intake.CountFields(body[0]) == 1 {
		visit = r.disasterArea(&numbers)
	} else if len(body) > 0 {
		r.tabular = !r.declared && !HasMarks(src.Sample) && couldBeTable(body)
	}
	if err := src.EachLine(isNumberLine, visit); err != nil {
		return err
	}
	if numbers%4 != 0 {
		return src.FailAt(src.Lines.Number(), errors.New("the last group of \"t x y status\" is incomplete: is the file cut off?"))
	}
	src.WarnIfUnterminated()
	if stated, err := strconv.Atoi(params["nn"]); err == nil && stated != r.nodes {
		r.Notes.Warn("%s has %d nodes, but its .params file says nn=%d", src.Place(0), r.nodes, stated)
	}
	return nil
}

func (r *reader) nextNode() (err error) {
	r.node, err = r.IDs.Key(strconv.AppendInt(nil, int64(r.nodes), 10))
	r.nodes++
	return err
}

func (r *reader) readNode(line []byte) error {
	group, shape := 3, "t x y"
	if r.threeD {
		group, shape = 4, "t x y z"
	}
	if r.tabular && !startsAtZero(line) {
		return errors.New("this could be BonnMotion or a table without a header: use --format bonnmotion, " +
			"or give --id-column, --time-column, --x-column and --y-column by number from 1")
	}
	if !ascends(line, group) {
		switch n := intake.CountFields(line); {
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
		f, err := intake.ParsePosition(waypoint[1:])
		if err != nil {
			return err
		}
		if f.At, err = r.ParseTime(waypoint[0]); err != nil {
			return err
		}
		if err := r.Add(r.node, f); err != nil {
			return err
		}
		waypoint = waypoint[:0]
	}
	return nil
}

// disasterArea returns a visitor for lines of one number, which it counts. Time 0 starts a node.
func (r *reader) disasterArea(numbers *int) func([]byte) error {
	var f intake.Fix
	return func(line []byte) (err error) {
		switch *numbers++; *numbers % 4 {
		case 1:
			previous := f.At
			if f.At, err = r.ParseTime(line); err != nil {
				return err
			}
			if isZero(line) {
				return r.nextNode()
			}
			if r.nodes == 0 || f.At < previous {
				return fmt.Errorf("expected groups of \"t x y status\" with each node's times ascending from 0, found the time %s", value.Quote(line))
			}
		case 2:
			f.X, err = value.Coordinate("x", line)
		case 3:
			f.Y, err = value.Coordinate("y", line)
		default:
			if _, err = value.Coordinate("the status", line); err == nil {
				err = r.Add(r.node, f)
			}
		}
		return err
	}
}

func (*reader) Finish() error { return nil }

// readParams returns the settings in the .params file beside a trace, or nil if there is none.
func readParams(tracePath string) (map[string]string, error) {
	stem, ok := scenarioOf(tracePath)
	if !ok {
		return nil, nil
	}
	src := &intake.Source{Path: stem + ".params"}
	file, err := os.Open(src.Path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, intake.PathError(src.Path, err)
	}
	defer file.Close()
	text, err := textio.Decode(file, textio.Options{})
	if err != nil {
		return nil, src.FailAt(0, err)
	}
	defer text.Close()
	src.Lines = textio.NewLines(io.LimitReader(text, textio.MaxLineBytes))
	params := map[string]string{}
	return params, src.EachLine(nil, func(line []byte) error {
		name, value, _ := strings.Cut(string(line), "=")
		params[strings.TrimSpace(name)] = strings.ToUpper(strings.TrimSpace(value))
		return nil
	})
}
