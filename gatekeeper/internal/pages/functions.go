package pages

import (
	"bytes"
	html "html/template"
	"path"
	"strings"
	"sync"
	text "text/template"
	"time"
	"unicode"

	"github.com/dustin/go-humanize"
	"github.com/microcosm-cc/bluemonday"
	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"
	renderer "github.com/yuin/goldmark/renderer/html"
	tree "golang.org/x/net/html"
)

var functions = text.FuncMap{
	"markdown": markdown,
	"size":     func(n int64) string { return humanize.IBytes(uint64(max(n, 0))) },
	"when":     When,
	"through":  through,
	"base":     path.Base,
	// given tells an empty list from none.
	"given": func(list []string) bool { return list != nil },
	"join":  strings.Join,
}

// When writes an instant for people, in its own zone.
func When(t time.Time) string {
	if isMidnight(t) {
		return t.Format(dayLayout)
	}
	return t.Format("2 January 2006, 15:04 MST")
}

const dayLayout = "2 January 2006 (MST)"

func isMidnight(t time.Time) bool { return t.Hour() == 0 && t.Minute() == 0 && t.Second() == 0 }

// through is When for an end, which at midnight is that of the day before.
func through(end time.Time) string {
	if isMidnight(end) {
		return "the end of " + end.Add(-time.Second).Format(dayLayout)
	}
	return When(end)
}

// Line makes text from a client safe to show as one line of a notice, on a
// terminal too.
func Line(s string) string {
	const most = 500
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			return ' '
		}
		return r
	}, s[:min(len(s), most)])
}

// maxCachedBytes bounds the rendered Markdown that is kept.
const maxCachedBytes = 16 << 20

var (
	converter = goldmark.New(
		goldmark.WithExtensions(extension.Table, extension.Linkify, extension.Strikethrough),
		goldmark.WithRendererOptions(renderer.WithUnsafe()),
	)
	// sanitiser allows no image, style, id or form: text must not load
	// anything, or pass for a part of the page.
	sanitiser = func() *bluemonday.Policy {
		p := bluemonday.NewPolicy()
		p.AllowStandardURLs()
		p.AllowAttrs("href").OnElements("a")
		p.AllowAttrs("start").Matching(bluemonday.Integer).OnElements("ol")
		p.AllowElements("p", "br", "hr", "b", "i", "u", "em", "strong", "del", "sub", "sup", "code", "pre", "blockquote",
			"ul", "ol", "li", "dl", "dt", "dd", "h1", "h2", "h3", "h4", "h5", "h6", "table", "thead", "tbody", "tr", "th", "td")
		return p
	}()
	// Headings in a text rank below those of the page round it.
	headings = strings.NewReplacer("<h1>", "<h3>", "</h1>", "</h3>", "<h2>", "<h3>", "</h2>", "</h3>")

	rendered struct {
		sync.Mutex
		bySource map[string]html.HTML
		bytes    int
	}
)

// balanced closes the tags that a text leaves open, which would otherwise take
// in the rest of the page, such as the button that accepts.
func balanced(fragment string) (string, error) {
	nodes, err := tree.ParseFragment(strings.NewReader(fragment), nil)
	if err != nil {
		return html.HTMLEscapeString(fragment), nil // It is nested too deep to be prose.
	}
	var out strings.Builder
	for n := range nodes[0].LastChild.ChildNodes() {
		if err := tree.Render(&out, n); err != nil {
			return "", err
		}
	}
	return out.String(), nil
}

func markdown(source string) (html.HTML, error) {
	rendered.Lock()
	safe, found := rendered.bySource[source]
	rendered.Unlock()
	if found {
		return safe, nil
	}
	var raw bytes.Buffer
	if err := converter.Convert([]byte(source), &raw); err != nil {
		return "", err
	}
	whole, err := balanced(sanitiser.Sanitize(raw.String()))
	if err != nil {
		return "", err
	}
	safe = html.HTML(headings.Replace(whole))
	rendered.Lock()
	defer rendered.Unlock()
	if rendered.bytes += len(source) + len(safe); rendered.bySource == nil || rendered.bytes > maxCachedBytes {
		rendered.bySource, rendered.bytes = map[string]html.HTML{}, 0
	}
	rendered.bySource[source] = safe
	return safe, nil
}
