package console

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/caddygatekeeper/caddy-gatekeeper/config"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/curation"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/policy"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/store"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/web"
)

// spareQuestions is how many empty rows the form has for new questions.
const spareQuestions = 2

// termsFields are the texts of a terms entry, in the form's order.
var termsFields = strings.Fields("terms_of_use terms_of_access citation_requirements confidentiality_declaration special_permissions restrictions depositor_requirements conditions disclaimer")

type termsPage struct {
	*config.Terms
	ID, ETag string
	License  config.License
	Sections []web.Section
	// NoClick is set for a licence that is only advertised.
	NoClick   bool
	Questions []config.Question
	Types     []string
}

var termsHTML = declare[termsPage]("terms")

// editedTerms returns the terms that the query names, or new ones for the dataset.
func (c *call) editedTerms() (s *subject, terms curation.Terms, err error) {
	if s, err = c.subject(policy.ManagePermissions); err != nil {
		return nil, terms, err
	}
	if id := c.Query.Get("id"); id != "" {
		terms, err = curation.GetTerms(c.Visit, id, s.path)
		return s, terms, err
	}
	return s, curation.Terms{Terms: web.Terms{Terms: new(config.Terms)}, Path: s.Path}, nil
}

func termsEditor(c *call) error {
	s, terms, err := c.editedTerms()
	if err != nil {
		return err
	}
	written := terms.Terms.Terms
	p := termsPage{
		Terms: written, ID: terms.ID, License: *cmp.Or(written.License, &config.License{}), NoClick: written.ClickThrough != nil && !*written.ClickThrough,
		Questions: slices.Concat(written.Guestbook, make([]config.Question, spareQuestions)), Types: []string{"text", "textarea", "email", "choice"},
	}
	if terms.ID != "" {
		p.ETag = curation.ETag(terms)
	}
	texts := maps.Collect(written.Texts)
	for _, key := range termsFields {
		p.Sections = append(p.Sections, web.NewSection(key, texts[key]))
	}
	return termsHTML.show(c, "Terms", s, p)
}

func saveTerms(c *call) error {
	s, old, err := c.editedTerms()
	if err != nil {
		return err
	}
	texts := map[string]string{}
	for _, key := range termsFields {
		texts[key] = c.field(key)
	}
	next := curation.Terms{Terms: web.Terms{Terms: &config.Terms{Title: c.field("title"), Link: old.Link, Guestbook: c.readQuestions(old.Guestbook)}}, Path: old.Path}
	raw, _ := json.Marshal(texts)
	if err := json.Unmarshal(raw, next.Terms.Terms); err != nil {
		return err
	}
	if c.field("license")+c.field("license_uri") != "" {
		next.License = &config.License{Name: c.field("license"), URI: c.field("license_uri")}
	}
	if !c.form.Has("click_through") {
		next.ClickThrough = new(false)
	}
	if c.form.Has("browser") {
		next.Accept = "browser"
	}
	id, condition := old.ID, curation.Condition{Match: c.field("etag")}
	if id == "" {
		id, condition.NoneMatch = strings.Trim(folderName(s.path.Base())+"-"+folderName(next.Title), "-")+"-"+store.Hash(s.Path)[:4], "*"
	}
	if raw, err = json.Marshal(next); err == nil {
		_, err = curation.PutTerms(c.Visit, id, raw, condition)
	}
	return c.done(err, c.RouteFor("console/access", s.Path), "terms")
}

// readQuestions keeps a question's id, under which its answers are recorded.
func (c *call) readQuestions(old []config.Question) (questions []config.Question) {
	for i := range len(old) + spareQuestions {
		row := fmt.Sprint("q", i, ".")
		q := config.Question{Label: c.field(row + "label"), Type: c.field(row + "type"), Required: c.form.Has(row + "required")}
		if q.ID = folderName(q.Label); i < len(old) {
			q.ID = old[i].ID
		}
		if q.Type == "choice" {
			q.Options = c.lines(row+"options", ";")
		}
		if q.Label != "" {
			questions = append(questions, q)
		}
	}
	return questions
}
