package store

import (
	"context"
	"errors"
	"slices"
	"strconv"

	"github.com/redis/go-redis/v9"
)

// redisEngine keeps a gate's rows in one hash and their order in one sorted
// set, which share a cluster slot so that a script can change both. Each slot
// of ours is a key of its own.
type redisEngine struct {
	client redis.UniversalClient
	pipe   *pipeliner
}

func tableKeys(gate string) []string {
	return []string{"gatekeeper:{" + gate + "}:rows", "gatekeeper:{" + gate + "}:order"}
}

func slotKey(gate, key string) string { return "gatekeeper:" + gate + ":" + key }

// writeRows is the body of the two scripts that write.
const writeRows = whole + `
local last = 1 + 2 * tonumber(ARGV[1])
for i = 2, last, 2 do
	if (redis.call('HGET', KEYS[1], ARGV[i]) or '') ~= ARGV[i + 1] then return 0 end
end
for i = last + 1, #ARGV, 2 do
	if ARGV[i + 1] == '' then
		redis.call('HDEL', KEYS[1], ARGV[i])
		redis.call('ZREM', KEYS[2], ARGV[i])
	elseif redis.call('HSET', KEYS[1], ARGV[i], ARGV[i + 1]) == 1 then
		redis.call('ZADD', KEYS[2], 0, ARGV[i])
	end
end
return 1`

// whole guards the scripts against an eviction that took one of the two keys.
// Scripts pass an absent value as "", which no stored value is.
const whole = `
if redis.call('HLEN', KEYS[1]) ~= redis.call('ZCARD', KEYS[2]) then
	return redis.error_reply('DAMAGED part of the store was evicted or deleted')
end
`

var (
	getScript = redis.NewScript(whole + `
local values = {}
for i, key in ipairs(ARGV) do values[i] = redis.call('HGET', KEYS[1], key) or '' end
return values`)

	scanScript = redis.NewScript(whole + `
local page = {}
for _, key in ipairs(redis.call(ARGV[1], KEYS[2], ARGV[2], ARGV[3], 'LIMIT', 0, ARGV[4])) do
	page[#page + 1] = key
	page[#page + 1] = redis.call('HGET', KEYS[1], key) or ''
end
return page`)

	// The first line makes Redis refuse a script whole when memory is full, or run
	// it all the same, so that keep_records can make room.
	writeScript  = redis.NewScript("#!lua\n" + writeRows)
	deleteScript = redis.NewScript("#!lua flags=allow-oom\n" + writeRows)

	swapScript = redis.NewScript(`
local held = redis.call('GET', KEYS[1]) or ''
if held ~= ARGV[1] then return held end
if ARGV[2] == '' then redis.call('DEL', KEYS[1]) else redis.call('SET', KEYS[1], ARGV[2], 'PX', ARGV[3]) end
return ARGV[2]`)
)

// scriptCall is one run of a script.
type scriptCall struct {
	script     *redis.Script
	keys, args []string
}

// run runs scripts in one round trip, and returns the last one's reply.
func (e *redisEngine) run(ctx context.Context, calls ...scriptCall) (reply *redis.Cmd) {
	ctx, cancel := context.WithTimeout(ctx, Patience)
	defer cancel()
	commands := make([]*redis.Cmd, len(calls))
	for i, c := range calls {
		commands[i] = redis.NewCmd(ctx, c.words()...)
	}
	if err := e.pipe.do(ctx, commands...); err != nil {
		return redis.NewCmdResult(nil, err)
	}
	for i, c := range calls {
		if reply = commands[i]; redis.HasErrorPrefix(reply.Err(), "NOSCRIPT") {
			reply = c.script.Eval(ctx, e.client, c.keys, c.args)
		}
		if reply.Err() != nil {
			break
		}
	}
	return reply
}

func (c scriptCall) words() []any {
	words := append(make([]any, 0, 3+len(c.keys)+len(c.args)), "evalsha", c.script.Hash(), len(c.keys))
	for _, word := range slices.Concat(c.keys, c.args) {
		words = append(words, word)
	}
	return words
}

func present(value string) []byte {
	if value == "" {
		return nil
	}
	return []byte(value)
}

func (e *redisEngine) get(ctx context.Context, gate string, keys ...string) ([][]byte, error) {
	found, err := e.run(ctx, scriptCall{getScript, tableKeys(gate), keys}).StringSlice()
	if err != nil {
		return nil, unavailable(err)
	}
	values := make([][]byte, len(found))
	for i, value := range found {
		values[i] = present(value)
	}
	return values, nil
}

func (e *redisEngine) scan(ctx context.Context, gate string, r keyRange, limit int) ([]row, error) {
	args := []string{"ZRANGEBYLEX", "(" + r.after, "(" + r.before, strconv.Itoa(limit)}
	if r.backwards {
		args[0], args[1], args[2] = "ZREVRANGEBYLEX", args[2], args[1]
	}
	found, err := e.run(ctx, scriptCall{scanScript, tableKeys(gate), args}).StringSlice()
	if err != nil {
		return nil, unavailable(err)
	}
	page := make([]row, len(found)/2)
	for i := range page {
		page[i] = row{found[2*i], present(found[2*i+1])}
	}
	return page, nil
}

func (e *redisEngine) write(ctx context.Context, gate string, b batch) (bool, error) {
	var calls []scriptCall
	for _, s := range b.slots {
		calls = append(calls, swapCall(gate, nil, s))
	}
	args := append(make([]string, 0, 1+2*len(b.when)+2*len(b.rows)), strconv.Itoa(len(b.when)))
	for _, rows := range [][]row{b.when, b.rows} {
		for _, r := range rows {
			args = append(args, r.key, string(r.value))
		}
	}
	script := deleteScript
	if slices.ContainsFunc(b.rows, func(r row) bool { return r.value != nil }) {
		script = writeScript
	}
	held, err := e.run(ctx, append(calls, scriptCall{script, tableKeys(gate), args})...).Bool()
	if err != nil {
		return false, unavailable(err)
	}
	return held, nil
}

func (e *redisEngine) slot(ctx context.Context, gate, key string) ([]byte, error) {
	ctx, cancel := context.WithTimeout(ctx, Patience)
	defer cancel()
	get := redis.NewCmd(ctx, "get", slotKey(gate, key))
	if err := e.pipe.do(ctx, get); err != nil {
		return nil, unavailable(err)
	}
	value, err := get.Text()
	if err != nil && !errors.Is(err, redis.Nil) {
		return nil, unavailable(err)
	}
	return present(value), nil
}

func swapCall(gate string, old []byte, s slot) scriptCall {
	ttl := strconv.FormatInt(max(s.ttl.Milliseconds(), 1), 10)
	return scriptCall{swapScript, []string{slotKey(gate, s.key)}, []string{string(old), string(s.value), ttl}}
}

func (e *redisEngine) swap(ctx context.Context, gate string, old []byte, s slot) ([]byte, error) {
	held, err := e.run(ctx, swapCall(gate, old, s)).Text()
	if err != nil {
		return nil, unavailable(err)
	}
	return present(held), nil
}

func (e *redisEngine) expire(context.Context, string) (int, error) { return 0, nil }

func (e *redisEngine) close() error {
	e.pipe.stop()
	return e.client.Close()
}
