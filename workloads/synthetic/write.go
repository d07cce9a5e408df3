package synthetic

import (
	"bufio"
	"cmp"
	"io"
	"slices"
	"strconv"

	"github.com/sddm/sddm/workloads/trace"
)

// WriteNodes writes nodes.in: the first fix of every track.
func WriteNodes(w io.Writer, t *trace.Trace) error {
	out := bufio.NewWriterSize(w, 64<<10)
	for i := range t.Tracks {
		if err := writeRecord(out, t.Tracks[i].ID, t.Tracks[i].Fixes[0]); err != nil {
			return err
		}
	}
	return out.Flush()
}

// WriteMobility writes mobility.in: all other fixes, in time order. Loading the two files gives
// back every time and position bit for bit.
func WriteMobility(w io.Writer, t *trace.Trace) error {
	type move struct {
		at         int64
		track, fix int32
	}
	count := 0
	for i := range t.Tracks {
		count += len(t.Tracks[i].Fixes) - 1
	}
	moves := make([]move, 0, count)
	for i := range t.Tracks {
		for j, f := range t.Tracks[i].Fixes[1:] {
			moves = append(moves, move{f.At, int32(i), int32(j + 1)})
		}
	}
	slices.SortFunc(moves, func(a, b move) int { return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.track, b.track)) })

	out := bufio.NewWriterSize(w, 64<<10)
	for _, m := range moves {
		if err := writeRecord(out, t.Tracks[m.track].ID, t.Tracks[m.track].Fixes[m.fix]); err != nil {
			return err
		}
	}
	return out.Flush()
}

func writeRecord(out *bufio.Writer, id string, f trace.Fix) error {
	line := append(out.AvailableBuffer(), id...)
	line = strconv.AppendFloat(append(line, ' '), float64(f.At)/second, 'f', -1, 64)
	line = strconv.AppendFloat(append(line, " ("...), f.X, 'f', -1, 64)
	line = strconv.AppendFloat(append(line, ", "...), f.Y, 'f', -1, 64)
	line = strconv.AppendFloat(append(line, ", "...), f.Z, 'f', -1, 64)
	_, err := out.Write(append(line, ")\n"...))
	return err
}
