package store

import (
	"context"
	"time"
)

func selectionKey(id string) string { return "selection:" + id }

// KeepSelection holds a list of paths that is too long for a URL, under an id
// that is made from them, for at least ttl.
func (s *Store) KeepSelection(ctx context.Context, id string, paths []string, ttl time.Duration) error {
	next := slot{row{selectionKey(id), encode(paths)}, ttl + time.Minute}
	held, err := s.engine.swap(ctx, s.gate, nil, next)
	if err == nil {
		_, err = s.engine.swap(ctx, s.gate, held, next) // One that was there already lasts longer now.
	}
	return err
}

// Selection returns a kept list, or ErrNotFound.
func (s *Store) Selection(ctx context.Context, id string) ([]string, error) {
	raw, err := s.engine.slot(ctx, s.gate, selectionKey(id))
	if err != nil {
		return nil, err
	}
	return decode[[]string](raw)
}
