package report

import (
	_ "embed" // for the styles
	"fmt"
	"runtime"
	"strconv"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/sddm/sddm/cmd/sddm/internal/study"
)

// The page is built from nodes, whose text is always escaped. html/template would do that too, but
// its reflection keeps the linker from dropping unused methods: sddm would grow by a quarter.

//go:embed page.css
var pageStyle string

// offline forbids every script and every request.
const offline = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"

func (p *page) layout() g.Node {
	return h.Doctype(h.HTML(h.Lang("en"),
		h.Head(
			h.Meta(h.Charset("utf-8")),
			h.Meta(h.Name("viewport"), h.Content("width=device-width, initial-scale=1")),
			h.Meta(g.Attr("http-equiv", "Content-Security-Policy"), h.Content(offline)),
			h.Link(h.Rel("icon"), h.Href("data:,")),
			h.TitleEl(g.Text(p.title+": "+p.Input)),
			h.StyleEl(g.Raw(chartStyle+pageStyle)),
		),
		h.Body(
			p.header(),
			h.Main(
				g.If(p.totals != nil, factList("totals", p.totals)),
				section("Costs", note(p.method), h.Div(h.Class("figures"), g.Map(p.charts, func(c Chart) g.Node { return figure("card", c) }))),
				section("Numbers", table(p.table)),
				section("Input", h.Div(h.Class("world"), figure("card map", p.tracks, swatches(p.federates)), factList("card settings", p.settings))),
				section("Run it again",
					h.Pre(h.Class("card"), h.Code(g.Text(p.Command))),
					note(p.CommandNote+" Times, and the counts that depend on how federates raced, vary from run to run."),
				),
			),
			h.Footer(g.Textf("Measured by sddm %s on %s/%s with %d cores.", p.Version, runtime.GOOS, runtime.GOARCH, runtime.GOMAXPROCS(0))),
		),
	))
}

func (p *page) header() g.Node {
	return h.Header(
		h.P(h.Class("brand"), g.Text("sddm")),
		h.H1(g.Text(p.title)),
		h.P(h.Class("input"), h.Strong(g.Text(p.Input)), g.If(p.About != "", g.Text(": "+p.About))),
		h.P(h.Class("finding "+string(p.tone)), g.Text(p.finding)),
	)
}

func section(heading string, content ...g.Node) g.Node {
	return h.Section(h.H2(g.Text(heading)), g.Group(content))
}

func note(text string) g.Node { return h.P(h.Class("note"), g.Text(text)) }

func factList(class string, facts []fact) g.Node {
	return h.Dl(h.Class(class), g.Map(facts, func(f fact) g.Node { return h.Div(h.Dt(g.Text(f.name)), h.Dd(g.Text(f.value))) }))
}

// figure takes the drawing as it is: the plotting library has escaped its text.
func figure(class string, c Chart, legend ...g.Node) g.Node {
	return h.Figure(h.Class(class), g.Raw(c.svg), h.FigCaption(g.Group(legend), g.Text(c.note)))
}

func swatches(federates int) g.Node {
	nodes := g.Group{g.Text("Federate")}
	for federate := range min(federates, colours) {
		nodes = append(nodes, h.Span(h.Class(colour(federate)), g.Text(strconv.Itoa(federate))))
	}
	if federates > colours {
		nodes = append(nodes, g.Text(fmt.Sprintf("and the same again up to %d", federates-1)))
	}
	return h.Span(h.Class("swatches"), nodes)
}

// table scrolls sideways within its card on a narrow screen, by keyboard too.
func table(t study.Table) g.Node {
	var rows g.Group
	for i, row := range t.Rows {
		var cells g.Group
		for column, text := range row {
			switch name := column < t.Names; {
			case i == 0:
				cells = append(cells, h.Th(g.Attr("scope", "col"), g.If(name, h.Class("name")), g.Text(text)))
			case name:
				cells = append(cells, h.Th(g.Attr("scope", "row"), h.Class("name"), g.Text(text)))
			default:
				cells = append(cells, h.Td(g.If(text == "0", h.Class("zero")), g.Text(text)))
			}
		}
		rows = append(rows, h.Tr(cells))
	}
	return h.Div(h.Class("card scroller"), h.TabIndex("0"), h.Role("region"), h.Aria("label", "Numbers"), h.Table(rows))
}
