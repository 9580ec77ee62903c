package gatekeeper

import (
	"time"

	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/store"
)

// Store is where gates keep what can be spent, revoked or counted. Any number
// of gates may share one.
type Store struct{ db *store.DB }

// OpenStore opens a store. The kind is "embedded", whose address is a file, or
// "redis", "redis_sentinel" or "redis_cluster", whose address is a URL.
func OpenStore(kind, address string) (*Store, error) {
	open := func() (*store.DB, error) { return store.OpenRedis(kind, address) }
	if kind == "embedded" {
		open = func() (*store.DB, error) { return store.OpenBolt(address, time.Now) }
	}
	db, err := open()
	if err != nil {
		return nil, err
	}
	return &Store{db}, nil
}

// Close closes the store. Stop its gates first.
func (s *Store) Close() error { return s.db.Close() }
