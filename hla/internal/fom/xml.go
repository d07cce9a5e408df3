package fom

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// The limits of a module's XML.
const (
	MaxDepth    = 64
	MaxElements = 1_000_000
)

// A node is an XML element, known by its local name.
type node struct {
	xml.StartElement
	content  []byte
	children []*node
}

// all returns the children with a name.
func (n *node) all(name string) (found []*node) {
	for _, child := range n.children {
		if child.Name.Local == name {
			found = append(found, child)
		}
	}
	return found
}

// within returns the children with a name of the children called group.
func (n *node) within(group, name string) (found []*node) {
	for _, g := range n.all(group) {
		found = append(found, g.all(name)...)
	}
	return found
}

func (n *node) text() string { return string(bytes.TrimSpace(n.content)) }

// field returns the text of the first child with a name, if there is one.
func (n *node) field(name string) string {
	if found := n.all(name); len(found) > 0 {
		return found[0].text()
	}
	return ""
}

func (n *node) attribute(name string) string {
	for _, a := range n.Attr {
		if a.Name.Local == name {
			return strings.TrimSpace(a.Value)
		}
	}
	return ""
}

// newDecoder reads the encoding that a byte-order mark shows, or else the one that is declared. It
// knows no entities but XML's own five, and so never opens or expands anything.
func newDecoder(content []byte) *xml.Decoder {
	marked := bytes.HasPrefix(content, []byte("\xef\xbb\xbf")) ||
		bytes.HasPrefix(content, []byte("\xff\xfe")) || bytes.HasPrefix(content, []byte("\xfe\xff"))
	var source io.Reader = bytes.NewReader(content)
	if marked {
		source = transform.NewReader(source, unicode.BOMOverride(transform.Nop))
	}
	d := xml.NewDecoder(source)
	d.CharsetReader = func(label string, input io.Reader) (io.Reader, error) {
		if marked || strings.HasPrefix(strings.ToLower(label), "utf-16") { // the label itself was not in UTF-16
			return input, nil
		}
		e, err := htmlindex.Get(label)
		if err != nil {
			return nil, errors.New("the encoding is unknown")
		}
		return e.NewDecoder().Reader(input), nil
	}
	return d
}

// parse returns the root element.
func parse(content []byte) (*node, error) {
	d, document := newDecoder(content), new(node)
	path, elements := []*node{document}, 0
	for {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, err
		}
		inner := path[len(path)-1]
		switch t := token.(type) {
		case xml.StartElement:
			child := &node{StartElement: t}
			inner.children, path, elements = append(inner.children, child), append(path, child), elements+1
		case xml.EndElement:
			path = path[:len(path)-1]
		case xml.CharData:
			if len(inner.children) == 0 && inner.Name.Local != "semantics" { // which is most of a module
				inner.content = append(inner.content, t...)
			}
		}
		if len(path)-1 > MaxDepth {
			return nil, fmt.Errorf("its elements nest deeper than the limit of %d", MaxDepth)
		}
		if elements > MaxElements {
			return nil, fmt.Errorf("it has more than the limit of %d elements", MaxElements)
		}
	}
	if len(document.children) != 1 || document.children[0].Name.Local != "objectModel" {
		return nil, errors.New("it is not an XML document of one objectModel element")
	}
	return document.children[0], nil
}
