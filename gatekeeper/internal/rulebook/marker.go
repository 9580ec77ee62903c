package rulebook

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"

	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/store"
	"github.com/caddygatekeeper/caddy-gatekeeper/internal/durable"
)

// marker remembers on this node's disk the revision of the rules that it last
// saw. A store that comes back without them would publish what they locked.
type marker struct {
	file        string
	seen, saved store.Revision
	complained  bool
}

func readMarker(dir, gate, address string) (*marker, error) {
	m := &marker{file: filepath.Join(dir, "seen-"+store.Hash(gate + " " + address)[:16]+".json")}
	raw, err := os.ReadFile(m.file)
	if errors.Is(err, fs.ErrNotExist) {
		return m, nil
	}
	if err == nil {
		err = json.Unmarshal(raw, &m.seen)
	}
	if err != nil {
		return nil, fmt.Errorf("reading which rules this node last saw, from %s: %w", m.file, err)
	}
	m.saved = m.seen
	return m, nil
}

// save logs a failure once, and tries again when it is next called.
func (m *marker) save(seen store.Revision, log *slog.Logger) {
	if m.seen = seen; m.saved == seen {
		return
	}
	raw, err := json.Marshal(seen)
	if err == nil {
		err = durable.WriteFile(m.file, raw)
	}
	if err == nil {
		m.saved = seen
	} else if !m.complained {
		log.Error("this node cannot record which rules it has seen, so after a restart it would not notice their loss", "error", err.Error())
	}
	m.complained = err != nil
}
