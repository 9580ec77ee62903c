// Package pages turns data into what people read: HTML, plain text and PDF.
package pages

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	html "html/template"
	"io/fs"
	"path"
	"strings"
	text "text/template"
)

// Set is the parsed templates and the assets of one gate.
type Set struct {
	pages   map[string]*html.Template
	notices *text.Template
	assets  map[string][]byte
	// Version changes with the assets, so that browsers may keep them.
	Version string
}

// Load parses the templates of a file system laid out as templates.FS is. Each
// page is parsed with the shared parts, whose names start with "part-".
func Load(files fs.FS) (*Set, error) {
	s := &Set{pages: map[string]*html.Template{}}
	parts, err := html.New("").Funcs(functions).ParseFS(files, "pages/part-*.html")
	if err != nil {
		return nil, err
	}
	names, err := fs.Glob(files, "pages/*.html")
	if err != nil {
		return nil, err
	}
	for _, name := range names {
		if base := path.Base(name); !strings.HasPrefix(base, "part-") {
			if s.pages[base], err = html.Must(parts.Clone()).ParseFS(files, name); err != nil {
				return nil, err
			}
		}
	}
	if s.notices, err = text.New("").Funcs(functions).ParseFS(files, "pages/*.txt"); err != nil {
		return nil, err
	}
	return s, s.loadAssets(files)
}

func (s *Set) loadAssets(files fs.FS) error {
	names, err := fs.Glob(files, "assets/*")
	if err != nil {
		return err
	}
	s.assets = map[string][]byte{}
	sum := sha256.New()
	for _, name := range names {
		content, err := fs.ReadFile(files, name)
		if err != nil {
			return err
		}
		s.assets[path.Base(name)] = content
		sum.Write(content)
	}
	s.Version = hex.EncodeToString(sum.Sum(nil)[:6])
	return nil
}

// Asset returns a file of assets/, or nil.
func (s *Set) Asset(name string) []byte { return s.assets[name] }

// HTML renders a page inside the layout.
func HTML[T any](s *Set, name string, data T) ([]byte, error) {
	page := s.pages[name]
	if page == nil {
		return nil, fmt.Errorf("there is no page %s", name)
	}
	var out bytes.Buffer
	err := page.ExecuteTemplate(&out, "layout", data)
	return out.Bytes(), err
}

// Text renders a notice.
func Text[T any](s *Set, name string, data T) ([]byte, error) {
	out := bytes.NewBuffer(make([]byte, 0, 2048))
	err := s.notices.ExecuteTemplate(out, name, data)
	return out.Bytes(), err
}
