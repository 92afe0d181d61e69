package dev.holdpoint.store.redis;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.lettuce.core.codec.Base16;

/** The Lua scripts. Each is idempotent, because the client resends commands after it reconnects. */
record Script(String source, String sha) {
    /** Holds the latest versions, newest first, as 16 hex digits each. No document's name starts with '~'. */
    static final String VERSIONS_FIELD = "~v";

    /** Starts the name of a field that stands for one of the thread's index entries. */
    static final String ENTRY_FIELD = "~e";

    /**
     * KEYS: thread, due, index. ARGV: expected version, new version, thread id, channel, notice, due time or '', the
     * counts of documents put, documents removed and entries put, whether to clear the thread first, then those
     * documents (name, body), names and entries, and last the entries removed. Returns 1 if the commit is applied, now
     * or earlier, and 0 if not.
     */
    static final Script COMMIT = of("""
            local versions = redis.call('HGET', KEYS[1], '~v') or '0000000000000000'
            if versions:sub(1, 16) ~= ARGV[1] then
              for at = 1, #versions, 16 do
                if versions:sub(at, at + 15) == ARGV[2] then return 1 end
              end
              return 0
            end
            if ARGV[10] == 'true' then
              for _, field in ipairs(redis.call('HKEYS', KEYS[1])) do
                if field:sub(1, 2) == '~e' then redis.call('ZREM', KEYS[3], field:sub(3)) end
              end
              redis.call('UNLINK', KEYS[1])
            end
            local fields = {'~v', (ARGV[2] .. versions):sub(1, 128)}
            local function put(name, value)
              if #fields >= 1000 then
                redis.call('HSET', KEYS[1], unpack(fields))
                fields = {}
              end
              fields[#fields + 1] = name
              fields[#fields + 1] = value
            end
            local removed = 11 + 2 * ARGV[7]
            local added = removed + ARGV[8]
            local dropped = added + ARGV[9]
            for i = 11, removed - 1, 2 do put(ARGV[i], ARGV[i + 1]) end
            for i = added, dropped - 1 do put('~e' .. ARGV[i], '') end
            redis.call('HSET', KEYS[1], unpack(fields))
            for i = removed, added - 1 do redis.call('HDEL', KEYS[1], ARGV[i]) end
            for i = added, dropped - 1 do redis.call('ZADD', KEYS[3], 0, ARGV[i]) end
            for i = dropped, #ARGV do
              redis.call('HDEL', KEYS[1], '~e' .. ARGV[i])
              redis.call('ZREM', KEYS[3], ARGV[i])
            end
            if ARGV[6] == '' then redis.call('ZREM', KEYS[2], ARGV[3]) else redis.call('ZADD', KEYS[2], ARGV[6], ARGV[3]) end
            redis.pcall('PUBLISH', ARGV[4], ARGV[5])
            return 1
            """);

    /** KEYS: thread, due, index. ARGV: expected version, thread id, channel, notice. Returns 1 if the thread is gone. */
    static final Script DELETE = of("""
            local versions = redis.call('HGET', KEYS[1], '~v')
            if versions and versions:sub(1, 16) ~= ARGV[1] then return 0 end
            for _, field in ipairs(redis.call('HKEYS', KEYS[1])) do
              if field:sub(1, 2) == '~e' then redis.call('ZREM', KEYS[3], field:sub(3)) end
            end
            redis.call('ZREM', KEYS[2], ARGV[2])
            redis.call('UNLINK', KEYS[1])
            redis.pcall('PUBLISH', ARGV[3], ARGV[4])
            return 1
            """);

    /** KEYS: thread, due, index. ARGV: thread id. Returns the due time or '', and then each field's name and value. */
    static final Script READ_WHOLE = of("""
            local all = redis.call('HGETALL', KEYS[1])
            table.insert(all, 1, redis.call('ZSCORE', KEYS[2], ARGV[1]) or '')
            return all
            """);

    private static Script of(String source) {
        return new Script(source, Base16.digest(source.getBytes(UTF_8)));
    }
}
