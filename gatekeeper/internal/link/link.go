// Package link owns download links: what the gk parameter says, and how byte
// ranges are read. docs/links.md gives the format.
package link

import (
	"crypto/rand"
	"strconv"
	"time"

	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/policy"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/sign"
)

const purpose sign.Purpose = "link"

// Kind says who made a link and how often it works.
type Kind string

// The kinds of link.
const (
	// Signed comes from an acceptance, and works until it expires.
	Signed Kind = "s"
	// OneTime comes from an acceptance, and works for one transfer.
	OneTime Kind = "o"
)

// Link is the content of a gk parameter.
type Link struct {
	Kind    Kind
	Expires time.Time
	// ID tells this link from every other.
	ID string
	// Seal is that of the terms that were accepted.
	Seal policy.Stamp
	// Receipt is the id of the acceptance's receipt.
	Receipt string
}

// New returns a link with a fresh id.
func New(kind Kind, expires time.Time) Link {
	return Link{Kind: kind, Expires: expires, ID: rand.Text()}
}

// Sign returns the parameter's value for a subject, which is a file's path.
func (l Link) Sign(keys *sign.Keys, subject string) string {
	fields := []string{string(l.Kind), sign.Time(l.Expires), l.ID, strconv.FormatUint(uint64(l.Seal), 36), l.Receipt}
	return keys.Sign(purpose, fields, subject)
}

// Verify reads a value that was signed for that subject, expired or not.
func Verify(keys *sign.Keys, value, subject string) (Link, bool) {
	fields, ok := keys.Verify(purpose, value, 5, subject)
	if !ok {
		return Link{}, false
	}
	expires, ok := sign.ParseTime(fields[1])
	seal, err := strconv.ParseUint(fields[3], 36, 64)
	l := Link{Kind: Kind(fields[0]), Expires: expires, ID: fields[2], Seal: policy.Stamp(seal), Receipt: fields[4]}
	return l, ok && err == nil && (l.Kind == Signed || l.Kind == OneTime)
}
