package console

import (
	"slices"

	"github.com/caddygatekeeper/caddy-gatekeeper/config"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/curation"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/policy"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/web"
)

type overviewPage struct {
	Versions []curation.Rule
	// InCollection is set if a template could be saved.
	InCollection bool
}

var overviewHTML = declare[overviewPage]("dataset")

func overview(c *call) error {
	s, err := c.subject(0)
	if err != nil {
		return err
	}
	p := overviewPage{InCollection: s.Rights.Collection != nil && s.Kind == config.Dataset}
	for _, version := range curation.Versions(c.Policy, s.Path) {
		path, _ := web.ParsePath(version.Path)
		if shown, err := curation.GetRule(c.Visit, path); err == nil {
			p.Versions = append(p.Versions, shown)
		}
	}
	return overviewHTML.show(c, "Overview", s, p)
}

func changeDataset(c *call) error {
	s, err := c.subject(0)
	if err != nil {
		return err
	}
	switch do := c.field("do"); do {
	case "describe":
		r := *s.Rule.Rule
		r.Title, r.Description, r.Contact, r.PersistentURL = c.line("title", r.Title), c.field("description"), c.line("contact", r.Contact), c.field("persistent_url")
		if r.Authors = c.lines("authors"); c.form.Has("version_notes") {
			r.VersionNotes = c.field("version_notes")
		}
		return c.done(c.saveRule(&r, ""), c.here(), "saved")
	case "template":
		_, err := curation.PutTemplate(c.Visit, curation.Draft{Rule: &config.Rule{Path: s.Path}})
		return c.done(err, c.here(), do)
	case "new_version":
		what := "created"
		if version, err := s.path.Child(c.field("version")); err == nil {
			what = c.creation(version)
		}
		at, _, err := curation.Act(c.Visit, s.path, do, c.field("version"))
		return c.done(err, c.RouteFor("console/dataset", at), what)
	default:
		at, state, err := curation.Act(c.Visit, s.path, do, "")
		if state == policy.Deleted {
			return c.done(err, c.Route("console/"), "deleted")
		}
		return c.done(err, c.RouteFor("console/dataset", at), do)
	}
}

// confirmPage asks before a step that cannot simply be undone.
type confirmPage struct {
	Do string
	// Page is the one that does it.
	Page string
}

var confirmHTML = declare[confirmPage]("confirm")

func confirmation(c *call) error {
	p, needs := confirmPage{c.Query.Get("do"), "dataset"}, policy.Actions(0)
	if p.Do == "disable" {
		p.Page, needs = "sharing", policy.ManagePermissions
	}
	s, err := c.subject(needs)
	if err != nil {
		return err
	}
	if p.Do != "disable" && (!slices.Contains([]string{"release", "deaccession", "delete_draft", "destroy"}, p.Do) || !s.Can(p.Do)) {
		return web.Forbidden("Your role does not allow this step in the dataset's present state.")
	}
	return confirmHTML.show(c, "Confirm", s, p)
}
