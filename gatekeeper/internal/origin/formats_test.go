package origin

import (
	"encoding/json"
	"testing"
)

func FuzzListing(f *testing.F) {
	f.Add(`[{"name": "a/", "size": 1, "is_dir": true}, {"name": "b\u00e9", "type": "other"}]`)
	f.Add(`[{"name": "a"}, {"name": "b", "size": `)
	f.Add(`<title>Index of /</title><pre><a href="../">../</a><a href="a%20b">a b</a> 12</pre>`)
	f.Add(`<multistatus xmlns="DAV:"><response><href>/a/</href></response><response><href>/a/b</href></response></multistatus>`)
	f.Fuzz(func(t *testing.T, body string) {
		for name, l := range listers {
			entries, err := l.parse([]byte(body))
			if err != nil && len(entries) > 0 || name == ListJSON && err == nil && !json.Valid([]byte(body)) {
				t.Errorf("as %s it has %d entries, and the error %v", name, len(entries), err)
			}
		}
	})
}
