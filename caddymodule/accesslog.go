package caddymodule

import (
	"net"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/caddyserver/caddy/v2"
	"github.com/caddyserver/caddy/v2/modules/caddyhttp"
	"github.com/caddyserver/certmagic"
	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"github.com/caddygatekeeper/caddy-gatekeeper/internal/secret"
)

// accessLog writes the access log's line for a request that carries or issues
// a secret. Caddy's own line shows a copy of the request that no handler can
// change, so it is skipped.
type accessLog struct{ logger *zap.Logger }

func newAccessLog(ctx caddy.Context) accessLog {
	return accessLog{ctx.Logger(new(caddyhttp.App)).Named("log.access")}
}

type accessLine struct {
	accessLog
	config   *caddyhttp.ServerLogConfig
	recorder caddyhttp.ResponseRecorder
	request  *http.Request
	header   http.Header
	start    time.Time
}

func (l accessLog) watch(config *caddyhttp.ServerLogConfig, w http.ResponseWriter, r *http.Request) *accessLine {
	return &accessLine{l, config, caddyhttp.NewResponseRecorder(w, nil, nil), r, r.Header.Clone(), time.Now()}
}

func (l *accessLine) write() {
	ctx, reply := l.request.Context(), l.recorder.Header()
	original := originalRequest(ctx)
	target := secret.RedactURL(original.RequestURI)
	if target == original.RequestURI && !secret.InHeader(l.header) && !secret.InHeader(reply) && !l.showsCredentials(reply) {
		return
	}
	if skipped, _ := caddyhttp.GetVar(ctx, caddyhttp.LogSkipVar).(bool); skipped {
		return
	}
	caddyhttp.SetVar(ctx, caddyhttp.LogSkipVar, true)
	redacted := l.request.WithContext(ctx)
	redacted.Method, redacted.RequestURI, redacted.Header = original.Method, target, secret.RedactHeader(l.header)
	level := zapcore.InfoLevel
	if l.recorder.Status() >= http.StatusInternalServerError {
		level = zapcore.ErrorLevel
	}
	user, _ := replacer(ctx).GetString("http.auth.user.id")
	for _, name := range l.loggerNames() {
		l.logger.Named(name).Log(level, "handled request",
			zap.Object("request", caddyhttp.LoggableHTTPRequest{Request: redacted}),
			zap.String("user_id", user),
			zap.Duration("duration", time.Since(l.start)),
			zap.Int("size", l.recorder.Size()),
			zap.Int("status", l.recorder.Status()),
			zap.Object("resp_headers", caddyhttp.LoggableHTTPHeader{Header: secret.RedactHeader(reply)}))
	}
}

func (l *accessLine) showsCredentials(reply http.Header) bool {
	return l.config.ShouldLogCredentials && len(l.header["Authorization"])+len(l.header["Cookie"])+len(reply["Set-Cookie"]) > 0
}

// loggerNames picks the loggers that Caddy would, where "" is the default one.
func (l *accessLine) loggerNames() []string {
	hostname, _, err := net.SplitHostPort(l.request.Host)
	if err != nil {
		hostname = l.request.Host
	}
	matches := func(pattern string) bool { return certmagic.MatchWildcard(strings.ToLower(hostname), pattern) }
	names := l.config.LoggerNames[strings.ToLower(hostname)]
	for pattern, mapped := range l.config.LoggerNames {
		if names == nil && matches(pattern) {
			names = mapped
		}
	}
	if names == nil && (l.config.SkipUnmappedHosts || slices.ContainsFunc(l.config.SkipHosts, matches)) {
		return nil
	}
	if chosen, ok := caddyhttp.GetVar(l.request.Context(), caddyhttp.AccessLoggerNameVarKey).([]any); ok {
		names = nil
		for _, name := range chosen {
			text, _ := name.(string)
			names = append(names, text)
		}
	}
	if names == nil {
		return []string{l.config.DefaultLoggerName}
	}
	return names
}
