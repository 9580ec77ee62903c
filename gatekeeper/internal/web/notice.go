package web

import (
	"cmp"
	"time"

	"github.com/caddygatekeeper/caddy-gatekeeper/config"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/consent"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/pages"
)

var (
	termsText   = pages.Declare[*termsNotice]("terms.txt")
	refusalText = pages.Declare[*Problem]("refusal.txt")
)

// termsNotice is flat, as a crawler may ask for millions, and a template is slow
// to find the fields of an embedded struct.
type termsNotice struct {
	Status                    int
	Title, Code, Detail, Path string
	About                     *About
	Terms                     []noticeTerms
	Guestbook                 []config.Question
	Deposit, BrowserOnly      bool
	RequestURL, FileURL       string
	AcceptURL, DeviceURL      string
	UserAgent, Address, Time  string
}

type noticeTerms struct {
	Name, Digest string
	License      *config.License
	Sections     []Section
}

func (v *Visit) noticeText(p *Problem) ([]byte, error) {
	if p.Offer == nil || p.Unsigned.Use == consent.ForAccess {
		return refusalText.Render(v.Pages, p)
	}
	n := &termsNotice{
		Status: p.Status, Title: p.Title, Code: p.Code, Detail: p.Detail, Path: p.Path, About: p.About,
		Guestbook: p.Guestbook, Deposit: p.Unsigned.Use == consent.ForDeposit, BrowserOnly: p.BrowserOnly,
		RequestURL: p.RequestURL, FileURL: p.FileURL, AcceptURL: p.Accept.URL, DeviceURL: p.Accept.DeviceURL,
		UserAgent: cmp.Or(pages.Line(v.Header("User-Agent")), "(none)"), Address: v.Address, Time: v.Now.UTC().Format(time.RFC3339),
	}
	for _, t := range p.Terms {
		n.Terms = append(n.Terms, noticeTerms{t.Name(), t.Digest, t.License, t.Sections()})
	}
	return termsText.Render(v.Pages, n)
}

func (v *Visit) sendNotice(p *Problem, form Form) error {
	text, err := v.noticeText(p)
	if err != nil {
		return err
	}
	if form != AsPDF {
		return v.Send(p.Status, "text/plain; charset=utf-8", text)
	}
	pdf, err := pages.PDF(string(text))
	if err != nil {
		return err
	}
	return v.Send(p.Status, "application/pdf", pdf)
}
