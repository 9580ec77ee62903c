package glob

import (
	"path"
	"testing"
)

func TestPattern(t *testing.T) {
	for _, c := range []struct{ glob, match, miss string }{
		{"ARCH[0-9-]*", "ARCH-1", "ARCHIVE"},
		{"[-a]", "-", "b"},
		{"[!a-c]x", "dx", "bx"},
		{"[]a]", "]", "b"},
		{`\[a]`, "[a]", "a"},
		{"é?", "éß", "é"},
	} {
		pattern, err := Pattern(c.glob)
		matches, _ := path.Match(pattern, c.match)
		misses, _ := path.Match(pattern, c.miss)
		if err != nil || !matches || misses {
			t.Errorf("%q as %q: %v, %v, %v", c.glob, pattern, matches, misses, err)
		}
	}
	if _, err := Pattern("a[b"); err == nil {
		t.Error("an open class is accepted")
	}
}
