package curation

import (
	"context"
	"errors"
	"io"
	"net/http"
	"os"

	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/store"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/web"
)

// Backup answers with the whole store.
func Backup(v *web.Visit) error {
	err := change(v, func(t *tx) error {
		t.audit("store.backup", "/", "")
		return needNetworkAdmin(v)
	})
	if err != nil {
		return err
	}
	v.FlushDownloads(v.R.Context())
	ledger, err := v.Book.Snapshot(v.R.Context())
	if err != nil {
		return storeRefusal(err)
	}
	web.KeepPrivate(v.W.Header())
	v.W.Header().Set("Content-Type", "application/x-ndjson")
	if err := v.Store.Backup(v.R.Context(), ledger, v.W); err != nil {
		panic(http.ErrAbortHandler) // A part must not look like the whole.
	}
	return nil
}

// Revived lists the secrets that work after a restore or reset. Some may have
// been revoked in the history that was lost.
type Revived struct {
	PrivateURLs []string       `json:"private_urls"`
	Tokens      []RevivedToken `json:"tokens"`
}

// RevivedToken is an API token with its owner.
type RevivedToken struct {
	User string `json:"user"`
	Token
}

// Restore restores the backup in the request's body.
func Restore(v *web.Visit) (Revived, error) {
	if err := needNetworkAdmin(v); err != nil {
		return Revived{}, err
	}
	if err := os.MkdirAll(v.Book.StateDir, 0o700); err != nil {
		return Revived{}, err
	}
	// The backup is read twice: to check it, and to apply it.
	spool, err := os.CreateTemp(v.Book.StateDir, "restore-*")
	if err != nil {
		return Revived{}, err
	}
	defer func() { _, _ = spool.Close(), os.Remove(spool.Name()) }()
	size, err := io.Copy(spool, v.R.Body)
	if err != nil {
		return Revived{}, err
	}
	return startOver(v, "store.restore", func(ctx context.Context, generation int64, entry *store.Record) error {
		return v.Store.Restore(ctx, io.NewSectionReader(spool, 0, size), generation, entry)
	})
}

// Reset accepts the loss of what the store no longer has.
func Reset(v *web.Visit) (Revived, error) {
	if err := needNetworkAdmin(v); err != nil {
		return Revived{}, err
	}
	if !errors.Is(v.Book.Usable(), store.ErrLost) {
		return Revived{}, web.Conflict("nothing_lost", "This node has seen no loss, so there is nothing to accept.")
	}
	return startOver(v, "store.reset", v.Store.Reset)
}

func startOver(v *web.Visit, action string, begin func(context.Context, int64, *store.Record) error) (Revived, error) {
	ctx, entry := context.WithoutCancel(v.R.Context()), v.NewRecord(store.TypeChange)
	entry.Action, entry.Paths = action, []string{"/"}
	revived := Revived{[]string{}, []RevivedToken{}}
	if err := v.Book.StartOver(ctx, func(generation int64) error { return begin(ctx, generation, entry) }); err != nil {
		return revived, storeRefusal(err)
	}
	return revived, store.Tokens.Each(ctx, v.Store, "", "", func(_ string, t store.Token) bool {
		switch {
		case !t.Works(v.Book.Policy(), v.Now):
		case t.Review != nil:
			revived.PrivateURLs = append(revived.PrivateURLs, t.Review.Dataset)
		default:
			revived.Tokens = append(revived.Tokens, RevivedToken{t.User, showToken(t)})
		}
		return true
	})
}

func storeRefusal(err error) error {
	switch {
	case errors.Is(err, store.ErrBadBackup):
		return Invalid("Nothing was changed, as " + err.Error() + ".")
	case errors.Is(err, store.ErrConflict):
		return web.Conflict("store_busy", "Another node was changing the store meanwhile. Try again.")
	}
	return err
}
