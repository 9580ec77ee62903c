package store

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"slices"
	"time"
)

// maxSpans bounds a ticket's size. A transfer in more pieces than this is never
// seen to be complete, and ends with its resume window.
const maxSpans = 64

// ErrSpent means that a link's one transfer belongs to another request.
var ErrSpent = errors.New("the link is spent")

// Ticket is the state of one link's transfer.
type Ticket struct {
	ID string `json:"-"`
	// Until is when the ticket lapses: the link's end, and once the transfer
	// has begun, the end of its resume window.
	Until time.Time `json:"until"`
	// Claim is the id of the request that began the transfer, from Address.
	Claim   string `json:"claim,omitempty"`
	Address string `json:"address,omitempty"`
	// Sent holds the ranges [start, end) that finished cleanly.
	Sent [][2]int64 `json:"sent,omitempty"`
	Done bool       `json:"done,omitempty"`
	// Generation is that of the history in which the ticket was minted.
	Generation int64 `json:"generation,omitempty"`

	stored []byte
}

// Begun reports whether a request has spent the ticket.
func (t *Ticket) Begun() bool { return t.Claim != "" }

// Resumable reports whether that address may go on with the transfer.
func (t *Ticket) Resumable(address string, now time.Time) bool {
	return t.Begun() && !t.Done && t.Address == address && now.Before(t.Until)
}

func ticketKey(id string) string { return "ticket:" + id }

// ticketSlot outlives its ticket a little, so that clocks may differ and a late
// caller is told that the link was used.
func (s *Store) ticketSlot(t *Ticket) slot {
	return slot{row{ticketKey(t.ID), encode(t)}, max(t.Until.Sub(s.now()), 0) + time.Minute}
}

func decodeTicket(id string, raw []byte) (*Ticket, error) {
	t, err := decode[Ticket](raw)
	if err != nil {
		return nil, err
	}
	t.ID, t.stored = id, raw
	return &t, nil
}

// Mint stores a ticket with a new id.
func (s *Store) Mint(ctx context.Context, t *Ticket) error {
	_, err := s.engine.swap(ctx, s.gate, nil, s.mintedSlot(t))
	return err
}

func (s *Store) mintedSlot(t *Ticket) slot {
	t.Generation = s.generation.Load()
	return s.ticketSlot(t)
}

// Ticket returns a ticket, or ErrNotFound. One from before a restore or reset can
// neither begin nor resume a transfer.
func (s *Store) Ticket(ctx context.Context, id string) (*Ticket, error) {
	raw, err := s.engine.slot(ctx, s.gate, ticketKey(id))
	if err != nil {
		return nil, err
	}
	t, err := decodeTicket(id, raw)
	if err == nil && t.Generation < s.generation.Load() {
		if t.Done = true; !t.Begun() {
			return nil, ErrNotFound
		}
	}
	return t, err
}

// Spend begins the transfer of a ticket that was read from the store, and
// returns it as it is then. Of any number of claims, one succeeds, however
// often it is sent. The others get ErrSpent.
func (s *Store) Spend(ctx context.Context, t *Ticket, claim, address string, until time.Time) (*Ticket, error) {
	t, err := s.change(ctx, t, func(t *Ticket) {
		if !t.Begun() {
			t.Claim, t.Address, t.Until = claim, address, until
		}
	})
	if err == nil && t.Claim != claim {
		err = ErrSpent
	}
	return t, err
}

// Deliver notes that the bytes [start, end) of a file of that size, or -1 if it
// is unknown, were sent cleanly. Once all were, the transfer is done.
func (s *Store) Deliver(ctx context.Context, t *Ticket, start, end, size int64) error {
	_, err := s.change(ctx, t, func(t *Ticket) {
		if sent := joinSpans(append(slices.Clone(t.Sent), [2]int64{start, end})); len(sent) <= maxSpans {
			t.Sent = sent
		}
		t.Done = t.Done || size >= 0 && t.Sent[0][0] == 0 && t.Sent[0][1] >= size
	})
	return err
}

func joinSpans(spans [][2]int64) [][2]int64 {
	slices.SortFunc(spans, func(a, b [2]int64) int { return cmp.Compare(a[0], b[0]) })
	joined := spans[:1]
	for _, span := range spans[1:] {
		if last := &joined[len(joined)-1]; span[0] <= last[1] {
			last[1] = max(last[1], span[1])
		} else {
			joined = append(joined, span)
		}
	}
	return joined
}

// change applies edit to the ticket as the store holds it, however that has
// moved on since t was read. edit must change nothing when applied twice.
func (s *Store) change(ctx context.Context, t *Ticket, edit func(*Ticket)) (*Ticket, error) {
	for {
		changed := *t
		edit(&changed)
		next := s.ticketSlot(&changed)
		if bytes.Equal(next.value, t.stored) {
			return t, nil
		}
		held, err := s.engine.swap(ctx, s.gate, t.stored, next)
		if err != nil {
			return nil, err
		}
		if bytes.Equal(held, next.value) {
			changed.stored = held
			return &changed, nil
		}
		if t, err = decodeTicket(t.ID, held); err != nil {
			return nil, err
		}
	}
}
