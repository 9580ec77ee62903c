package web

import (
	"crypto/rand"
	"mime"
	"net/http"
	"path"

	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/pages"
)

const contentPolicy = "default-src 'none'; style-src 'self'; img-src 'self'; font-src 'self'; base-uri 'none'; frame-ancestors 'none'"

// leadsToFiles holds the pages whose forms end in a download. Storage may
// redirect that to another host, which form-action would block.
var leadsToFiles = map[string]bool{"terms.html": true, "login.html": true, "link.html": true}

// scripted holds the pages that may have a script.
var scripted = map[string]bool{"listing.html": true}

// Frame is what the layout round every page shows.
type Frame struct {
	Title string
	// Host is the site's host name, and Home and Gate the URL paths of its
	// root and of the gate's routes.
	Host, Home, Gate string
	// Version belongs in the query of an asset's URL.
	Version string
	User    string
	// Login is the sign-in page if a guest can use it.
	Login      string
	CanSignOut bool
	// Reviewing is set on a page that a private URL opened.
	Reviewing bool
	// Nonce lets a script run. Uploaded files share the origin, so 'self' would
	// not do.
	Nonce string
}

type page[T any] struct {
	Frame
	Data T
}

// Page answers with a page, whose template finds the data in .Data.
func Page[T any](v *Visit, status int, name, title string, data T) error {
	frame := Frame{
		Title: title, Host: v.R.Host, Home: v.Href("/"), Gate: v.Href(v.Prefix), Version: v.Pages.Version,
		User: v.Caller.User, CanSignOut: v.Session, Reviewing: v.Caller.Review != nil,
	}
	if frame.User == "" && name != "login.html" && !frame.Reviewing {
		frame.Login = v.loginHref()
	}
	policy := contentPolicy
	if scripted[name] {
		frame.Nonce = rand.Text()
		policy += "; connect-src 'self'; script-src 'nonce-" + frame.Nonce + "'"
	}
	body, err := pages.HTML(v.Pages, name, &page[T]{frame, data})
	if err != nil {
		return err
	}
	if !leadsToFiles[name] {
		policy += "; form-action 'self'"
	}
	v.W.Header().Set("Content-Security-Policy", policy)
	v.W.Header().Set("X-Frame-Options", "DENY")
	return v.Send(status, "text/html; charset=utf-8", body)
}

// Message is a page that reports what was done, and leads on.
type Message struct{ Text, Href, Label string }

// Asset serves the style sheet and the other files that pages load.
func Asset(v *Visit) error {
	name := v.Path.Base()
	content := v.Pages.Asset(name)
	if content == nil {
		return NotFound()
	}
	h := v.W.Header()
	h.Set("Content-Type", mime.TypeByExtension(path.Ext(name)))
	h.Set("Cache-Control", "public, max-age=3600")
	h["X-Content-Type-Options"] = noSniff
	v.W.WriteHeader(http.StatusOK)
	_, _ = v.W.Write(content)
	return nil
}
