package integration

import (
	"net/url"
	"testing"
)

func TestWrongPasswordsAreRefusedAndLimited(t *testing.T) {
	t.Parallel()
	s := start(t, archive)
	s.get("/open/readme.txt", basic("nobody", "x")).want("401 bad_credentials")
	for range 10 {
		s.get("/open/readme.txt", basic("eve", "wrong")).want("401 bad_credentials")
	}
	s.as("eve").get("/open/readme.txt").want("429 rate_limited")
	s.as("ben").get("/open/readme.txt").want("200")
	s.from("127.0.0.2").as("eve").get("/open/readme.txt").want("200")
}

func TestIdentityHeadersCountOnlyFromATrustedProxy(t *testing.T) {
	t.Parallel()
	var storage recorder
	su := archive.withOptions("identity_header X-User X-Groups")
	su.global, su.storage = "servers {\ntrusted_proxies static 127.0.0.2/32\n}", origin(t, storage.serve)
	su.policy += `  - {path: /open/staff.txt, restricted: true, allow: ["@staff"]}`
	s := start(t, su)
	proxy := s.from("127.0.0.2")
	proxy.get("/open/staff.txt", "X-User: kim", "X-Groups: other, staff").want("200")
	proxy.get("/open/staff.txt", "X-User: kim", "X-Groups: other").want("403 restricted")
	proxy.get("/open/staff.txt", "X-User: @staff").want("403 restricted")
	proxy.get("/open/staff.txt", "X-Groups: staff").want("401 login_required")
	s.get("/open/staff.txt", "X-User: root", "X-Groups: staff").want("401 login_required")
	s.get("/open/readme.txt", "X-User: root").want("200")
	wantNoSecret(t, "storage", storage.String(), "X-User", "X-Groups")

	forwarded := []string{"X-Forwarded-Proto: https", "X-Forwarded-Host: files.example.org"}
	equal(t, "behind the proxy", proxy.with(forwarded...).offer("/plain/a.txt").Accept.URL, "https://files.example.org/_gate/accept")
	equal(t, "from anyone else", s.with(forwarded...).offer("/plain/a.txt").Accept.URL, s.base+"/_gate/accept")
}

func TestAnEarlierHandlersUserCounts(t *testing.T) {
	t.Parallel()
	su := archive
	su.before = "basic_auth" + usersBlock()[len("users"):]
	s := start(t, su)
	s.as("mia").get("/open/master.txt").want("200")
	s.as("eve").get("/open/master.txt").want("404 not_found")
}

// signIn uses the sign-in page, and returns a client with the session.
func (c *client) signIn(user string) *client {
	c.t.Helper()
	browser := c.withCookies()
	browser.do("POST", "/_gate/login", url.Values{"username": {user}, "password": {password(user)}}.Encode(), isForm).want("303")
	return browser
}

func TestTheSignInPage(t *testing.T) {
	t.Parallel()
	s := start(t, archive)
	login := func(secret, next string) *response {
		return s.do("POST", "/_gate/login", url.Values{"username": {"mia"}, "password": {secret}, "next": {next}}.Encode(), isForm, asHTML)
	}
	login("wrong", "/").want("401 bad_credentials").hasHeader("Set-Cookie", "").lacks("Basic realm")
	for next, want := range map[string]string{
		"/open/a%20b.txt?x=1": "/open/a%20b.txt?x=1", "https://elsewhere.example/": "/", "//elsewhere.example": "/",
		`/\elsewhere.example`: "/", "/\t/elsewhere.example": "/", "/%2F/elsewhere.example": "/elsewhere.example", "javascript:x": "/",
	} {
		login(password("mia"), next).want("303").hasHeader("Location", want)
	}
	browser := s.signIn("mia")
	browser.get("/open/master.txt").want("200")
	browser.get("/_gate/logout").want("200")
	browser.get("/open/master.txt").want("200")
	browser.do("POST", "/_gate/logout", "").want("303")
	browser.get("/open/master.txt").want("404 not_found")
}
