package s3

import (
	"encoding/json"
	"errors"
	"net/http"
	"net/url"
	"strings"

	"github.com/aws/aws-sdk-go-v2/aws"
	sdk "github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/aws-sdk-go-v2/service/s3/types"

	"github.com/caddygatekeeper/caddy-gatekeeper/internal/host"
)

// serveListing follows the pages itself. The SDK's paginator takes a truncated
// page with no token for the last one, which would cut a listing short.
func (b *Bucket) serveListing(w http.ResponseWriter, r *http.Request, folder string) error {
	entries, exists := []host.Listed{}, folder == b.Prefix
	// XML cannot carry every character that a key can have.
	input := sdk.ListObjectsV2Input{Bucket: &b.Bucket, Prefix: &folder, Delimiter: new("/"), EncodingType: types.EncodingTypeUrl}
	for seen := map[string]bool{"": true}; ; {
		page, err := b.client.ListObjectsV2(r.Context(), &input)
		if err != nil {
			return err
		}
		if page.Name == nil && page.IsTruncated == nil {
			return errors.New("the answer is not a bucket's listing")
		}
		add := func(key *string, size int64) {
			name := aws.ToString(key)
			if decoded, err := url.QueryUnescape(name); err == nil && page.EncodingType == types.EncodingTypeUrl {
				name = decoded
			}
			// A key that is the folder's own only marks it.
			if name, exists = strings.TrimPrefix(name, folder), true; name != "" {
				entries = append(entries, host.Listed{Name: name, Size: size, IsDir: strings.HasSuffix(name, "/")})
			}
		}
		for _, sub := range page.CommonPrefixes {
			add(sub.Prefix, 0)
		}
		for _, object := range page.Contents {
			add(object.Key, aws.ToInt64(object.Size))
		}
		if !aws.ToBool(page.IsTruncated) {
			break
		}
		token := aws.ToString(page.NextContinuationToken)
		if seen[token] {
			return errors.New("a truncated listing has no new continuation token")
		}
		seen[token], input.ContinuationToken = true, &token
	}
	if !exists {
		return errNotFound
	}
	w.Header().Set("Content-Type", "application/json")
	return json.NewEncoder(w).Encode(entries)
}
