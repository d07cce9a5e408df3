// Package nodes reads the nodes/mobility format of the thesis, GloMoSim and QualNet:
// "id time (x, y, z)", then anything.
package nodes

import (
	"bytes"
	"runtime"
	"slices"
	"sync"

	"github.com/sddm/sddm/workloads/trace/internal/intake"
	"github.com/sddm/sddm/workloads/trace/internal/value"
)

// Format describes nodes/mobility.
func Format() intake.Format {
	return intake.Format{
		Name: "nodes-mobility", Life: intake.Always,
		Recognise: func(s *intake.Sample) bool {
			body := s.Body(isRecord)
			return len(body) > 0 && isRecord(body[0])
		},
		NewReader: func(c *intake.Collector) intake.Reader { return &reader{Collector: c} },
	}
}

// isRecord looks only at the shape, so that a damaged first record gets an exact message.
func isRecord(line []byte) bool {
	before, after, _ := bytes.Cut(line, []byte{'('})
	words, after := intake.AppendFields(nil, before), bytes.TrimLeft(after, " \t+-.")
	if len(words) == 0 || len(words) > 2 || len(after) == 0 || !value.IsDigit(after[0]) || bytes.ContainsAny(words[0], ",;") {
		return false
	}
	if value.Among(`point "point`, words[0]) {
		return false // a row of a table that starts with WKT
	}
	if inside, _, closed := bytes.Cut(after, []byte{')'}); closed && !bytes.ContainsAny(inside, ",; \t") {
		return false // a title such as "Scenario (2024)"
	}
	return len(words) == 1 || bytes.ContainsAny(words[1][:1], "0123456789+-.")
}

// A reader parses blocks of lines on several cores, as this is the format of the largest
// runs. Each block has a batch of its own, so the order of the file is kept.
type reader struct {
	*intake.Collector
	placements int // the batches before this one come from files that only place nodes

	mutex     sync.Mutex // guards the source, the collector and what follows
	units     bool
	failure   error
	failureAt int
}

// soloBlocks is how much is read before other cores are worth waking.
const soloBlocks = 16

func (r *reader) Read(src *intake.Source) error {
	firstBatch, titleEnd := len(r.Batches), src.Sample.TitleEnd(isRecord)
	for src.Lines.Number() < titleEnd {
		if line, _ := src.Lines.Next(); len(intake.Content(line)) > 0 {
			src.Skip(intake.ReasonTitle)
		}
	}
	var helpers sync.WaitGroup
	w := worker{reader: r, src: src}
	for blocks := 1; w.parseBlock(); blocks++ {
		for i := 1; blocks == soloBlocks && i < min(runtime.GOMAXPROCS(0), 8); i++ {
			helpers.Go(func() {
				for helper := (&worker{reader: r, src: src}); helper.parseBlock(); {
				}
			})
		}
	}
	helpers.Wait()
	if r.failure != nil {
		return r.failure
	}
	r.putPlacementsFirst(firstBatch)
	return src.ReadError()
}

// putPlacementsFirst lets a move at time 0 overrule a placement even if the files were named as
// a shell sorts them: mobility.in, nodes.in.
func (r *reader) putPlacementsFirst(firstBatch int) {
	file := r.Batches[firstBatch:]
	for _, b := range file {
		if slices.ContainsFunc(b.Points, func(p intake.Point) bool { return p.At != 0 }) {
			return
		}
	}
	r.Batches = slices.Concat(r.Batches[:r.placements], file, r.Batches[r.placements:firstBatch])
	r.placements += len(file)
}

func (r *reader) Finish() error {
	if r.units {
		r.Notes.Warn("times carry units, as in GloMoSim and QualNet, where a node travels to each position: for that, use --motion linear")
	}
	return nil
}

type worker struct {
	*reader
	src      *intake.Source
	text     []byte
	fields   [][]byte
	rounded  string // a time that has lost digits
	sawUnits bool
}

// parseBlock reports whether there may be more to do.
func (w *worker) parseBlock() bool {
	b, number := w.takeBlock()
	if b == nil {
		return false
	}
	inSeconds := w.Notation.Unit == value.Second()
	for i, end := 0, len(w.text)-len(padding); i < end; number++ {
		if inSeconds {
			if next := scanPlainRecord(w.text, i, b); next > 0 {
				i = next
				continue
			}
		}
		line, _, terminated := bytes.Cut(w.text[i:end], []byte{'\n'})
		if err := w.parseLine(intake.Content(line), b); err != nil {
			if !terminated {
				err = intake.CutOff(err)
			}
			w.mutex.Lock()
			defer w.mutex.Unlock()
			w.FailAt(number, err)
			return false
		}
		i += len(line) + 1
	}
	return true
}

// takeBlock copies the next block to w.text, and returns its batch and the number of its first line.
func (w *worker) takeBlock() (*intake.Batch, int) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.units = w.units || w.sawUnits
	if w.rounded != "" {
		w.NoteRoundedTime([]byte(w.rounded))
	}
	if w.failure != nil {
		return nil, 0
	}
	block, first, ok := w.src.Lines.NextBlock()
	if !ok {
		return nil, 0
	}
	w.text = append(append(w.text[:0], block...), padding...)
	// Every record has a line and a bracket to itself.
	b, err := w.AddBatch(min(w.src.Lines.Number()-first+1, bytes.Count(block, []byte{'('})))
	if err != nil {
		w.FailAt(first, err)
	}
	return b, first
}

// FailAt keeps the earliest failure, so that the message does not depend on scheduling.
func (w *worker) FailAt(line int, cause error) {
	if w.failure == nil || line < w.failureAt {
		w.failure, w.failureAt = w.src.FailAt(line, cause), line
	}
}
