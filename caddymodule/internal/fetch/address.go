package fetch

import (
	"errors"
	"net/http"
	"net/url"
	"path"
	"strings"

	"github.com/google/uuid"

	"github.com/caddygatekeeper/caddy-gatekeeper/internal/secret"
)

// resolve turns the links that a curator sends into the address of their file or
// folder. It knows them by their ends, as a site may move the gate's routes.
func (f *fetcher) resolve(target *url.URL) (*url.URL, error) {
	route, query := path.Base(target.Path), target.Query()
	switch {
	case route == "link" && query.Has("path") && query.Has(secret.LinkParam):
		return f.redirected(http.MethodPost, target)
	case (route == "request" || route == "terms") && query.Has("path"):
		return nil, errors.New("this is the address of a page about a file: give the file's own")
	case path.Base(path.Dir(target.Path)) != "p" || uuid.Validate(route) != nil:
		return target, nil
	}
	// A file may have a private URL's form, and is then not answered with a 303.
	dataset, err := f.redirected(http.MethodHead, target)
	if err != nil || !strings.HasSuffix(dataset.Path, "/") {
		return target, nil
	}
	f.Authorization = "Bearer " + route
	return dataset, nil
}

// redirected returns the address that a 303 names.
func (f *fetcher) redirected(method string, target *url.URL) (*url.URL, error) {
	r, err := f.request(method, target.String(), "")
	if err != nil {
		return nil, err
	}
	r.Header.Set("Accept", "application/json")
	stay := http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	reply, err := stay.Do(r)
	if err != nil {
		return nil, errors.Unwrap(err) // The URL holds a secret.
	}
	defer reply.Body.Close()
	if reply.StatusCode != http.StatusSeeOther {
		return nil, problemOf(reply)
	}
	return reply.Location()
}
