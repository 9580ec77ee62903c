package store

import (
	"context"
	"slices"

	"github.com/redis/go-redis/v9"
)

// pipeliner sends the commands that arrive during one round trip together in the
// next, so that they share system calls and Redis's fsync.
type pipeliner struct {
	client   redis.UniversalClient
	queue    chan errand
	stopping chan struct{}
}

type errand struct {
	ctx      context.Context
	commands []*redis.Cmd
	done     chan struct{}
}

func newPipeliner(client redis.UniversalClient) *pipeliner {
	p := &pipeliner{client, make(chan errand, maxGroup), make(chan struct{})}
	go p.run()
	return p
}

// do returns once the commands have their replies. After an error they may
// still get them, so the caller must not read them.
func (p *pipeliner) do(ctx context.Context, commands ...*redis.Cmd) error {
	e := errand{ctx, commands, make(chan struct{})}
	// In a shared trip, a cluster's one hung master would hold up the others.
	if _, spread := p.client.(*redis.ClusterClient); spread {
		p.send(ctx, []errand{e})
		return nil
	}
	select {
	case p.queue <- e:
	case <-ctx.Done():
		return ctx.Err()
	}
	select {
	case <-e.done:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (p *pipeliner) run() {
	for {
		select {
		case first := <-p.queue:
			group := []errand{first}
			for range len(p.queue) {
				group = append(group, <-p.queue)
			}
			ctx, cancel := context.WithTimeout(context.Background(), Patience)
			p.send(ctx, slices.DeleteFunc(group, func(e errand) bool { return e.ctx.Err() != nil }))
			cancel()
		case <-p.stopping:
			return
		}
	}
}

func (p *pipeliner) send(ctx context.Context, group []errand) {
	trip := p.client.Pipeline()
	for _, e := range group {
		for _, command := range e.commands {
			_ = trip.Process(ctx, command) // It only queues.
		}
	}
	_, _ = trip.Exec(ctx) // Each command holds its own error.
	for _, e := range group {
		close(e.done)
	}
}

func (p *pipeliner) stop() { close(p.stopping) }
