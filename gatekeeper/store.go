package gatekeeper

import (
	"slices"
	"sync"
	"time"

	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/store"
)

// Store is where gates keep what can be spent, revoked or counted. Any number
// of gates may share one.
type Store struct {
	db *store.DB

	mu sync.Mutex
	// running holds the gates in the order in which they started. On a reload, an
	// old and a new one of the same name overlap.
	running []*Gate
}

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
	return &Store{db: db}, nil
}

// join adds a gate, and returns the one that it may be replacing.
func (s *Store) join(g *Gate) *Gate {
	s.mu.Lock()
	defer s.mu.Unlock()
	other := s.namesake(g)
	s.running = append(s.running, g)
	return other
}

// leave removes a gate, and returns the one that goes on in its place.
func (s *Store) leave(g *Gate) *Gate {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.running = slices.DeleteFunc(s.running, func(other *Gate) bool { return other == g })
	return s.namesake(g)
}

func (s *Store) namesake(g *Gate) *Gate {
	for _, other := range slices.Backward(s.running) {
		if other.site.Name == g.site.Name {
			return other
		}
	}
	return nil
}

// Close closes the store. Stop its gates first.
func (s *Store) Close() error { return s.db.Close() }
