package store

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

const lockTimeout = 3 * time.Second

// bolt keeps two buckets for each gate. A slot's value starts with its end, in
// milliseconds.
type bolt struct {
	db      *bbolt.DB
	now     func() time.Time
	commits *committer
}

// OpenBolt opens or creates an embedded store.
func OpenBolt(path string, now func() time.Time) (*DB, error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return nil, fmt.Errorf("making the store's folder: %w", err)
	}
	var db *bbolt.DB
	err := checkLength(path)
	if err == nil {
		db, err = bbolt.Open(path, 0o600, &bbolt.Options{Timeout: lockTimeout, NoFreelistSync: true, FreelistType: bbolt.FreelistMapType})
	}
	if errors.Is(err, bolterrors.ErrTimeout) {
		return nil, fmt.Errorf("the store %s is in use by another process: stop that one, or give each its own file, or share a Redis", path)
	}
	if err != nil {
		return nil, fmt.Errorf("opening the store %s: %w", path, err)
	}
	return &DB{engine: &bolt{db: db, now: now, commits: newCommitter(db)}, Address: path}, nil
}

// checkLength finds a file that was cut short, on which bbolt would crash.
func checkLength(path string) error {
	info, err := os.Stat(path)
	if err != nil || info.Size() == 0 {
		return nil // bbolt makes it, or says why not.
	}
	db, err := bbolt.Open(path, 0o600, &bbolt.Options{Timeout: lockTimeout, ReadOnly: true})
	if _, unreadable := errors.AsType[*os.PathError](err); unreadable || errors.Is(err, bolterrors.ErrTimeout) {
		return err
	}
	if err == nil {
		defer func() { _ = db.Close() }()
		err = db.View(func(tx *bbolt.Tx) error {
			if tx.Size() > info.Size() {
				return fmt.Errorf("it has %d of its %d bytes", info.Size(), tx.Size())
			}
			return nil
		})
	}
	if err != nil {
		return fmt.Errorf("the file is damaged (%w): move it away, start again, and restore a backup", err)
	}
	return nil
}

func rowBucket(gate string) []byte  { return []byte("rows:" + gate) }
func slotBucket(gate string) []byte { return []byte("slots:" + gate) }

// view calls read unless the bucket does not exist yet.
func (b *bolt) view(name []byte, read func(*bbolt.Bucket)) error {
	return unavailable(b.db.View(func(tx *bbolt.Tx) error {
		if bucket := tx.Bucket(name); bucket != nil {
			read(bucket)
		}
		return nil
	}))
}

func (b *bolt) get(_ context.Context, gate string, keys ...string) ([][]byte, error) {
	values := make([][]byte, len(keys))
	return values, b.view(rowBucket(gate), func(rows *bbolt.Bucket) {
		for i, key := range keys {
			values[i] = bytes.Clone(rows.Get([]byte(key)))
		}
	})
}

func (b *bolt) scan(_ context.Context, gate string, r keyRange, limit int) ([]row, error) {
	var page []row
	err := b.view(rowBucket(gate), func(rows *bbolt.Bucket) {
		c := rows.Cursor()
		step := c.Next
		key, value := c.Seek([]byte(r.after + "\x00"))
		if r.backwards {
			step = c.Prev
			if next, _ := c.Seek([]byte(r.before)); next == nil {
				key, value = c.Last()
			} else {
				key, value = c.Prev()
			}
		}
		for ; key != nil && r.after < string(key) && string(key) < r.before && len(page) < limit; key, value = step() {
			page = append(page, row{string(key), bytes.Clone(value)})
		}
	})
	return page, err
}

func (b *bolt) write(ctx context.Context, gate string, change batch) (bool, error) {
	held := false
	err := b.commits.do(ctx, func(tx *bbolt.Tx) error {
		rows, err := tx.CreateBucketIfNotExists(rowBucket(gate))
		if err != nil {
			return err
		}
		for _, r := range change.when {
			if !bytes.Equal(rows.Get([]byte(r.key)), r.value) {
				return nil
			}
		}
		held = true
		for _, r := range change.rows {
			if r.value == nil {
				err = rows.Delete([]byte(r.key))
			} else {
				err = rows.Put([]byte(r.key), r.value)
			}
			if err != nil {
				return err
			}
		}
		for _, s := range change.slots {
			if _, err := b.swapIn(tx, gate, nil, s); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return false, err
	}
	return held, nil
}

// live returns a stored slot's value, or nil once its time is up.
func (b *bolt) live(stored []byte) []byte {
	if len(stored) <= 8 || int64(binary.BigEndian.Uint64(stored)) <= b.now().UnixMilli() {
		return nil
	}
	return stored[8:]
}

func (b *bolt) slot(_ context.Context, gate, key string) (value []byte, err error) {
	err = b.view(slotBucket(gate), func(slots *bbolt.Bucket) { value = bytes.Clone(b.live(slots.Get([]byte(key)))) })
	return value, err
}

func (b *bolt) swap(ctx context.Context, gate string, old []byte, s slot) ([]byte, error) {
	var held []byte
	err := b.commits.do(ctx, func(tx *bbolt.Tx) (err error) {
		held, err = b.swapIn(tx, gate, old, s)
		return err
	})
	if err != nil {
		return nil, err
	}
	return held, nil
}

func (b *bolt) swapIn(tx *bbolt.Tx, gate string, old []byte, s slot) ([]byte, error) {
	slots, err := tx.CreateBucketIfNotExists(slotBucket(gate))
	if err != nil {
		return nil, err
	}
	key := []byte(s.key)
	if held := b.live(slots.Get(key)); !bytes.Equal(held, old) {
		return bytes.Clone(held), nil
	}
	if s.value == nil {
		return nil, slots.Delete(key)
	}
	end := binary.BigEndian.AppendUint64(nil, uint64(b.now().Add(s.ttl).UnixMilli()))
	return s.value, slots.Put(key, append(end, s.value...))
}

func (b *bolt) expire(ctx context.Context, gate string) (int, error) {
	var lapsed []slot
	err := b.view(slotBucket(gate), func(slots *bbolt.Bucket) {
		c := slots.Cursor()
		for key, value := c.First(); key != nil; key, value = c.Next() {
			if b.live(value) == nil {
				lapsed = append(lapsed, slot{row: row{key: string(key)}})
			}
		}
	})
	for start := 0; start < len(lapsed) && err == nil; start += scanPage {
		_, err = b.write(ctx, gate, batch{slots: lapsed[start:min(start+scanPage, len(lapsed))]})
	}
	return len(lapsed), err
}

func (b *bolt) risks(context.Context) []string { return nil }

func (b *bolt) close() error {
	b.commits.stop()
	return b.db.Close()
}
