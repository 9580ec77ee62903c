package curation

import (
	"cmp"
	"path/filepath"
	"slices"

	"github.com/caddygatekeeper/caddy-gatekeeper/config"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/policy"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/web"
	"github.com/caddygatekeeper/caddy-gatekeeper/internal/urlpath"
)

// Terms is a terms entry, with the path where it belongs if it was made by API.
type Terms struct {
	web.Terms
	Path string `json:"path,omitempty"`
}

func showTerms(t *policy.Terms) Terms { return Terms{web.ShowTerms([]*policy.Terms{t})[0], t.Path} }

// maySeeTerms admits those who could put the terms on a rule.
func maySeeTerms(v *web.Visit, t *policy.Terms, from urlpath.Path) bool {
	if t.Path != "" && !urlpath.Within(from.Key(), t.Path) {
		from = pathOf(t.Path)
	}
	return v.Rights(from).Has(policy.ManagePermissions)
}

// GetTerms returns a terms entry to whoever may manage or use it at a path.
func GetTerms(v *web.Visit, id string, from urlpath.Path) (Terms, error) {
	if err := SignedIn(v); err != nil {
		return Terms{}, err
	}
	t := v.Policy.Terms(id)
	if t == nil || !maySeeTerms(v, t, from) {
		return Terms{}, web.Missing("There are no terms with this id that you can see. Add ?path= with a path that you manage.")
	}
	return showTerms(t), nil
}

// ListTerms lists what GetTerms would return.
func ListTerms(v *web.Visit, from urlpath.Path) (*Page[Terms], error) {
	if err := SignedIn(v); err != nil {
		return nil, err
	}
	page, err := newPage[Terms](v)
	if err != nil {
		return nil, err
	}
	for _, id := range v.Policy.TermsIDs() {
		if t := v.Policy.Terms(id); id > page.After && maySeeTerms(v, t, from) && !page.add(id, showTerms(t)) {
			break
		}
	}
	return page, nil
}

// UsableTerms returns the terms that a rule at a path may name.
func UsableTerms(p *policy.Policy, path string) []Terms {
	var usable []Terms
	for _, id := range p.TermsIDs() {
		if t := p.Terms(id); usableAt(t, path) {
			usable = append(usable, showTerms(t))
		}
	}
	return usable
}

// PutTerms creates or replaces terms from JSON, and reports which.
func PutTerms(v *web.Visit, id string, body []byte, c Condition) (created bool, err error) {
	err = change(v, func(t *tx) error {
		terms, path, err := config.ParseTerms(body)
		if err != nil {
			return invalidConfig(err)
		}
		if id, err = checkName("The id", id); err != nil {
			return err
		}
		old := t.Policy.Terms(id)
		if created = old == nil; created {
			err = c.check("")
		} else {
			path, err = cmp.Or(path, old.Path), t.checkOldTerms(old, c)
		}
		if err != nil {
			return err
		}
		if path == "" {
			return Invalid(`Terms need a "path": curators there may change them, and rules below it may use them.`)
		}
		if _, err := Need(v, pathOf(path), policy.ManagePermissions); err != nil {
			return err
		}
		// A rule elsewhere may still name this id, from terms that a file once had.
		if t.usesTerms(id, func(user string) bool { return !urlpath.Within(user, path) }) {
			return web.Conflict("terms_in_use", "A rule outside "+path+" uses this id.")
		}
		t.Edit(policy.Edit{Kind: policy.TermsEdit, Key: id, Terms: terms, Path: path})
		t.audit("terms.put", path, id+" "+terms.Digest())
		return nil
	})
	return created, err
}

func (t *tx) checkOldTerms(old *policy.Terms, c Condition) error {
	if old.Path == "" {
		return managedByFile("The id "+old.ID, filepath.Base(t.Book.Path))
	}
	if !t.Rights(pathOf(old.Path)).Has(policy.ManagePermissions) {
		return web.Forbidden("This id belongs to terms that you may not change. Choose another.")
	}
	return c.check(ETag(showTerms(old)))
}

func (t *tx) usesTerms(id string, where func(path string) bool) bool {
	for r := range t.Policy.Rules("/") {
		if (r.Terms != "" || r.DepositTerms != "" || r.Files != nil) && live(r) != nil && slices.Contains(termsOf(r.Rule), id) && where(r.Path) {
			return true
		}
	}
	return false
}

// DeleteTerms deletes terms that no rule uses.
func DeleteTerms(v *web.Visit, id string, c Condition) error {
	return change(v, func(t *tx) error {
		old := t.Policy.Terms(id)
		if old == nil {
			return web.Missing("There are no terms with this id.")
		}
		if err := t.checkOldTerms(old, c); err != nil {
			return err
		}
		if t.usesTerms(id, func(string) bool { return true }) {
			return web.Conflict("terms_in_use", "A rule uses these terms. Take them off it first.")
		}
		t.Edit(policy.Edit{Kind: policy.TermsEdit, Key: id})
		t.audit("terms.delete", old.Path, id)
		return nil
	})
}
