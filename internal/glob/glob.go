// Package glob reads globs as a shell does.
package glob

import (
	"path"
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
