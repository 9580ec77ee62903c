package consent

import (
	"encoding/binary"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/policy"
	"github.com/caddygatekeeper/caddy-gatekeeper/gatekeeper/internal/sign"
)

const (
	walletPurpose sign.Purpose = "acceptance"
	// maxWalletBytes keeps the signed value, with a cookie's name, under the
	// 4,096 bytes that browsers store. It holds 100 acceptances of one stamp.
	maxWalletBytes = 2925
	// An acceptance is its receipt, its end, a count, and 8 bytes a stamp.
	headBytes = 16 + 4 + 1
	maxStamps = 255
)

// Acceptance is one click on Accept.
type Acceptance struct {
	Receipt uuid.UUID
	Expires time.Time
	Stamps  []policy.Stamp
}

// Wallet is the acceptances that a client carries, newest first.
type Wallet []Acceptance

// OpenWallet returns the acceptances in a value that still hold for that user.
func OpenWallet(keys *sign.Keys, value, user string, now time.Time) Wallet {
	fields, ok := keys.Verify(walletPurpose, value, 1, user)
	if !ok {
		return nil
	}
	packed, _ := sign.ParseBytes(fields[0])
	var w Wallet
	for len(packed) >= headBytes && len(packed) >= headBytes+8*int(packed[headBytes-1]) {
		a := Acceptance{
			Receipt: uuid.UUID(packed[:16]),
			Expires: time.Unix(int64(binary.BigEndian.Uint32(packed[16:])), 0),
			Stamps:  make([]policy.Stamp, packed[headBytes-1]),
		}
		packed = packed[headBytes:]
		for i := range a.Stamps {
			a.Stamps[i], packed = policy.Stamp(binary.BigEndian.Uint64(packed)), packed[8:]
		}
		if now.Before(a.Expires) {
			w = append(w, a)
		}
	}
	return w
}

// With puts an acceptance first, and drops those that it makes needless.
func (w Wallet) With(a Acceptance) Wallet {
	return append(Wallet{a}, slices.DeleteFunc(slices.Clone(w), func(old Acceptance) bool { return a.covers(old.Stamps) })...)
}

func (a Acceptance) covers(stamps []policy.Stamp) bool {
	return !slices.ContainsFunc(stamps, func(s policy.Stamp) bool { return !slices.Contains(a.Stamps, s) })
}

// Sign returns the wallet as a user carries it, less the oldest acceptances if
// they do not all fit in a cookie.
func (w Wallet) Sign(keys *sign.Keys, user string) string {
	var packed []byte
	for _, a := range w {
		stamps := a.Stamps[:min(len(a.Stamps), maxStamps)]
		if len(packed)+headBytes+8*len(stamps) > maxWalletBytes {
			break
		}
		packed = append(packed, a.Receipt[:]...)
		packed = append(binary.BigEndian.AppendUint32(packed, uint32(min(a.Expires.Unix(), 1<<32-1))), byte(len(stamps)))
		for _, stamp := range stamps {
			packed = binary.BigEndian.AppendUint64(packed, uint64(stamp))
		}
	}
	return keys.Sign(walletPurpose, []string{sign.Bytes(packed)}, user)
}

// Stamps returns all that the wallet opens.
func (w Wallet) Stamps() []policy.Stamp {
	if len(w) == 1 {
		return w[0].Stamps
	}
	stamps := make([]policy.Stamp, 0, len(w))
	for _, a := range w {
		stamps = append(stamps, a.Stamps...)
	}
	return stamps
}

// Receipt returns the id of the newest receipt for any of the stamps, or "".
func (w Wallet) Receipt(stamps []policy.Stamp) string {
	for _, a := range w {
		if slices.ContainsFunc(stamps, func(s policy.Stamp) bool { return slices.Contains(a.Stamps, s) }) {
			return a.Receipt.String()
		}
	}
	return ""
}
