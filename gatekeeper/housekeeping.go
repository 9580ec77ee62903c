package gatekeeper

import (
	"context"
	"time"

	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/rulebook"
)

const (
	flushInterval = 100 * time.Millisecond
	sweepInterval = time.Minute
)

func (g *Gate) keepHouse(ctx context.Context, s *Store) {
	for _, risk := range s.db.Risks(ctx) {
		g.site.Log.Warn("Redis can lose acknowledged records", "setting", risk)
	}
	g.sweep(ctx)
	rulebook.Every(ctx, sweepInterval, func() { g.sweep(ctx) })
}

// sweep removes what has expired. After a failure the next round tries again.
func (g *Gate) sweep(ctx context.Context) {
	if _, err := g.site.Store.RemoveExpired(ctx); err != nil && ctx.Err() == nil {
		g.site.Log.Warn("expired records were not removed", "error", err.Error())
	}
}
