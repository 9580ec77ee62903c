package rulebook

import (
	"context"

	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/sign"
)

// Sync brings the book up to date with the store.
func (b *Book) Sync(ctx context.Context) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	err := b.greet(ctx)
	if ctx.Err() == nil {
		b.report(err)
	}
	return err
}

func (b *Book) greet(ctx context.Context) error {
	secret, err := b.store.Greet(ctx, b.secret)
	if err != nil || secret == b.secret {
		return err
	}
	if len(b.Secrets) == 0 {
		keys, err := sign.NewKeys(b.Gate, []string{secret})
		if err != nil {
			return err
		}
		b.keys.Store(keys)
	}
	b.secret = secret
	return nil
}

// report logs an outage when it begins and when it ends.
func (b *Book) report(err error) {
	before := b.storeFault.set(err)
	if err != nil {
		b.Metrics.StoreUp.Set(0)
		if before == nil {
			b.Log.Error("the store is not sound", "error", err.Error())
		}
		return
	}
	b.Metrics.StoreUp.Set(1)
	if before != nil {
		b.Log.Info("the store is sound again")
	}
}
