package api

import (
	"errors"
	"net/http"

	"github.com/caddygatekeeper/caddy-gatekeeper/config"
	"github.com/caddygatekeeper/caddy-gatekeeper/config/xacml"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/curation"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/policy"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/web"
	"github.com/caddygatekeeper/caddy-gatekeeper/internal/urlpath"
)

func getXACML(v *web.Visit, path urlpath.Path) error {
	rights, err := curation.Need(v, path, policy.ManagePermissions)
	switch {
	case err != nil:
		return err
	case rights.Rank < policy.Admin:
		return web.Forbidden("Only an admin gets a POLICY document.")
	case rights.Own == nil:
		return web.Missing("There is no rule at " + path.Key() + ".")
	case v.Policy.ClaimedRule(path.Key()) != nil:
		return web.Conflict("not_expressible", "Both a file and the API have a rule here. Delete the API's first.")
	}
	var below []*config.Rule
	for r := range v.Policy.Rules(path.Key()) {
		if r != rights.Own && urlpath.Within(r.Path, path.Key()) {
			below = append(below, r.Rule)
		}
	}
	document, err := xacml.Export(rights.Own.Rule, below, v.Policy.Zone())
	switch {
	case errors.Is(err, xacml.ErrNoPolicy):
		return web.Missing("This rule has no embargo and no private_to, so it has no POLICY.")
	case err != nil:
		return web.Conflict("not_expressible", err.Error())
	}
	return v.Send(http.StatusOK, "application/xml; charset=utf-8", document)
}
