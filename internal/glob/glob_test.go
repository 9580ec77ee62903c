package glob

import (
	"path"
	"slices"
	"testing"

	"pgregory.net/rapid"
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

func TestNamesAndAllButDivideEveryName(t *testing.T) {
	name := rapid.StringOfN(rapid.RuneFrom([]rune(`ab*[]-\^!é`)), 1, 3, -1)
	rapid.Check(t, func(t *rapid.T) {
		names, asked := rapid.SliceOfN(name, 0, 4).Draw(t, "names"), name.Draw(t, "asked")
		matches := func(globs []string) bool {
			return slices.ContainsFunc(globs, func(glob string) bool {
				pattern, err := Pattern(glob)
				if err != nil {
					t.Fatalf("%q: %v", glob, err)
				}
				ok, _ := path.Match(pattern, asked)
				return ok
			})
		}
		if listed := slices.Contains(names, asked); matches(Names(names)) != listed || matches(AllBut(names)) == listed {
			t.Fatalf("%q and %q are wrong about %q", Names(names), AllBut(names), asked)
		}
		if back, ok := Literal(Names([]string{asked})[0]); !ok || back != asked {
			t.Fatalf("%q comes back as %q", asked, back)
		}
	})
}
