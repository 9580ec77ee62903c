package urlpath

import (
	"fmt"
	"path"
	"strings"
)

// Names holds the names that files have been given in one folder tree, folded,
// as some disks ignore letter case.
type Names map[string]bool

// Claim takes a name, with a number in it if another file has it: "a (2).txt".
func (taken Names) Claim(name string) string {
	extension := path.Ext(name)
	stem := strings.TrimSuffix(name, extension)
	for n := 2; taken[Fold(name)]; n++ {
		name = fmt.Sprintf("%s (%d)%s", stem, n, extension)
	}
	taken[Fold(name)] = true
	return name
}
