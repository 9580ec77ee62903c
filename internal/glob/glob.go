// Package glob reads globs as a shell does.
package glob

import (
	"maps"
	"path"
	"slices"
	"strings"
)

// Pattern returns a glob as path.Match wants it, which knows neither "[!a]"
// nor a plain "-" or "]" at the edge of a class.
func Pattern(glob string) (string, error) {
	var out strings.Builder
	class := -1 // where the members of the open class start
	for i := 0; i < len(glob); i++ {
		c, next := glob[i], ""
		if i+1 < len(glob) {
			next = glob[i+1 : i+2]
		}
		switch {
		case c == '\\' && next != "":
			out.WriteByte(c)
			i++
		case class < 0 && c == '[' && (next == "!" || next == "^"):
			out.WriteString("[^")
			i++
			class = i + 1
			continue
		case class < 0 && c == '[':
			class = i + 1
		case class >= 0 && (i == class && (c == '-' || c == ']') || c == '-' && next == "]"):
			out.WriteByte('\\')
		case c == ']':
			class = -1
		}
		out.WriteByte(glob[i])
	}
	_, err := path.Match(out.String(), "")
	return out.String(), err
}

// special needs a backslash outside a class. The brace is among them so that a
// name is not taken for a list of globs.
const special = `\*?[{`

func quote(s, marks string) string {
	var b strings.Builder
	for _, r := range s {
		if strings.ContainsRune(marks, r) {
			b.WriteByte('\\')
		}
		b.WriteRune(r)
	}
	return b.String()
}

// Names returns globs that match just those names.
func Names(names []string) []string {
	globs := make([]string, len(names))
	for i, name := range names {
		globs[i] = quote(name, special)
	}
	return globs
}

// Literal is the reverse of Names for one glob, if that has no wildcard.
func Literal(glob string) (name string, ok bool) {
	var b strings.Builder
	for i := 0; i < len(glob); i++ {
		if strings.IndexByte("*?[", glob[i]) >= 0 {
			return glob, false
		}
		if glob[i] == '\\' && i+1 < len(glob) {
			i++
		}
		b.WriteByte(glob[i])
	}
	return b.String(), true
}

// AllBut returns globs that match every name but some.
func AllBut(names []string) []string {
	if len(names) == 0 {
		return []string{"*"}
	}
	// next holds the characters that follow each beginning of a name.
	next := map[string]string{}
	for _, name := range names {
		for at, r := range name {
			if !strings.ContainsRune(next[name[:at]], r) {
				next[name[:at]] += string(r)
			}
		}
		next[name] += ""
	}
	var globs []string
	for _, prefix := range slices.Sorted(maps.Keys(next)) {
		start, others := quote(prefix, special), "?*"
		if next[prefix] != "" {
			others = "[^" + quote(next[prefix], `\]-`) + "]*"
		}
		if globs = append(globs, start+others); prefix != "" && !slices.Contains(names, prefix) {
			globs = append(globs, start)
		}
	}
	return globs
}
