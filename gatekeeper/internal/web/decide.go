package web

import (
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/consent"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/policy"
	"github.com/caddygatekeeper/caddy-gatekeeper/internal/urlpath"
)

const walletCookie = "terms"

// Decide asks the policy about a path. It fetches the caller's further keys
// only when a lock that they could open is closed.
func (v *Visit) Decide(path urlpath.Path) (policy.Decision, error) {
	d := v.decide(path)
	if d.Closed(policy.TermsLock) && !v.walletOpened && len(v.Wallet()) > 0 {
		d = v.decide(path)
	}
	return d, nil
}

func (v *Visit) decide(path urlpath.Path) policy.Decision {
	return v.Policy.Decide(&policy.Request{Path: path, Caller: v.Caller, Now: v.Now, IgnoreTerms: v.IgnoreTerms})
}

// Wallet returns the caller's acceptances, from the header and the cookie.
func (v *Visit) Wallet() consent.Wallet {
	if v.walletOpened || v.Remember == 0 {
		return v.wallet
	}
	v.walletOpened = true
	for value := range headerList(v.acceptances) {
		v.wallet = append(v.wallet, consent.OpenWallet(v.Keys, value, v.Caller.User, v.Now)...)
	}
	if value := v.Cookie(walletCookie); value != "" {
		v.wallet = append(v.wallet, consent.OpenWallet(v.Keys, value, v.Caller.User, v.Now)...)
	}
	v.Caller.Accepted = append(v.Caller.Accepted, v.wallet.Stamps()...)
	return v.wallet
}

// Keep adds an acceptance to the caller's cookie.
func (v *Visit) Keep(a consent.Acceptance) {
	v.SetCookie(walletCookie, v.Wallet().With(a).Sign(v.Keys, v.Caller.User), v.Remember)
}
