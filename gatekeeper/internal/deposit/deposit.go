// Package deposit owns writes to drafts: PUT, MKCOL and DELETE on their way to
// storage.
package deposit

import (
	"net/http"

	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/origin"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/policy"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/web"
	"github.com/caddygatekeeper/caddy-gatekeeper/internal/urlpath"
)

// Actions maps the methods that write to what the policy calls them.
var Actions = map[string]policy.Action{http.MethodPut: policy.Upload, "MKCOL": policy.Upload, http.MethodDelete: policy.Remove}

// Serve decides on a write, and if it may, hands it to storage.
func Serve(v *web.Visit, action policy.Action) error {
	if err := allow(v, v.Path, action); err != nil {
		return err
	}
	if action == policy.Remove && v.Policy.HasGlobs(v.Path) {
		if err := allowContent(v); err != nil {
			return err
		}
	}
	return Forward(v, v.MaxUpload, func(int) error { return nil })
}

func allow(v *web.Visit, path urlpath.Path, action policy.Action) error {
	d, err := v.Judge(v.Request(path, action))
	if err != nil || d.Allowed {
		return err
	}
	return v.Refusal(path, &d)
}

// allowContent checks the files in a folder, which a glob may lock by name.
func allowContent(v *web.Visit) error {
	target, err := origin.Stat(v, v.Path)
	if err != nil || target.Kind == origin.File {
		return err
	}
	return origin.Walk(v, v.Path, func(path urlpath.Path) error {
		if allow(v, path, policy.Remove) != nil {
			return web.Forbidden("This folder holds something that you may not change. Ask a curator.")
		}
		return nil
	})
}
