package config

import (
	"bytes"
	"encoding/json"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// plainScalar is what no YAML reader takes for anything but this text.
var (
	plainScalar = regexp.MustCompile(`^[A-Za-z/][A-Za-z0-9_./-]*$`)
	yamlKeyword = regexp.MustCompile(`(?i)^(y|n|yes|no|on|off|true|false|null)$`)
)

// YAML returns the document as a policy file. It fails unless that file is valid
// and has its rules at the very paths that the document has.
func (d *Document) YAML() ([]byte, error) {
	out, m, head := bytes.NewBufferString("version: 1\n"), newMerger(), *d
	head.Rules = []*Rule{}
	top, err := toNode(m, head)
	if err != nil {
		return nil, err
	}
	m.document(top)
	if len(d.Rules) > 0 {
		top.Content = top.Content[:len(top.Content)-2] // The rules come last, one at a time.
	}
	if writeMapping(out, top, "", ""); len(d.Rules) > 0 {
		out.WriteString("rules:\n")
	}
	for _, r := range d.Rules {
		n, err := toNode(m, r)
		if err != nil {
			return nil, err
		}
		writeMapping(out, n, "  - ", "    ")
		if read := m.addRule(n); read.Path != r.Path && read.Path != "" {
			return nil, fmt.Errorf("a policy cannot name the path %q, which would be read as %q", r.Path, read.Path)
		}
	}
	if out.Len() > maxPolicyBytes {
		return nil, errTooLarge
	}
	_, err = m.finish("")
	return out.Bytes(), err
}

// toNode goes by way of JSON, so that a type's keys are written down once.
func toNode[T any](m *merger, value T) (*yaml.Node, error) {
	raw, err := json.Marshal(value)
	if err != nil {
		return nil, err
	}
	m.begin("", len(raw))
	if n := m.parseJSON(raw, nil); n != nil {
		return n, nil
	}
	return nil, m.problems
}

func writeMapping(out *bytes.Buffer, n *yaml.Node, first, indent string) {
	for i := 0; i < len(n.Content); i += 2 {
		value := n.Content[i+1]
		if isNull(value) {
			continue
		}
		out.WriteString(first + flow(n.Content[i]) + ":")
		switch first = indent; {
		case value.Kind == yaml.MappingNode && len(value.Content) > 0:
			out.WriteString("\n")
			writeMapping(out, value, indent+"  ", indent+"  ")
		case value.Kind == yaml.SequenceNode && len(value.Content) > 0 && value.Content[0].Kind == yaml.MappingNode:
			out.WriteString("\n")
			for _, item := range value.Content {
				writeMapping(out, item, indent+"  - ", indent+"    ")
			}
		default:
			out.WriteString(" " + flow(value) + "\n")
		}
	}
}

// flow writes a scalar, a list of scalars or an empty mapping. Go's escapes are
// all YAML's too.
func flow(n *yaml.Node) string {
	switch {
	case n.Kind == yaml.MappingNode:
		return "{}"
	case n.Kind == yaml.SequenceNode:
		items := make([]string, len(n.Content))
		for i, item := range n.Content {
			items[i] = flow(item)
		}
		return "[" + strings.Join(items, ", ") + "]"
	case n.Style != yaml.DoubleQuotedStyle, plainScalar.MatchString(n.Value) && (len(n.Value) > 5 || !yamlKeyword.MatchString(n.Value)):
		return n.Value
	}
	return strconv.Quote(n.Value)
}
