package trace

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"time"
)

// ns-2 movement files: `$node_(I) set X_ v` places a node, and `$ns_ at T "$node_(I) setdest x y
// speed"` sets it off. They hold commands, not positions, so the reader plays them out.
func init() {
	register(&format{
		name: "ns-2", motion: Linear, rank: 20,
		recognise: func(s *sample) bool {
			body := s.body(isNS2Line)
			return len(body) > 0 && isNS2Line(body[0])
		},
		newReader: func(c *collector) reader {
			c.fromZero = true
			return &ns2Reader{collector: c, nodes: map[key]*ns2Node{}}
		},
	})
}

func isNS2Line(line []byte) bool {
	return bytes.HasPrefix(line, []byte("$node")) || bytes.HasPrefix(line, []byte("$ns")) || isGodLine(line)
}

// isGodLine reports a line for ns-2's General Operations Director, which holds no movement.
func isGodLine(line []byte) bool {
	return bytes.Contains(line, []byte("$god_")) || bytes.HasPrefix(line, []byte("set god_"))
}

type ns2Reader struct {
	*collector
	nodes  map[key]*ns2Node
	order  []*ns2Node // as first met
	fields [][]byte
}

const untimed = -1

func (r *ns2Reader) read(src *source) error {
	return src.eachLine(isNS2Line, func(line []byte) error {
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
			return fmt.Errorf("a quote or brace is not closed in %s", quote(line))
		}
		if !bytes.ContainsAny(line[len(line)-1:], `"};`) {
			src.warnIfUnterminated()
		}
		return nil
	})
}

// readStatement sets at if the statement starts with a time.
func (r *ns2Reader) readStatement(src *source, statement []byte, at *int64) (err error) {
	words := appendFields(r.fields[:0], statement)
	r.fields = words
	if len(words) > 3 && bytes.HasPrefix(words[0], []byte("$ns")) && string(words[1]) == "at" {
		if *at, err = parseTime(words[2], time.Second); err != nil {
			return err
		}
		if *at < 0 {
			return fmt.Errorf("the time %s is before the start, which in ns-2 is 0", quote(words[2]))
		}
		words = words[3:]
	}
	if len(bytes.Trim(statement, `"}`)) == 0 {
		return nil
	}
	if isGodLine(statement) {
		r.notes.skip("god_ line", false, src.here)
		return nil
	}

	command := ns2Command{at: *at}
	words = unquoteWords(words)
	switch {
	case len(words) == 5 && string(words[1]) == "setdest":
		err = command.parseSetdest(words[2:])
	case len(words) == 4 && string(words[1]) == "set" && axisOf(words[2]) >= 0:
		command.axis = axisOf(words[2])
		command.x, err = parseCoordinate(string(words[2]), words[3])
	case len(words) >= 2 && slices.Contains([]string{"start", "stop", "reset", "halt", "color", "label"}, string(words[1])),
		len(words) == 3 && string(words[1]) == "random-motion" && string(words[2]) == "0":
		src.skip("an ns-2 command that is not a movement")
		return nil
	default:
		return fmt.Errorf(`expected "$node_(I) set X_ v" or "$node_(I) setdest x y speed", found %s`, quote(statement))
	}
	if err != nil {
		return err
	}
	return r.note(words[0], command)
}

func unquoteWords(words [][]byte) [][]byte {
	words[0] = bytes.TrimLeft(words[0], `"{\`)
	words[len(words)-1] = bytes.TrimRight(words[len(words)-1], `"}`)
	return slices.DeleteFunc(words, func(word []byte) bool { return len(word) == 0 })
}

func axisOf(name []byte) int { return slices.Index([]string{"X_", "Y_", "Z_"}, string(name)) }

func (c *ns2Command) parseSetdest(words [][]byte) error {
	to, err := parsePosition(words[:2])
	if err != nil {
		return err
	}
	c.axis, c.at, c.x, c.y = setdest, max(c.at, 0), to.X, to.Y
	if c.speed, err = parseCoordinate("the speed", words[2]); err == nil && c.speed < 0 {
		err = fmt.Errorf("the speed %s is negative", quote(words[2]))
	}
	return err
}

// note files a command under the node that a word such as $node_(7) names. A command without a
// time is a placement.
func (r *ns2Reader) note(word []byte, command ns2Command) error {
	array, id, _ := bytes.Cut(word, []byte{'('})
	id, closed := bytes.CutSuffix(id, []byte{')'})
	if !closed || len(id) == 0 || id[0] == '$' || string(bytes.TrimSuffix(array, []byte{'_'})) != "$node" {
		return fmt.Errorf("expected a node such as $node_(0), found %s", quote(word))
	}
	k, err := r.ids.key(id)
	if err != nil {
		return err
	}
	node := r.nodes[k]
	if node == nil {
		node = &ns2Node{key: k}
		r.nodes[k], r.order = node, append(r.order, node)
	}
	if command.at == untimed {
		node.place[command.axis], node.placed[command.axis] = command.x, true
	} else {
		node.commands = append(node.commands, command)
	}
	return r.budget.admit(1, len(r.order))
}

func (r *ns2Reader) finish() error {
	r.budget.records = 0 // the fixes take the place of the commands
	var unplaced []key
	var fixes []Fix
	var lastCommand, lastArrival int64
	for _, node := range r.order {
		slices.SortStableFunc(node.commands, func(a, b ns2Command) int { return cmp.Compare(a.at, b.at) })
		if !node.settlePlace() {
			unplaced = append(unplaced, node.key)
		}
		if n := len(node.commands); n > 0 {
			lastCommand = max(lastCommand, node.commands[n-1].at)
		}
		fixes, node.commands = node.play(fixes[:0]), nil
		lastArrival = max(lastArrival, fixes[len(fixes)-1].At)
		for _, f := range fixes {
			if err := r.add(node.key, f); err != nil {
				return err
			}
		}
	}
	if lastCommand > 0 && lastArrival > 3*lastCommand {
		r.notes.warn("the last command is at %g s, but the trace lasts until the slowest node arrives, at %.0f s: see --duration",
			float64(lastCommand)/1e6, float64(lastArrival)/1e6)
	}
	if len(unplaced) > 0 {
		r.notes.warn("nodes without a \"set X_\" or \"set Y_\" start at 0 on that axis, as in ns-2: %d of them, the first being %q",
			len(unplaced), r.ids.name(unplaced[0]))
	}
	return nil
}
