package trace

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

const benchEntities, benchSteps = 1000, 200

// benchmarkReader loads a file made of a header, then record for each step and entity.
func benchmarkReader(b *testing.B, header, footer string, record func(step, entity int, x, y float64) string) {
	var text strings.Builder
	text.WriteString(header)
	random := rand.New(rand.NewPCG(1, 2))
	for step := range benchSteps {
		for entity := range benchEntities {
			text.WriteString(record(step, entity, 50_000*random.Float64(), 50_000*random.Float64()))
		}
	}
	text.WriteString(footer)
	paths := writeFiles(b, "trace", text.String())
	b.SetBytes(int64(text.Len()))
	b.ReportAllocs()
	for b.Loop() {
		_, err := Load(b.Context(), paths, Options{})
		require.NoError(b, err)
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*benchEntities*benchSteps), "ns/record")
}

func BenchmarkNodes(b *testing.B) {
	benchmarkReader(b, "", "", func(step, entity int, x, y float64) string {
		return fmt.Sprintf("%d %d.000 (%.2f, %.2f, 0)\n", entity, step, x, y)
	})
}

func BenchmarkNS2(b *testing.B) {
	benchmarkReader(b, "", "", func(step, entity int, x, y float64) string {
		return fmt.Sprintf("$ns_ at %d.0 \"$node_(%d) setdest %.2f %.2f 12.5\"\n", step, entity, x, y)
	})
}

func BenchmarkBonnMotion(b *testing.B) {
	benchmarkReader(b, "", "\n", func(_, waypoint int, x, y float64) string {
		if waypoint == 0 {
			return fmt.Sprintf("\n0.0 %v %v", x, y)
		}
		return fmt.Sprintf(" %d.0 %v %v", waypoint, x, y)
	})
}

func BenchmarkONE(b *testing.B) {
	benchmarkReader(b, "0 200 0 50000 0 50000\n", "", func(step, entity int, x, y float64) string {
		return fmt.Sprintf("%d.0 p%d %.2f %.2f\n", step, entity, x, y)
	})
}

func BenchmarkSUMO(b *testing.B) {
	benchmarkReader(b, "<fcd-export>\n<timestep time=\"-1\">\n", "</timestep>\n</fcd-export>\n", func(step, entity int, x, y float64) string {
		vehicle := fmt.Sprintf("<vehicle id=\"v%d\" x=\"%.2f\" y=\"%.2f\" angle=\"90.00\" speed=\"12.50\" lane=\"e1_0\"/>\n", entity, x, y)
		if entity == 0 {
			return fmt.Sprintf("</timestep>\n<timestep time=\"%d.00\">\n%s", step, vehicle)
		}
		return vehicle
	})
}

func BenchmarkCSV(b *testing.B) {
	benchmarkReader(b, "vehicle_id,timestamp,speed,latitude,longitude\n", "", func(step, entity int, x, y float64) string {
		at := time.Unix(1_700_000_000+int64(step), 0).UTC().Format(time.RFC3339)
		return fmt.Sprintf("bus%d,%s,12.5,%.6f,%.6f\n", entity, at, 50+y/1e5, 8+x/1e5)
	})
}

func BenchmarkJSONLines(b *testing.B) {
	benchmarkReader(b, "", "", func(step, entity int, x, y float64) string {
		return fmt.Sprintf(`{"id":"bus%d","time":%d,"speed":12.5,"lat":%.6f,"lon":%.6f}`+"\n", entity, 1_700_000_000+step, 50+y/1e5, 8+x/1e5)
	})
}

func BenchmarkGeoJSON(b *testing.B) {
	benchmarkReader(b, `{"type":"FeatureCollection","features":[`, "{}]}", func(step, entity int, x, y float64) string {
		return fmt.Sprintf(`{"type":"Feature","geometry":{"type":"Point","coordinates":[%.6f,%.6f]},"properties":{"id":"bus%d","time":%d}},`,
			8+x/1e5, 50+y/1e5, entity, 1_700_000_000+step)
	})
}

func BenchmarkGPX(b *testing.B) {
	benchmarkReader(b, "<gpx><trk><trkseg>", "</trkseg></trk></gpx>", func(step, entity int, x, y float64) string {
		at := time.Unix(1_700_000_000+int64(step*benchEntities+entity), 0).UTC().Format(time.RFC3339)
		return fmt.Sprintf("<trkpt lat=\"%.6f\" lon=\"%.6f\"><time>%s</time></trkpt>\n", 50+y/1e5, 8+x/1e5, at)
	})
}
