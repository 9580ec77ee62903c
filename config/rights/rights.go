// Package rights turns the embargo in an object's rights metadata into a policy.
package rights

import (
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"github.com/caddygatekeeper/caddy-gatekeeper/config"
	"github.com/caddygatekeeper/caddy-gatekeeper/config/internal/xmltree"
	"github.com/caddygatekeeper/caddy-gatekeeper/internal/urlpath"
)

// Options say where the object lies, and which of its files are what.
type Options struct {
	Path string
	// Only holds the globs of the files that an embargo covers. Default: all.
	Only []string
	// Masters holds the globs of the archive masters. Default: ARCH[0-9-]*.
	Masters []string
}

// never stands for an embargo with no end, so that the latest end wins.
var never = time.Date(9999, 12, 31, 0, 0, 0, 0, time.UTC)

// Import reads an object's XML. Write the result with its YAML method, which
// validates it.
func Import(r io.Reader, o Options) (*config.Document, error) {
	path, err := urlpath.Parse(o.Path)
	if err != nil {
		return nil, fmt.Errorf("the object's path: %w", err)
	}
	root, err := xmltree.Read(r)
	if err != nil {
		return nil, err
	}
	var end time.Time
	for e := range root.All() {
		if isSealedRights(e) {
			return nil, e.Errorf("the datastream %s is not inline XML, so an embargo in it cannot be seen: import that datastream's own content", e.Attr("ID"))
		}
		if e.Is("rightsEvent") {
			eventEnd, err := endOf(e)
			if err != nil {
				return nil, err
			}
			end = later(end, eventEnd)
		}
	}
	if len(o.Masters) == 0 {
		o.Masters = []string{"ARCH[0-9-]*"}
	}
	private := config.FileLocks{Match: append(slices.Clone(o.Masters), "POLICY"), Locks: config.Locks{PrivateTo: config.People{}}}
	rule := &config.Rule{Path: path.Key(), Kind: config.Dataset, State: config.Released, Files: []config.FileLocks{private}}
	doc, embargo := &config.Document{Rules: []*config.Rule{rule}}, &config.Embargo{Until: config.Date(end.UTC().Format(time.RFC3339Nano))}
	if !end.Before(never) {
		embargo.Until = config.Forever
	}
	switch {
	case end.IsZero():
		doc.Warnings = config.Problems{{Message: "there is no rightsEvent of type embargo, so the presentation files are open"}}
	case len(o.Only) > 0:
		rule.Files = append(rule.Files, config.FileLocks{Match: o.Only, Locks: config.Locks{Embargo: embargo}})
	default:
		rule.Embargo = embargo
	}
	return doc, nil
}

// isSealedRights finds rights metadata that a FOXML export has in base64, or only
// points to.
func isSealedRights(e *xmltree.Element) bool {
	if !e.Is("datastream") || !strings.Contains(strings.ToLower(e.Attr("ID")), "rights") {
		return false
	}
	for inner := range e.All() {
		if kind := inner.Attr("MIMETYPE"); kind != "" && !strings.Contains(kind, "xml") {
			return false
		}
		if inner.Is("binaryContent") || inner.Is("contentLocation") {
			return true
		}
	}
	return false
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

// value is a property of an event. point says whether a date starts or ends it.
type value struct{ text, point string }

// values returns a property, whether it is an attribute or in elements.
func values(event *xmltree.Element, name string) (found []value) {
	if text := event.Attr(name); text != "" {
		found = append(found, value{text, strings.ToLower(event.Attr("point"))})
	}
	for _, child := range event.Children {
		if child.Is(name) {
			found = append(found, value{child.Text(), strings.ToLower(child.Attr("point"))})
		}
	}
	return found
}

var periodDetail = regexp.MustCompile(`(?is)embargo[\s\x{a0}]+period[\s\x{a0}]*:?(.*?)\.?$`)

// endOf returns the zero time for an event that is no embargo.
func endOf(event *xmltree.Element) (end time.Time, err error) {
	types := values(event, "type")
	if !slices.ContainsFunc(types, func(v value) bool { return v.text != "" }) {
		return end, event.Errorf("the rightsEvent has no type, so it may or may not be an embargo")
	}
	if !slices.ContainsFunc(types, func(v value) bool { return strings.Contains(strings.ToLower(norm.NFKC.String(v.text)), "embargo") }) {
		return end, nil
	}
	var starts []config.Date
	for _, v := range values(event, "dateTime") {
		date, err := config.ParseDate(v.text)
		switch {
		case err != nil:
			return end, event.Errorf("%w", err)
		case v.point == "start":
			starts = append(starts, date)
		case v.point != "end" && v.point != "":
			return end, event.Errorf("a dateTime's point is %q, and not start or end", v.point)
		default:
			end = later(end, opens(config.Embargo{Until: date}))
		}
	}
	if !end.IsZero() {
		return end, nil
	}
	return endByPeriod(event, starts)
}

func endByPeriod(event *xmltree.Element, starts []config.Date) (end time.Time, err error) {
	for _, detail := range values(event, "detail") {
		found := periodDetail.FindStringSubmatch(detail.text)
		for i := 0; found != nil && i < len(starts); i++ {
			at := opens(config.Embargo{Start: starts[i], Period: found[1]})
			if date, _ := config.ParseDate(found[1]); at.Equal(never) && date != config.Forever {
				return end, event.Errorf(`the embargo period %q cannot be read: write it as "2 years"`, strings.TrimSpace(found[1]))
			}
			end = later(end, at)
		}
	}
	if end.IsZero() {
		return end, event.Errorf(`the embargo has no end: it needs a dateTime, or a start and a detail such as "Embargo period: 2 years"`)
	}
	return end, nil
}

func opens(e config.Embargo) time.Time {
	if at, ever := e.Opens(time.UTC); ever {
		return at
	}
	return never
}
