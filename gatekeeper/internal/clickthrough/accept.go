// Package clickthrough owns the way from shown terms to a link: the routes that
// show an offer, take its acceptance, and write the receipt.
package clickthrough

import (
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/consent"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/limit"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/link"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/policy"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/sign"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/store"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/web"
	"github.com/caddygatekeeper/caddy-gatekeeper/internal/secret"
)

// Subject is what an offer is for, as it stands now for this caller.
type Subject struct {
	Agreement policy.Agreement
	// Paths go into the receipt.
	Paths []string
	// Signed is what a link is signed over.
	Signed string
	// Href is the URL that a link is added to.
	Href string
	// Problem shows the terms with a fresh offer.
	Problem func() *web.Problem
}

// Resolver finds an offer's subject, or the refusal of a lock other than terms.
type Resolver func(v *web.Visit, paths []string) (*Subject, error)

// Desk takes acceptances.
type Desk struct {
	rate      *limit.Limiter
	resolvers map[consent.Use]Resolver
}

// New returns a desk that takes so many acceptances a minute from an address.
func New(perMinute int) *Desk {
	return &Desk{rate: limit.New(perMinute), resolvers: map[consent.Use]Resolver{consent.ForFile: resolveFile}}
}

// reply is a client's answer to an offer.
type reply struct {
	Offer   string          `json:"offer"`
	Accept  bool            `json:"accept"`
	Answers consent.Answers `json:"answers"`

	fromPage bool
}

type accepted struct {
	DownloadURL string    `json:"download_url,omitempty"`
	ExpiresAt   time.Time `json:"expires_at,omitzero"`
	Acceptance  string    `json:"acceptance,omitempty"`
	Receipt     string    `json:"receipt"`
}

// Accept takes a reply to an offer, as JSON or as the page's form.
func (d *Desk) Accept(v *web.Visit) error {
	r, err := readReply(v)
	if err != nil {
		return err
	}
	subject, answers, err := d.check(v, r)
	if err != nil {
		return err
	}
	if err := d.Limit(v); err != nil {
		return err
	}
	receipt := NewReceipt(v, subject.Paths, subject.Agreement, answers)
	l, ticket := newLink(v, subject, receipt.ID)
	if err := v.Store.Accept(v.R.Context(), receipt, ticket); err != nil {
		return err
	}
	v.Metrics.Acceptances.Inc()
	href := subject.link(v, l)
	result := accepted{DownloadURL: v.Origin() + href, ExpiresAt: l.Expires, Receipt: receipt.ID}
	if v.Remember > 0 {
		a := consent.Acceptance{Receipt: uuid.MustParse(receipt.ID), Expires: sign.Deadline(v.Now, v.Remember), Stamps: subject.Agreement.Stamps}
		v.Keep(a)
		result.Acceptance = consent.Wallet{a}.Sign(v.Keys, v.Caller.User)
	}
	if r.fromPage {
		return v.Redirect(http.StatusSeeOther, href)
	}
	return web.JSON(v, http.StatusOK, result)
}

func readReply(v *web.Visit) (reply, error) {
	body, err := v.Body()
	if err != nil {
		return reply{}, err
	}
	if v.IsJSON(body) {
		v.Form = web.AsJSON
		return web.DecodeJSON[reply](body)
	}
	form, err := web.ParseForm(body)
	return reply{Offer: form.Get("offer"), Accept: form.Get("accept") == "true", Answers: FormAnswers(form), fromPage: true}, err
}

// FormAnswers returns the guestbook's answers in a posted form.
func FormAnswers(form url.Values) consent.Answers {
	answers := consent.Answers{}
	for name := range form {
		if id, ok := strings.CutPrefix(name, "answer."); ok {
			answers[id] = form.Get(name)
		}
	}
	return answers
}

func (d *Desk) check(v *web.Visit, r reply) (*Subject, consent.Answers, error) {
	offer, ok := consent.VerifyOffer(v.Keys, r.Offer)
	resolve := d.resolvers[offer.Use]
	if !ok || resolve == nil {
		return nil, nil, web.NewProblem(http.StatusBadRequest, "offer_invalid", "This offer is not valid",
			"The offer is missing, or this site did not make it. Ask for the file again, and send the offer that comes with its terms.")
	}
	subject, err := resolve(v, offer.Paths)
	if err != nil {
		return nil, nil, err
	}
	answers, faults := consent.Check(subject.Agreement.Questions(), r.Answers)
	var p *web.Problem
	switch why := offer.Stale(subject.Agreement.Seal(), v.Caller.User, v.Now); {
	case why != "":
		p = subject.Problem().Recast(http.StatusConflict, "offer_stale", "Please accept the terms again", why)
	case subject.Agreement.BrowserOnly() && !r.fromPage:
		p = subject.Problem().Recast(http.StatusForbidden, "browser_required", "A person must accept these terms", "They can be accepted only in a browser.")
	case !r.Accept:
		p = subject.Problem().Recast(http.StatusBadRequest, "not_accepted", "The terms were not accepted", `To agree, send "accept": true.`)
	case len(faults) > 0:
		p = InvalidAnswers(subject.Problem(), faults)
	default:
		return subject, answers, nil
	}
	p.Answers = r.Answers
	return nil, nil, p
}

// InvalidAnswers turns shown terms into the refusal of their answers.
func InvalidAnswers(p *web.Problem, faults consent.Faults) *web.Problem {
	p.Errors = faults
	return p.Recast(http.StatusUnprocessableEntity, "invalid_answers", "Please check your answers", "Some answers are missing or cannot be used.")
}

// Limit counts a write on behalf of the caller's address.
func (d *Desk) Limit(v *web.Visit) error {
	if wait := d.rate.Take(limit.Network(v.Address), v.Now); wait > 0 {
		return web.TooMany("acceptances", wait)
	}
	return nil
}

// NewReceipt returns the record of the caller's acceptance.
func NewReceipt(v *web.Visit, paths []string, a policy.Agreement, answers consent.Answers) *store.Record {
	receipt := v.NewRecord(store.TypeAcceptance)
	receipt.Paths, receipt.Answers = paths, answers
	for _, t := range a.Terms {
		receipt.Terms = append(receipt.Terms, store.AcceptedTerms{ID: t.ID, Digest: t.Digest, Text: t.Terms})
	}
	return receipt
}

// newLink also returns the ticket to mint, if the link needs one.
func newLink(v *web.Visit, subject *Subject, receipt string) (link.Link, *store.Ticket) {
	l := link.New(link.Signed, sign.Deadline(v.Now, v.LinkTTL))
	l.Seal, l.Receipt = subject.Agreement.Seal(), receipt
	if !subject.Agreement.OneTime() {
		return l, nil
	}
	l.Kind = link.OneTime
	return l, &store.Ticket{ID: l.ID, Until: l.Expires}
}

func (s *Subject) link(v *web.Visit, l link.Link) string {
	separator := "?"
	if strings.Contains(s.Href, "?") {
		separator = "&"
	}
	return s.Href + separator + secret.LinkParam + "=" + l.Sign(v.Keys, s.Signed)
}
