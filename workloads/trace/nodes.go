package trace

import (
	"bytes"
	"runtime"
	"slices"
	"sync"
)

// The nodes/mobility format of the thesis, GloMoSim and QualNet: "id time (x, y, z)", then anything.
func init() {
	register(&format{
		name: "nodes-mobility", motion: Jump, rank: 30,
		recognise: func(s *sample) bool {
			body := s.body(isNodesRecord)
			return len(body) > 0 && isNodesRecord(body[0])
		},
		newReader: func(c *collector) reader { return &nodesReader{collector: c} },
	})
}

// isNodesRecord looks only at the shape, so that a damaged first record gets an exact message.
func isNodesRecord(line []byte) bool {
	before, after, _ := bytes.Cut(line, []byte{'('})
	words, after := appendFields(nil, before), bytes.TrimLeft(after, " \t+-.")
	if len(words) == 0 || len(words) > 2 || len(after) == 0 || !isDigit(after[0]) || bytes.ContainsAny(words[0], ",;") {
		return false
	}
	if inside, _, closed := bytes.Cut(after, []byte{')'}); closed && !bytes.ContainsAny(inside, ",; \t") {
		return false // a title such as "Scenario (2024)"
	}
	return len(words) == 1 || bytes.ContainsAny(words[1][:1], "0123456789+-.")
}

// A nodesReader parses blocks of lines on several cores, as this is the format of the largest
// runs. Each block has a batch of its own, so the order of the file is kept.
type nodesReader struct {
	*collector
	placements int // the batches before this one come from files that only place nodes

	mutex     sync.Mutex // guards the source, the collector and what follows
	units     bool
	failure   error
	failureAt int
}

// soloBlocks is how much is read before other cores are worth waking.
const soloBlocks = 16

func (r *nodesReader) read(src *source) error {
	firstBatch, titleEnd := len(r.batches), titleEnd(src)
	for src.lines.Number() < titleEnd {
		if line, _ := src.lines.Next(); len(content(line)) > 0 {
			src.skip(reasonTitle)
		}
	}
	var helpers sync.WaitGroup
	w := nodesWorker{nodesReader: r, src: src}
	for blocks := 1; w.parseBlock(); blocks++ {
		for i := 1; blocks == soloBlocks && i < min(runtime.GOMAXPROCS(0), 8); i++ {
			helpers.Go(func() {
				for helper := (&nodesWorker{nodesReader: r, src: src}); helper.parseBlock(); {
				}
			})
		}
	}
	helpers.Wait()
	if r.failure != nil {
		return r.failure
	}
	r.putPlacementsFirst(firstBatch)
	return src.readError()
}

// titleEnd returns the number of the last line of the title, or 0.
func titleEnd(src *source) int {
	titles, number := len(src.sample.lines)-len(src.sample.body(isNodesRecord)), 0
	if titles == len(src.sample.lines) {
		return 0
	}
	for line := range bytes.Lines(src.sample.text) {
		if titles == 0 {
			break
		}
		if number++; len(content(line)) > 0 {
			titles--
		}
	}
	return number
}

// putPlacementsFirst lets a move at time 0 overrule a placement even if the files were named as
// a shell sorts them: mobility.in, nodes.in.
func (r *nodesReader) putPlacementsFirst(firstBatch int) {
	file := r.batches[firstBatch:]
	for _, b := range file {
		if slices.ContainsFunc(b.points, func(p point) bool { return p.at != 0 }) {
			return
		}
	}
	r.batches = slices.Concat(r.batches[:r.placements], file, r.batches[r.placements:firstBatch])
	r.placements += len(file)
}

func (r *nodesReader) finish() error {
	if r.units {
		r.notes.warn("times carry units, as in GloMoSim and QualNet, where a node travels to each position: for that, use --motion linear")
	}
	return nil
}

type nodesWorker struct {
	*nodesReader
	src      *source
	text     []byte
	fields   [][]byte
	sawUnits bool
}

// parseBlock reports whether there may be more to do.
func (w *nodesWorker) parseBlock() bool {
	b, number := w.takeBlock()
	if b == nil {
		return false
	}
	for i := 0; i < len(w.text); number++ {
		if next := scanPlainRecord(w.text, i, b); next > 0 {
			i = next
			continue
		}
		line, _, terminated := bytes.Cut(w.text[i:], []byte{'\n'})
		if err := w.parseLine(content(line), b); err != nil {
			if !terminated {
				err = cutOff(err)
			}
			w.mutex.Lock()
			defer w.mutex.Unlock()
			w.failAt(number, err)
			return false
		}
		i += len(line) + 1
	}
	return true
}

// takeBlock copies the next block to w.text, and returns its batch and the number of its first line.
func (w *nodesWorker) takeBlock() (*batch, int) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.units = w.units || w.sawUnits
	if w.failure != nil {
		return nil, 0
	}
	block, first, ok := w.src.lines.NextBlock()
	if !ok {
		return nil, 0
	}
	w.text = append(w.text[:0], block...)
	// Every record has a line and a bracket to itself.
	b, err := w.addBatch(min(w.src.lines.Number()-first+1, bytes.Count(block, []byte{'('})))
	if err != nil {
		w.failAt(first, err)
	}
	return b, first
}

// failAt keeps the earliest failure, so that the message does not depend on scheduling.
func (w *nodesWorker) failAt(line int, cause error) {
	if w.failure == nil || line < w.failureAt {
		w.failure, w.failureAt = w.src.failAt(line, cause), line
	}
}
