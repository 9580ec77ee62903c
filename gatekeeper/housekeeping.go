package gatekeeper

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/curation"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/policy"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/rulebook"
)

const (
	flushInterval = 100 * time.Millisecond
	sweepInterval = time.Minute
	// maxUnswept bounds the old policies that an outage keeps in memory.
	maxUnswept = 8
)

func (g *Gate) keepHouse(ctx context.Context, s *Store) {
	for _, risk := range s.db.Risks(ctx) {
		g.site.Log.Warn("Redis can lose acknowledged records", "setting", risk)
	}
	interval := sweepInterval
	if keep := g.site.KeepRecords; keep > 0 {
		interval = min(interval, max(keep/2, time.Second))
	}
	g.sweep(ctx)
	rulebook.Every(ctx, interval, func() { g.sweep(ctx) })
}

// sweep removes what has expired. After a failure the next round tries again.
func (g *Gate) sweep(ctx context.Context) {
	if _, down := g.site.Book.Faults(); down != nil {
		return
	}
	if err := curation.RemoveExpired(ctx, g.site); err != nil && ctx.Err() == nil {
		g.site.Log.Warn("expired records were not removed", "error", err.Error())
	}
}

// unswept holds the policies whose released drafts may still have private URLs
// in the store. Each waits until the store has been reached, as a later policy
// could make the draft one again.
type unswept struct {
	sync.Mutex
	policies []*policy.Policy
}

// endReviews takes a newly read policy, or nil to only try again.
func (g *Gate) endReviews(ctx context.Context, read *policy.Policy) {
	u := &g.unswept
	u.Lock()
	defer u.Unlock()
	if read != nil {
		u.policies = append(u.policies[:min(len(u.policies), maxUnswept-1)], read)
	}
	if _, down := g.site.Book.Faults(); down != nil {
		return
	}
	for len(u.policies) > 0 && curation.EndReleasedReviews(ctx, g.site, u.policies[0]) == nil {
		u.policies = slices.Delete(u.policies, 0, 1)
	}
}
