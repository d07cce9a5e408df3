package fom

import (
	"archive/zip"
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/sddm/sddm/hla/internal/wire"
)

func plain(text string) wire.Module {
	return wire.Module{Form: wire.PlainModule, Name: "m.xml", Content: []byte(text)}
}

func zipped(t testing.TB, texts ...string) wire.Module {
	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	for _, text := range texts {
		file, err := w.Create("/z.xml")
		require.NoError(t, err)
		_, err = file.Write([]byte(text))
		require.NoError(t, err)
	}
	require.NoError(t, w.Close())
	return wire.Module{Form: wire.ZippedModule, Content: archive.Bytes()}
}

func mergeInto(m *Model, sent ...wire.Module) (*Model, error) {
	modules, err := Read(sent...)
	if err != nil {
		return nil, err
	}
	return m.Merge(modules)
}

// car returns a module of a year's format, whose one class has the given content.
func car(year, content string) string {
	return `<objectModel xmlns="http://standards.ieee.org/IEEE1516-` + year + `"><objects><objectClass><name>HLAobjectRoot</name>
		<objectClass><name> Café </name>` + content + `</objectClass></objectClass></objects></objectModel>`
}

func attribute(name, more string) string {
	return "<attribute><name>" + name + "</name>" + more + "</attribute>"
}

func TestAModuleReadsTheSameHoweverItIsSaved(t *testing.T) {
	text := car("2010", attribute("a", "<order>Receive</order><dimensions><dimension>x</dimension></dimensions>"))
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(`<?xml version="1.0" encoding="UTF-16"?>` + text)
	require.NoError(t, err)
	latin, err := charmap.ISO8859_1.NewEncoder().String(`<?xml version="1.0" encoding="ISO-8859-1"?>` + text)
	require.NoError(t, err)
	prefixed := strings.NewReplacer("</", "</o:", "<", "<o:", "xmlns", "xmlns:o").Replace(text)
	for i, module := range []wire.Module{plain(text), zipped(t, text), plain("\ufeff" + text), plain(utf16), plain(latin), plain(prefixed)} {
		m, err := mergeInto(Standard(), module, module)
		require.NoError(t, err, i)
		class := m.Objects.ClassNamed("Café")
		a := m.Objects.MemberNamed(class, "a")
		require.Len(t, m.Objects.Members, 2, i)
		assert.Equal(t, wire.ReceiveOrder, m.Objects.Member(a).Order())
		assert.True(t, m.Objects.OffersTo(class, a, "x") && m.Objects.Offers(class, "x"))
		assert.False(t, m.Objects.OffersTo(class, Privilege, "x"))
	}
}

func TestAMergeKeepsHandlesAndLeavesTheOldModel(t *testing.T) {
	first := plain(car("2010", attribute("a", "")))
	old, err := mergeInto(Standard(), first)
	require.NoError(t, err)
	m, err := mergeInto(old, plain(car("2025", attribute("b", ""))), first, plain(car("2010", "")))
	require.NoError(t, err)
	assert.Equal(t, []wire.Handle{2, 3}, m.Objects.Class(2).Members)
	assert.Equal(t, []wire.Handle{2}, old.Objects.Class(2).Members)
	assert.Zero(t, old.Objects.MemberNamed(2, "b"))
}

func TestTheFirstModuleToNameASwitchSetsIt(t *testing.T) {
	m, err := mergeInto(Standard(),
		plain(`<objectModel><switches><attributeScopeAdvisory isEnabled="true"/><automaticResignAction resignAction="DeleteObjects"/></switches></objectModel>`),
		plain(`<objectModel><switches><attributeScopeAdvisory/><conveyRegionDesignatorSets isEnabled="1"/></switches></objectModel>`))
	require.NoError(t, err)
	assert.Equal(t, [SwitchCount]bool{AttributeScope: true, ConveyRegions: true}, m.Switches.On)
	assert.Equal(t, Delete, m.Switches.Resign)
}

func TestARefusalNamesItsCause(t *testing.T) {
	base, err := mergeInto(Standard(), plain(car("2010", attribute("a", "<order>Receive</order><dataType>T</dataType>"))))
	require.NoError(t, err)
	for cause, module := range map[string]wire.Module{
		"opens no URL":                     {Form: wire.URLModule, Name: "file:///m.xml"},
		"not a valid zip":                  {Form: wire.ZippedModule, Content: []byte("PK")},
		"holds 2 files":                    zipped(t, "", ""),
		"limit of 33554432 unpacked bytes": zipped(t, strings.Repeat(" ", MaxBytes+1)),
		"deeper than the limit of 64":      plain(strings.Repeat("<a>", 65)),
		"line 2":                           plain("<objectModel>\n</objects>"),
		"entity":                           plain(`<!DOCTYPE a [<!ENTITY e "x">]><objectModel>&e;</objectModel>`),
		"one objectModel":                  plain("(FED (Federation f))"),
		"1516-2000":                        plain(`<objectModel><objects><objectClass name="HLAobjectRoot"/></objects></objectModel>`),
		"top class":                        plain(`<objectModel><objects><objectClass><name>Car</name></objectClass></objects></objectModel>`),
		"has no name":                      plain(car("2025", "<attribute/>")),
		"not Receive or TimeStamp":         plain(car("2025", attribute("b", "<order>Any</order>"))),
		"not a whole number":               plain(`<objectModel><dimensions><dimension><name>x</name><upperBound>-1</upperBound></dimension></dimensions></objectModel>`),
		"is TimeStamp, but was Receive":    plain(car("2025", attribute("a", "<order>TimeStamp</order>"))),
		"is U, but was T":                  plain(car("2025", attribute("a", "<dataType>U</dataType>"))),
		`attribute "b" and lacks "a"`:      plain(car("2010", attribute("b", ""))),
	} {
		_, err := mergeInto(base, module)
		assert.ErrorContains(t, err, cause)
	}
}

const publicFOMs = "../../../../shared/hla/foms/"

func mergePublic(t *testing.T, patterns ...string) (*Model, error) {
	if _, err := os.Stat(publicFOMs); err != nil {
		t.Skip("the public FOMs are not here")
	}
	var sent []wire.Module
	for _, pattern := range patterns {
		paths, err := filepath.Glob(publicFOMs + pattern)
		require.NoError(t, err)
		require.NotEmpty(t, paths, pattern)
		for _, path := range paths {
			content, err := os.ReadFile(path)
			require.NoError(t, err)
			sent = append(sent, wire.Module{Form: wire.PlainModule, Name: path, Content: content})
		}
	}
	return mergeInto(Standard(), sent...)
}

func TestThePublicFOMsLoadWithTheirCounts(t *testing.T) {
	_, err := mergePublic(t, "rpr-2.0/*.xml", "netn-4/hla4/*.xml", "ieee-mim-2010/*.xml", "rpr-2.0/RPR-Base*")
	require.NoError(t, err)
	counts, err := os.ReadFile(publicFOMs + "counts.tsv")
	require.NoError(t, err)
	for _, line := range strings.Split(strings.TrimSpace(string(counts)), "\n")[1:] {
		row := strings.Split(line, "\t")
		m, err := mergePublic(t, strings.Replace(row[0], " (union)", ".xml", 1))
		require.NoError(t, err, row[0])
		// Every model has the roots and the privilege to delete, which only some files declare.
		for i, got := range []int{len(m.Objects.Classes), len(m.Objects.Members), len(m.Interactions.Classes), len(m.Interactions.Members), len(m.Dimensions)} {
			want, err := strconv.Atoi(row[3+i])
			require.NoError(t, err)
			assert.True(t, got == want || i == 1 && got == want+1 || i <= 2 && want == 0 && got == 1, "%s: column %d is %d", line, 4+i, got)
		}
	}
}

func TestThePublicModulesThatConflictAreRefused(t *testing.T) {
	for _, name := range []string{
		"Dimension1", "Dimension2", "UpdateRate1", "UpdateRate2",
		"ObjectClass1", "ObjectClass2", "ObjectClass3", "InteractionClass1", "InteractionClass2", "InteractionClass3",
	} {
		_, err := mergePublic(t, "openrti-merge/"+name+"-[12].xml")
		require.ErrorIs(t, err, ErrConflict, name)
		assert.ErrorContains(t, err, name+`"`)
	}
	_, err := mergePublic(t, "openrti-merge/*-1.xml", "openrti-merge/*Class?.xml")
	assert.NoError(t, err)
}

// A module is refused for a known reason, or else can be given again and adds nothing.
func FuzzModule(f *testing.F) {
	world, err := os.ReadFile("../../testdata/world.xml")
	require.NoError(f, err)
	f.Add(world)
	f.Add(zipped(f, car("2010", attribute("a", ""))).Content)
	f.Fuzz(func(t *testing.T, content []byte) {
		for _, form := range []wire.ModuleForm{wire.PlainModule, wire.ZippedModule} {
			module := wire.Module{Form: form, Content: content}
			m, err := mergeInto(Standard(), module)
			if err != nil {
				require.True(t, errors.Is(err, ErrUnreadable) || errors.Is(err, ErrConflict), err)
				continue
			}
			again, err := mergeInto(m, module)
			require.NoError(t, err)
			require.Equal(t, m.Size(), again.Size())
		}
	})
}
