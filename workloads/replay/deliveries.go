package replay

import (
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"strings"
)

// WriteDeliveries writes recorded outcomes as CSV: federate, time in seconds, and entity.
func (p *Plan) WriteDeliveries(ctx context.Context, w io.Writer, outcomes []Outcome) error {
	if err := p.recall(ctx, outcomes); err != nil {
		return err
	}
	out := csv.NewWriter(w)
	row := []string{"federate", "time", "entity"}
	if err := out.Write(row); err != nil {
		return err
	}
	for _, o := range outcomes {
		row[0] = strconv.Itoa(o.Federate)
		for i, d := range o.Deliveries {
			if i == 0 || d.Instant != o.Deliveries[i-1].Instant {
				if ctx.Err() != nil {
					return context.Cause(ctx)
				}
				row[1] = formatSeconds(int64(d.Instant) * p.Period)
			}
			row[2] = asText(p.Tracks[d.Entity].ID)
			if err := out.Write(row); err != nil {
				return err
			}
		}
	}
	out.Flush()
	return out.Error()
}

func formatSeconds(microseconds int64) string {
	text := fmt.Sprintf("%d.%06d", microseconds/1e6, microseconds%1e6)
	return strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
}

// asText puts an apostrophe before an id that a spreadsheet would run as a formula.
func asText(id string) string {
	if id == "" || !strings.Contains("=+-@\t\r", id[:1]) {
		return id
	}
	if len(id) > 1 && id[0] == '-' && strings.Trim(id[1:], "0123456789") == "" {
		return id // a negative whole number is harmless
	}
	return "'" + id
}
