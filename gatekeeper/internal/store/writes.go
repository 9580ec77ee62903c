package store

import (
	"context"
	"sync/atomic"
	"time"
)

// watched is an engine that remembers a failed write. A store that is full still
// answers reads, so nothing else would show its state.
type watched struct {
	engine
	failed atomic.Bool
}

func (w *watched) note(err error) {
	if err != nil {
		w.failed.Store(true)
	}
}

func (w *watched) write(ctx context.Context, gate string, b batch) (bool, error) {
	held, err := w.engine.write(ctx, gate, b)
	w.note(err)
	return held, err
}

func (w *watched) swap(ctx context.Context, gate string, old []byte, s slot) ([]byte, error) {
	held, err := w.engine.swap(ctx, gate, old, s)
	w.note(err)
	return held, err
}

// CheckWrites returns why the store takes no writes. It tries one only after
// another has failed, so that a gate at rest writes nothing.
func (s *Store) CheckWrites(ctx context.Context) error {
	if !s.engine.failed.Swap(false) {
		return nil
	}
	_, err := s.engine.swap(ctx, s.gate, nil, slot{row{"probe:" + NewID(s.now()).String(), []byte{1}}, time.Second})
	return err
}
