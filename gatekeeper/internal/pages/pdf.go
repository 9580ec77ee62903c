package pages

import (
	"bytes"
	"strings"
	"sync"

	"codeberg.org/go-pdf/fpdf"
	"golang.org/x/image/font/gofont/gobold"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/sfnt"
)

var (
	font = sync.OnceValues(func() (*sfnt.Font, error) { return sfnt.Parse(goregular.TTF) })
	// making lets a crawler that asks for PDFs have one core, and no more.
	making sync.Mutex
)

// PDF sets a text notice on A4. Its first line is the title, and a line that is
// underlined with dashes is a heading.
func PDF(notice string) ([]byte, error) {
	notice, err := printable(notice)
	if err != nil {
		return nil, err
	}
	making.Lock()
	defer making.Unlock()
	doc := fpdf.New("P", "mm", "A4", "")
	// fpdf writes into a font's bytes as it embeds them.
	doc.AddUTF8FontFromBytes("go", "", bytes.Clone(goregular.TTF))
	doc.AddUTF8FontFromBytes("go", "B", bytes.Clone(gobold.TTF))
	doc.SetMargins(22, 22, 22)
	doc.AddPage()
	lines := strings.Split(strings.TrimSpace(notice), "\n")
	doc.SetTitle(lines[0], true)
	for i, line := range lines {
		style, size := "", 10.5
		switch {
		case isUnderline(line):
			continue
		case i == 0:
			style, size = "B", 18
		case i+1 < len(lines) && isUnderline(lines[i+1]):
			style, size = "B", 12.5
		}
		doc.SetFont("go", style, size)
		doc.MultiCell(0, size/2, line, "", "L", false)
	}
	var out bytes.Buffer
	err = doc.Output(&out)
	return out.Bytes(), err
}

func isUnderline(line string) bool { return len(line) > 3 && strings.Trim(line, "-=") == "" }

// printable puts "?" for the characters that the Go fonts lack.
func printable(s string) (string, error) {
	f, err := font()
	if err != nil {
		return "", err
	}
	var scratch sfnt.Buffer
	return strings.Map(func(r rune) rune {
		if r == '\n' || r == '\t' {
			return r
		}
		if glyph, err := f.GlyphIndex(&scratch, r); err != nil || glyph == 0 || r > 0xffff {
			return '?'
		}
		return r
	}, strings.ReplaceAll(s, "\t", "    ")), nil
}
