package caddymodule

import (
	"net/http"

	"github.com/caddyserver/caddy/v2"
	"github.com/caddyserver/caddy/v2/caddyconfig/httpcaddyfile"
	"github.com/caddyserver/caddy/v2/modules/caddyhttp"

	"github.com/caddygatekeeper/caddy-gatekeeper/caddymodule/internal/davfs"
)

func init() {
	caddy.RegisterModule(davHandler{})
	httpcaddyfile.RegisterDirective("gatekeeper_dav", parseDAV)
	httpcaddyfile.RegisterDirectiveOrder("gatekeeper_dav", httpcaddyfile.Before, "file_server")
}

// davHandler serves a folder over WebDAV, in place of file_server. It checks
// nobody's rights, so it belongs behind a gate.
type davHandler struct {
	// Root is the folder, which is made if it is missing. Required.
	Root string `json:"root"`

	folder *davfs.Folder
}

// CaddyModule implements caddy.Module.
func (davHandler) CaddyModule() caddy.ModuleInfo {
	return caddy.ModuleInfo{ID: "http.handlers.gatekeeper_dav", New: func() caddy.Module { return new(davHandler) }}
}

// Provision implements caddy.Provisioner.
func (h *davHandler) Provision(caddy.Context) error {
	root, err := expand("gatekeeper_dav", h.Root)
	if err == nil {
		h.folder, err = davfs.Open(root)
	}
	return err
}

func (h *davHandler) ServeHTTP(w http.ResponseWriter, r *http.Request, _ caddyhttp.Handler) error {
	return backendError(h.folder.Serve(w, r))
}

// parseDAV reads "gatekeeper_dav [<matcher>] <folder>".
func parseDAV(helper httpcaddyfile.Helper) ([]httpcaddyfile.ConfigValue, error) {
	helper.Next()
	var matchers caddy.ModuleMap
	if helper.CountRemainingArgs() == 2 {
		var err error
		if matchers, _, err = helper.MatcherToken(); err != nil {
			return nil, err
		}
	}
	h := new(davHandler)
	if !helper.AllArgs(&h.Root) {
		return nil, helper.Err("write gatekeeper_dav <folder>")
	}
	return helper.NewRoute(matchers, h), nil
}

var (
	_ caddy.Provisioner           = (*davHandler)(nil)
	_ caddyhttp.MiddlewareHandler = (*davHandler)(nil)
)
