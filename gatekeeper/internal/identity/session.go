package identity

import (
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/sign"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/web"
)

const (
	sessionCookie               = "session"
	sessionPurpose sign.Purpose = "session"
	sessionTTL                  = 12 * time.Hour
)

// startSession binds the cookie to the account's version, so that it ends when
// the password changes or the user is removed.
func (d *Desk) startSession(v *web.Visit, user string) {
	fields := []string{sign.Time(v.Now.Add(sessionTTL)), sign.Bytes([]byte(user))}
	v.SetCookie(sessionCookie, v.Keys.Sign(sessionPurpose, fields, d.users.Version(user)), sessionTTL)
}

func (d *Desk) resumeSession(v *web.Visit) {
	value := v.Cookie(sessionCookie)
	parts := strings.Split(value, ".")
	if d.users == nil || len(parts) != 5 {
		return
	}
	user, _ := sign.ParseBytes(parts[3])
	fields, ok := v.Keys.Verify(sessionPurpose, value, 2, d.users.Version(string(user)))
	if !ok {
		return
	}
	if ends, _ := sign.ParseTime(fields[0]); v.Now.Before(ends) {
		v.Caller, v.Session, v.Account = v.Policy.Caller(string(user), nil), true, true
	}
}

type loginPage struct {
	Next, User, Error string
}

// LoginPage shows the sign-in form.
func (d *Desk) LoginPage(v *web.Visit) error {
	if d.users == nil {
		return web.NotFound()
	}
	return web.Page(v, http.StatusOK, "login.html", "Sign in", loginPage{Next: v.LocalHref(v.Query.Get("next"))})
}

// Login checks the form, and sends the person back to where they were.
func (d *Desk) Login(v *web.Visit) error {
	if d.users == nil {
		return web.NotFound()
	}
	form, err := v.PostedForm()
	if err != nil {
		return err
	}
	page := loginPage{Next: v.LocalHref(form.Get("next")), User: strings.TrimSpace(form.Get("username"))}
	if p, refused := errors.AsType[*web.Problem](d.checkPassword(v, page.User, form.Get("password"))); refused {
		page.Error = p.Detail
		v.Mark(p, web.AsHTML)
		return web.Page(v, p.Status, "login.html", "Sign in", page)
	}
	d.startSession(v, page.User)
	return v.Redirect(http.StatusSeeOther, page.Next)
}

// LogoutPage asks first, as another site can make a browser follow a link.
func LogoutPage(v *web.Visit) error {
	return web.Page(v, http.StatusOK, "logout.html", "Sign out", struct{}{})
}

// Logout ends the browser's session.
func Logout(v *web.Visit) error {
	v.SetCookie(sessionCookie, "", 0)
	return v.Redirect(http.StatusSeeOther, v.Href("/"))
}
