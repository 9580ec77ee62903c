package console

import (
	"errors"
	"maps"
	"net/http"
	"strings"
	"time"

	"github.com/caddygatekeeper/caddy-gatekeeper/config"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/curation"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/policy"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/web"
	"github.com/caddygatekeeper/caddy-gatekeeper/internal/urlpath"
)

// formRoles are the roles that the page sets. It leaves the others as they are.
var formRoles = []config.Role{config.Member, config.Contributor, config.Curator}

type accessPage struct {
	// File is set when the page is about one file or folder of the dataset.
	File string
	// Rule may be one that does not exist yet.
	Rule         curation.Rule
	EmbargoUntil string
	Terms        []curation.Terms
	Roles        []roleField
	Grants       []curation.Grant
	Restricts    bool
	Below        *curation.Page[curation.Rule]
}

type roleField struct {
	Role   string
	People config.People
}

// Relative returns a path below the dataset as the page names it.
func (p accessPage) Relative(path string) string { return strings.TrimPrefix(path, p.Rule.Path+"/") }

var accessHTML = declare[accessPage]("access")

// target returns the rule that the access page is about.
func (c *call) target() (s *subject, path urlpath.Path, rule curation.Rule, err error) {
	if s, err = c.subject(policy.ManagePermissions); err != nil {
		return nil, path, rule, err
	}
	if path, err = below(s.path, c.Query.Get("file")); err != nil {
		return nil, path, rule, err
	}
	rule, err = curation.GetRule(c.Visit, path)
	if p, ok := errors.AsType[*web.Problem](err); ok && p.Status == http.StatusNotFound {
		rule, err = curation.Rule{Rule: &config.Rule{Path: path.Key()}}, nil
	}
	return s, path, rule, err
}

func access(c *call) error {
	s, path, rule, err := c.target()
	if err != nil {
		return err
	}
	p := accessPage{
		File: strings.TrimPrefix(rule.Path[len(s.Path):], "/"), Rule: rule, EmbargoUntil: embargoUntil(c, rule.Embargo),
		Terms: curation.UsableTerms(c.Policy, rule.Path), Restricts: (&policy.Rule{Rule: rule.Rule}).Restricts(),
	}
	for _, role := range formRoles {
		p.Roles = append(p.Roles, roleField{string(role), rule.Roles[role]})
	}
	p.Below, err = curation.ListRules(c.Visit, path, func(r *policy.Rule) string {
		if r.Path == rule.Path || !r.HasLocks() {
			return ""
		}
		return r.Path
	})
	if err != nil {
		return err
	}
	if p.Grants, err = curation.AllGrants(c.Visit, path); err != nil {
		return err
	}
	return accessHTML.show(c, "Access", s, p)
}

// embargoUntil gives an embargo that is written with a period as its end.
func embargoUntil(c *call, e *config.Embargo) string {
	if e == nil {
		return ""
	}
	if opens, ever := e.Opens(c.Policy.Zone()); ever && e.Until == "" {
		return opens.Format(time.DateOnly)
	}
	return string(e.Until)
}

func changeAccess(c *call) error {
	_, path, rule, err := c.target()
	if err != nil {
		return err
	}
	r, do := *rule.Rule, c.field("do")
	switch do {
	case "grant":
		_, err = curation.AddGrant(c.Visit, path, c.field("to"), c.field("until"))
	case "revoke":
		err = curation.RemoveGrant(c.Visit, path, c.field("grantee"))
	case "roles":
		r.Roles = map[config.Role]config.People{}
		maps.Copy(r.Roles, rule.Roles)
		for _, role := range formRoles {
			if r.Roles[role] = c.people(string(role)); r.Roles[role] == nil {
				delete(r.Roles, role)
			}
		}
		do, err = "saved", c.saveRule(&r, "")
	case "locks":
		c.readLocks(&r)
		do, err = "saved", c.saveRule(&r, "")
	default:
		err = web.BadRequest("The form does not say what to do.")
	}
	return c.done(err, c.here(), do)
}

func (c *call) readLocks(r *config.Rule) {
	r.Restricted, r.RequestAccess, r.Terms, r.Allow = c.form.Has("restricted"), c.form.Has("request_access"), c.field("terms"), nil
	if r.Restricted {
		r.Allow = c.people("allow")
	}
	until, embargo := c.field("embargo"), config.Embargo{Until: config.Date(c.field("embargo"))}
	if until != "" && until == embargoUntil(c, r.Embargo) {
		embargo = *r.Embargo
	}
	embargo.Reason, embargo.Except = c.field("reason"), c.people("except")
	if r.Embargo = nil; until != "" {
		r.Embargo = &embargo
	}
}
