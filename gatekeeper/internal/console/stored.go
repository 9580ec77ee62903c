package console

import (
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/origin"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/policy"
	"github.com/caddygatekeeper/caddy-gatekeeper/internal/urlpath"
)

// absent reports whether storage surely has nothing at a path, which is how a
// slip in a typed name shows. It tells nothing of a private file.
func (c *call) absent(path urlpath.Path) bool {
	if d, err := c.Decide(path); err != nil || d.Closed(policy.Private) {
		return false
	}
	found, err := origin.Stat(c.Visit, path)
	return err == nil && found.Kind == origin.Missing
}

// wasDeleted reports whether a path has only what a deleted rule left behind.
func (c *call) wasDeleted(path urlpath.Path) bool {
	left := c.Policy.Rule(path.Key())
	return left != nil && left.State == policy.Deleted && c.Rights(path).Has(policy.ManagePermissions)
}

// creation names what making a draft at a path is about to do.
func (c *call) creation(path urlpath.Path) string {
	if c.wasDeleted(path) {
		return "recreated"
	}
	return "created"
}
