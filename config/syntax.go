package config

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

const maxJSONDepth = 32

var (
	yamlLine = regexp.MustCompile(`(?s)^yaml: (?:line (\d+): )?(.*)`)
	// Text copied from a web page has these in its indentation, or after a key.
	noBreakSpace = regexp.MustCompile(`(?m)^[ -]*(\w+:)?\x{a0}`)
)

// parseYAML returns the top node of each document in a file.
func (d *decoder) parseYAML(source []byte) []*yaml.Node {
	var tops []*yaml.Node
	for stream := yaml.NewDecoder(bytes.NewReader(source)); ; {
		var doc yaml.Node
		err := stream.Decode(&doc)
		if errors.Is(err, io.EOF) {
			return tops
		}
		if err != nil {
			d.failYAML(err, source)
			return nil
		}
		if len(doc.Content) > 0 && !isNull(doc.Content[0]) {
			tops = append(tops, doc.Content[0])
		}
	}
}

func (d *decoder) failYAML(err error, source []byte) {
	at, cause := Position{File: d.file}, err.Error()
	if m := yamlLine.FindStringSubmatch(cause); m != nil {
		at.Line, cause = max(number(m[1]), 1), m[2]
	}
	fix := "check the indentation, quotes and brackets from here on"
	if strings.Contains(cause, "cannot start any token") || strings.Contains(cause, "alphabetic or numeric") {
		fix = "indent with spaces, not tabs, and put quotes round a value that starts with @, * or %"
	}
	if loc := noBreakSpace.FindIndex(source); loc != nil {
		fix = fmt.Sprintf("line %d has a no-break space where a plain one belongs", 1+bytes.Count(source[:loc[1]], []byte("\n")))
	}
	d.failAt(at, fmt.Sprintf("not valid YAML (%s): %s", cause, fix))
}

// jsonReader builds the same node tree from JSON. The YAML parser cannot stand
// in: it refuses some of JSON's escapes, and accepts what is not JSON.
type jsonReader struct {
	*json.Decoder
	source       []byte
	offset, line int
}

func (d *decoder) parseJSON(source []byte) *yaml.Node {
	r := jsonReader{Decoder: json.NewDecoder(bytes.NewReader(source)), source: source, line: 1}
	r.UseNumber()
	n, err := r.value(0)
	if err == nil {
		if _, rest := r.Token(); !errors.Is(rest, io.EOF) {
			err = errors.New("more text follows the value")
		}
	}
	if errors.Is(err, io.EOF) {
		err = errors.New("it ends too early")
	}
	if err != nil {
		d.failAt(Position{d.file, r.currentLine()}, fmt.Sprintf("not valid JSON: %v", err))
		return nil
	}
	return n
}

func (r *jsonReader) currentLine() int {
	end := int(r.InputOffset())
	r.line += bytes.Count(r.source[r.offset:end], []byte("\n"))
	r.offset = end
	return r.line
}

func (r *jsonReader) value(depth int) (*yaml.Node, error) {
	token, err := r.Token()
	if err != nil {
		return nil, err
	}
	n := &yaml.Node{Kind: yaml.ScalarNode, Line: r.currentLine()}
	switch t := token.(type) {
	case nil:
		n.Tag = "!!null"
	case string:
		n.Value, n.Style = t, yaml.DoubleQuotedStyle
	case bool:
		n.Value = strconv.FormatBool(t)
	case json.Number:
		n.Value = t.String()
	case json.Delim:
		if depth == maxJSONDepth {
			return nil, errors.New("it is nested too deeply")
		}
		n.Kind = yaml.SequenceNode
		if t == '{' {
			n.Kind = yaml.MappingNode
		}
		for r.More() {
			child, err := r.value(depth + 1)
			if err != nil {
				return nil, err
			}
			n.Content = append(n.Content, child)
		}
		_, err = r.Token()
	}
	return n, err
}
