package policy

import (
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// Caller is who asks, and the keys that they bring. The zero value is a guest.
type Caller struct {
	User string
	// names holds the user, each "@group" and "@authenticated".
	names []string

	// Accepted holds the terms that the caller has agreed to.
	Accepted []Stamp
	// Deposits holds the terms for depositing that the caller has agreed to.
	Deposits []Stamp
	// Granted holds the paths of the rules on which the caller has a grant.
	Granted map[string]bool
	// Review is set for a caller who holds a private URL.
	Review *Review
	// Pass is set for a caller who holds a good link to the path in question.
	Pass *Pass
}

// Review is what a private URL opens.
type Review struct {
	Dataset string
	// Depth is where its maker's role was given. It opens no restriction or
	// embargo above that, as its maker could not.
	Depth         int
	OpenEmbargoed bool
}

// Pass is what a link opens: the terms, and if it was issued, restrictions and
// embargoes from Depth down.
type Pass struct {
	Issued bool
	Depth  int
	// Vouched is set when Dataverse has decided. That opens all but a private
	// file, an ended retention and a drop box.
	Vouched bool
}

// Caller returns a signed-in user, with the groups from their sign-in and
// those that the policy puts them in. With no user it returns a guest.
func (p *Policy) Caller(user string, groups []string) Caller {
	if user == "" {
		return Caller{}
	}
	c := Caller{User: norm.NFC.String(user), names: append(make([]string, 0, 4+len(groups)), "@authenticated")}
	// A user who calls themselves "@staff" is not that group.
	if !strings.HasPrefix(c.User, "@") {
		c.names = append(c.names, c.User)
	}
	for _, group := range groups {
		c.names = append(c.names, "@"+norm.NFC.String(group))
	}
	for i := 0; i < len(c.names); i++ {
		for _, group := range p.memberOf[c.names[i]] {
			if !slices.Contains(c.names, group) {
				c.names = append(c.names, group)
			}
		}
	}
	return c
}

// Names returns every entry in a list of people that would mean this caller.
func (c *Caller) Names() []string { return c.names }
