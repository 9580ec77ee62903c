package origin

import (
	"bytes"
	"net/url"
	"strconv"
	"strings"

	"github.com/tidwall/gjson"
	"golang.org/x/net/html"
)

// parseJSON reads the listings of Caddy's file_server and of nginx's autoindex.
// encoding/json would take a quarter of the time of a large folder's listing.
func parseJSON(body []byte) (entries []Entry, err error) {
	// gjson walks bad JSON without harm, so another core can check it meanwhile.
	valid := make(chan bool, 1)
	go func() { valid <- gjson.ValidBytes(body) }()
	list := gjson.ParseBytes(body)
	if !list.IsArray() {
		return nil, notAListing("other JSON")
	}
	entries = make([]Entry, 0, bytes.Count(body, []byte("{")))
	for _, item := range list.ForEach {
		entry := Entry{Kind: File, Size: -1}
		for key, value := range item.ForEach {
			switch {
			case key.Str == "name":
				entry.Name = strings.TrimSuffix(value.Str, "/")
			case key.Str == "size":
				entry.Size = value.Int()
			case key.Str == "is_dir" && value.Bool(), key.Str == "type" && value.Str == "directory":
				entry.Kind = Folder
			case key.Str == "type" && value.Str == "other":
				entry.Kind = Missing
			}
		}
		if entry.Name == "" && !item.Get("name").Exists() {
			return nil, notAListing("other JSON")
		}
		if entry.Kind != Missing {
			entries = append(entries, entry)
		}
	}
	if !<-valid {
		return nil, notAListing("other JSON")
	}
	return entries, nil
}

// goIndex is how the index pages of Go's http.FileServer start.
const goIndex = "<!doctype html>\n<meta name=\"viewport\" content=\"width=device-width\">\n<pre>\n"

// parseHTML reads those, and the pages of Apache and nginx, which it knows by
// their title. Only nginx gives exact sizes, at the end of each entry's line.
func parseHTML(body []byte) ([]Entry, error) {
	if !bytes.Contains(body[:min(len(body), 2048)], []byte("<title>Index of ")) && !bytes.HasPrefix(body, []byte(goIndex)) {
		return nil, notAListing("another page")
	}
	var entries []Entry
	seen, fresh := map[string]bool{}, false
	exactSizes := bytes.Contains(body, []byte(`<pre><a href="../">../</a>`))
	for tokens := html.NewTokenizer(bytes.NewReader(body)); ; {
		switch tokens.Next() {
		case html.ErrorToken:
			return entries, nil
		case html.StartTagToken:
			entry, ok := linkedEntry(tokens.Token())
			if fresh = ok && !seen[entry.Name]; fresh {
				seen[entry.Name], entries = true, append(entries, entry)
			}
		case html.EndTagToken:
			if fresh && exactSizes && tokens.Next() == html.TextToken {
				entries[len(entries)-1].Size = lastNumber(string(tokens.Text()))
			}
			fresh = false
		}
	}
}

// linkedEntry takes a link for an entry if it is relative and one segment long.
func linkedEntry(tag html.Token) (Entry, bool) {
	for _, attribute := range tag.Attr {
		if tag.Data != "a" || attribute.Key != "href" {
			continue
		}
		u, err := url.Parse(attribute.Val)
		if err != nil || u.Scheme != "" || u.Host != "" || u.RawQuery != "" {
			break
		}
		entry := Entry{Kind: File, Size: -1}
		name, isFolder := strings.CutSuffix(strings.TrimPrefix(u.Path, "./"), "/")
		if entry.Name = name; isFolder {
			entry.Kind = Folder
		}
		return entry, name != "" && name != ".." && !strings.Contains(name, "/")
	}
	return Entry{}, false
}

func lastNumber(line string) int64 {
	line = strings.TrimSpace(line)
	size, err := strconv.ParseInt(line[strings.LastIndexByte(line, ' ')+1:], 10, 64)
	if err != nil {
		return -1
	}
	return size
}
