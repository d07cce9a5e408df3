// Package ns2 reads ns-2 movement files: `$node_(I) set X_ v` places a node, and `$ns_ at T "$node_(I)
// setdest x y speed"` sets it off. They hold commands, not positions, so the reader plays them out.
package ns2

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
	"github.com/sddm/sddm/workloads/trace/internal/value"
)

// Format describes ns-2's format.
func Format() intake.Format {
	return intake.Format{
		Name: "ns-2", Linear: true, Life: intake.Always, Commands: true,
		Recognise: func(s *intake.Sample) bool {
			body := s.Body(isLine)
			return len(body) > 0 && isLine(body[0])
		},
		NewReader: func(c *intake.Collector) intake.Reader { return &reader{Collector: c, nodes: map[intake.Key]*mover{}} },
	}
}

func isLine(line []byte) bool {
	return bytes.HasPrefix(line, []byte("$node")) || bytes.HasPrefix(line, []byte("$ns")) || isGodLine(line)
}

// isGodLine reports a line for ns-2's General Operations Director, which holds no movement.
func isGodLine(line []byte) bool {
	return bytes.Contains(line, []byte("$god_")) || bytes.HasPrefix(line, []byte("set god_"))
}

type reader struct {
	*intake.Collector
	nodes  map[intake.Key]*mover
	order  []*mover // as first met
	fields [][]byte
}

const untimed = -1

func (r *reader) Read(src *intake.Source) error {
	return src.EachLine(isLine, func(line []byte) error {
		// The statements within one pair of quotes or braces share their time.
		at, quotes, braces := int64(untimed), 0, 0
		for statement := range bytes.SplitSeq(line, []byte{';'}) {
			if statement = bytes.TrimSpace(statement); bytes.HasPrefix(statement, []byte{'#'}) {
				break
			}
			quotes += bytes.Count(statement, []byte{'"'})
			braces += bytes.Count(statement, []byte{'{'}) - bytes.Count(statement, []byte{'}'})
			if err := r.readStatement(src, statement, &at); err != nil {
				return err
			}
			if quotes%2 == 0 && braces == 0 {
				at = untimed
			}
		}
		if quotes%2 != 0 || braces != 0 {
			return fmt.Errorf("a quote or brace is not closed in %s", value.Quote(line))
		}
		if !bytes.ContainsAny(line[len(line)-1:], `"};`) {
			src.WarnIfUnterminated()
		}
		return nil
	})
}

// readStatement sets at if the statement starts with a time.
func (r *reader) readStatement(src *intake.Source, statement []byte, at *int64) (err error) {
	words := intake.AppendFields(r.fields[:0], statement)
	r.fields = words
	if len(words) > 3 && bytes.HasPrefix(words[0], []byte("$ns")) && string(words[1]) == "at" {
		if *at, err = r.ParseTime(words[2]); err != nil {
			return err
		}
		if *at < 0 {
			return fmt.Errorf("the time %s is before the start, which in ns-2 is 0", value.Quote(words[2]))
		}
		words = words[3:]
	}
	if len(bytes.Trim(statement, `"}`)) == 0 {
		return nil
	}
	if isGodLine(statement) {
		r.Notes.Pass("god_ line", src.Here)
		return nil
	}

	c := command{at: *at}
	words = unquoteWords(words)
	switch {
	case len(words) == 5 && string(words[1]) == "setdest":
		err = c.parseSetdest(words[2:])
		c.speed /= r.Notation.Unit.Seconds()
	case len(words) == 4 && string(words[1]) == "set" && axisOf(words[2]) >= 0:
		c.axis = axisOf(words[2])
		c.x, err = value.Coordinate(string(words[2]), words[3])
	case len(words) >= 2 && slices.Contains([]string{"start", "stop", "reset", "halt", "color", "label"}, string(words[1])),
		len(words) == 3 && string(words[1]) == "random-motion" && string(words[2]) == "0":
		src.Skip("an ns-2 command that is not a movement")
		return nil
	default:
		return fmt.Errorf(`expected "$node_(I) set X_ v" or "$node_(I) setdest x y speed", found %s`, value.Quote(statement))
	}
	if err != nil {
		return err
	}
	return r.note(words[0], c)
}

func unquoteWords(words [][]byte) [][]byte {
	words[0] = bytes.TrimLeft(words[0], `"{\`)
	words[len(words)-1] = bytes.TrimRight(words[len(words)-1], `"}`)
	return slices.DeleteFunc(words, func(word []byte) bool { return len(word) == 0 })
}

func axisOf(name []byte) int { return slices.Index([]string{"X_", "Y_", "Z_"}, string(name)) }

func (c *command) parseSetdest(words [][]byte) error {
	to, err := intake.ParsePosition(words[:2])
	if err != nil {
		return err
	}
	c.axis, c.at, c.x, c.y = setdest, max(c.at, 0), to.X, to.Y
	if c.speed, err = value.Coordinate("the speed", words[2]); err == nil && c.speed < 0 {
		err = fmt.Errorf("the speed %s is negative", value.Quote(words[2]))
	}
	return err
}

// note files a command under the node that a word such as $node_(7) names. A command without a
// time is a placement.
func (r *reader) note(word []byte, c command) error {
	array, id, _ := bytes.Cut(word, []byte{'('})
	id, closed := bytes.CutSuffix(id, []byte{')'})
	if !closed || len(id) == 0 || id[0] == '$' || string(bytes.TrimSuffix(array, []byte{'_'})) != "$node" {
		return fmt.Errorf("expected a node such as $node_(0), found %s", value.Quote(word))
	}
	k, err := r.IDs.Key(id)
	if err != nil {
		return err
	}
	node := r.nodes[k]
	if node == nil {
		node = &mover{key: k}
		r.nodes[k], r.order = node, append(r.order, node)
	}
	if c.at == untimed {
		node.place[c.axis], node.placed[c.axis] = c.x, true
	} else {
		node.commands = append(node.commands, c)
	}
	return r.Budget.Admit(1, len(r.order))
}

func (r *reader) Finish() error {
	r.Budget.Records = 0 // the fixes take the place of the commands
	var unplaced []intake.Key
	var fixes []intake.Fix
	var lastCommand, lastArrival int64
	for _, node := range r.order {
		slices.SortStableFunc(node.commands, func(a, b command) int { return cmp.Compare(a.at, b.at) })
		if !node.settlePlace() {
			unplaced = append(unplaced, node.key)
		}
		if r.Options.MaxSpeed > 0 {
			r.dropTooFast(node)
		}
		if n := len(node.commands); n > 0 {
			lastCommand = max(lastCommand, node.commands[n-1].at)
		}
		fixes, node.commands = node.play(fixes[:0]), nil
		lastArrival = max(lastArrival, fixes[len(fixes)-1].At)
		for _, f := range fixes {
			if err := r.Add(node.key, f); err != nil {
				return err
			}
		}
	}
	if lastCommand > 0 && lastArrival > 3*lastCommand {
		r.Notes.Warn("the last command is at %g s, but the trace lasts until the slowest node arrives, at %.0f s: see --duration",
			float64(lastCommand)/1e6, float64(lastArrival)/1e6)
	}
	if len(unplaced) > 0 {
		r.Notes.Warn("nodes without a \"set X_\" or \"set Y_\" start at 0 on that axis, as in ns-2: %d of them, the first being %q",
			len(unplaced), r.IDs.Name(unplaced[0]))
	}
	return nil
}

func (r *reader) dropTooFast(node *mover) {
	for _, at := range node.dropFasterThan(r.Options.MaxSpeed / cmp.Or(r.Options.Metres, 1)) {
		r.Notes.Skip(intake.ReasonTooFast, func() string { return intake.Instant(r.IDs.Name(node.key), r.Notation.Spell(at)) })
	}
}
