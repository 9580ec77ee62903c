package identity

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/tidwall/gjson"
	"golang.org/x/oauth2"

	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/pages"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/sign"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/web"
)

const (
	attemptCookie               = "signin"
	attemptPurpose sign.Purpose = "sign-in"
	attemptTTL                  = 15 * time.Minute
	// maxNext keeps the attempt's cookie within what a browser stores.
	maxNext = 2500
)

// OIDC holds the settings of a provider.
type OIDC struct {
	Issuer, ClientID, ClientSecret string
	UserClaim, GroupsClaim         string
	Scopes                         []string
}

// sso signs people in by the authorization code flow, with PKCE.
type sso struct {
	OIDC
	client *http.Client
	// provider is looked up at the first sign-in, so that the gate starts without it.
	provider atomic.Pointer[oidc.Provider]
}

func newSSO(o OIDC) (*sso, error) {
	if o.ClientID == "" || !strings.HasPrefix(o.Issuer, "https://") && !strings.HasPrefix(o.Issuer, "http://") {
		return nil, errors.New("oidc needs an issuer, such as https://login.example.org, and a client_id")
	}
	o.UserClaim, o.GroupsClaim = cmp.Or(o.UserClaim, "sub"), cmp.Or(o.GroupsClaim, "groups")
	return &sso{OIDC: o, client: &http.Client{Timeout: 10 * time.Second}}, nil
}

func (s *sso) flow(ctx context.Context, v *web.Visit) (*oidc.Provider, *oauth2.Config, error) {
	provider := s.provider.Load()
	if provider == nil {
		var err error
		if provider, err = oidc.NewProvider(ctx, s.Issuer); err != nil {
			return nil, nil, web.NewProblem(http.StatusBadGateway, "sign_in_unavailable", "Signing in is not possible now",
				"The sign-in service cannot be reached. Try again later.").Because(err)
		}
		s.provider.Store(provider)
	}
	scopes := s.Scopes
	if len(scopes) == 0 {
		var offered struct {
			Scopes []string `json:"scopes_supported"`
		}
		_ = provider.Claims(&offered) // The list is optional.
		if scopes = []string{"profile", "email"}; slices.Contains(offered.Scopes, "groups") {
			scopes = append(scopes, "groups")
		}
	}
	return provider, &oauth2.Config{
		ClientID: s.ClientID, ClientSecret: s.ClientSecret, Endpoint: provider.Endpoint(), RedirectURL: v.Origin() + v.Route("callback"),
		Scopes: slices.Compact(append([]string{oidc.ScopeOpenID}, scopes...)),
	}, nil
}

// begin keeps the attempt's secrets in a cookie, which ties it to this browser.
func (s *sso) begin(v *web.Visit, next string) error {
	_, flow, err := s.flow(oidc.ClientContext(v.R.Context(), s.client), v)
	if err != nil {
		return err
	}
	if len(next) > maxNext {
		next = ""
	}
	state, nonce, verifier := rand.Text(), rand.Text(), oauth2.GenerateVerifier()
	fields := []string{sign.Time(v.Now.Add(attemptTTL)), nonce, verifier, sign.Bytes([]byte(next))}
	v.SetCookie(attemptCookie, v.Keys.Sign(attemptPurpose, fields, state), attemptTTL)
	return v.Redirect(http.StatusSeeOther, flow.AuthCodeURL(state, oidc.Nonce(nonce), oauth2.S256ChallengeOption(verifier)))
}

type person struct {
	user   string
	groups []string
}

func failed(why string) *web.Problem {
	return web.NewProblem(http.StatusUnauthorized, "sign_in_failed", "Signing in did not work", why+" Sign in again.")
}

// finish sets v.AfterLogin, also if it fails, so that another try leads back too.
func (s *sso) finish(v *web.Visit) (who person, err error) {
	fields, ok := v.Keys.Verify(attemptPurpose, v.Cookie(attemptCookie), 4, v.Query.Get("state"))
	if !ok {
		return who, failed("This sign-in did not start in this browser, or a newer one did.")
	}
	v.SetCookie(attemptCookie, "", 0)
	target, _ := sign.ParseBytes(fields[3])
	v.AfterLogin = string(target)
	if ends, _ := sign.ParseTime(fields[0]); !v.Now.Before(ends) {
		return who, failed("It took more than 15 minutes.")
	}
	if refusal := v.Query.Get("error"); refusal != "" {
		return who, failed("The sign-in service said: " + pages.Line(refusal) + ".")
	}
	ctx := oidc.ClientContext(v.R.Context(), s.client)
	provider, flow, err := s.flow(ctx, v)
	if err != nil {
		return who, err
	}
	claims, err := s.claims(ctx, provider, flow, v.Query.Get("code"), fields[1], fields[2])
	if err == nil {
		who, err = s.person(claims)
	}
	if err != nil {
		return who, failed("The sign-in service's answer could not be used.").Because(err)
	}
	return who, nil
}

// claims returns those of the ID token, and for any that it lacks, of userinfo.
func (s *sso) claims(ctx context.Context, provider *oidc.Provider, flow *oauth2.Config, code, nonce, verifier string) (map[string]json.RawMessage, error) {
	token, err := flow.Exchange(ctx, code, oauth2.VerifierOption(verifier))
	if refused, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
		// The provider's own words may repeat the code or the client's secret.
		return nil, fmt.Errorf("the token endpoint answered %s %s", refused.Response.Status, refused.ErrorCode)
	}
	if err != nil {
		return nil, err
	}
	raw, _ := token.Extra("id_token").(string)
	id, err := provider.Verifier(&oidc.Config{ClientID: s.ClientID}).Verify(ctx, raw)
	if err != nil {
		return nil, err
	}
	if id.Nonce != nonce {
		return nil, errors.New("the ID token is for another sign-in")
	}
	var claims, more map[string]json.RawMessage
	if err := id.Claims(&claims); err != nil || claims[s.UserClaim] != nil && claims[s.GroupsClaim] != nil || provider.UserInfoEndpoint() == "" {
		return claims, err
	}
	// Some providers' userinfo does not work with a token for sign-in alone.
	if info, err := provider.UserInfo(ctx, oauth2.StaticTokenSource(token)); err == nil && info.Subject == id.Subject && info.Claims(&more) == nil {
		maps.Copy(more, claims)
		return more, nil
	}
	return claims, nil
}

func (s *sso) person(claims map[string]json.RawMessage) (who person, err error) {
	claim := func(name string) gjson.Result {
		if top, below, nested := strings.Cut(name, "."); nested && claims[name] == nil {
			return gjson.GetBytes(claims[top], below)
		}
		return gjson.ParseBytes(claims[name])
	}
	name := claim(s.UserClaim)
	if who.user = strings.TrimSpace(name.String()); who.user == "" || name.Type == gjson.JSON || pages.Line(who.user) != who.user {
		return who, fmt.Errorf("the claim %s names no user: check user_claim and scopes", s.UserClaim)
	}
	if verified := claim("email_verified"); s.UserClaim == "email" && verified.Exists() && !verified.Bool() {
		return who, errors.New("the provider has not verified the e-mail address")
	}
	for _, group := range claim(s.GroupsClaim).Array() {
		if group.Type == gjson.String && !strings.Contains(group.Str, "\n") {
			who.groups = append(who.groups, group.Str)
		}
	}
	return who, nil
}
