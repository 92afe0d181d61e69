package dev.holdpoint.store.redis;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.holdpoint.store.Commit;
import dev.holdpoint.store.Format;
import dev.holdpoint.store.IndexRange;
import dev.holdpoint.store.ReadOnlyStore;
import dev.holdpoint.store.Snapshot;
import dev.holdpoint.store.Store;
import dev.holdpoint.store.StoreException;
import dev.holdpoint.store.Watchers;
import dev.holdpoint.store.WholeThread;
import io.lettuce.core.KeyScanCursor;
import io.lettuce.core.KeyValue;
import io.lettuce.core.Range;
import io.lettuce.core.RedisCommandExecutionException;
import io.lettuce.core.RedisException;
import io.lettuce.core.RedisNoScriptException;
import io.lettuce.core.RedisReadOnlyException;
import io.lettuce.core.ScanArgs;
import io.lettuce.core.ScoredValue;
import io.lettuce.core.ScriptOutputType;
import io.lettuce.core.SetArgs;
import io.lettuce.core.ZRange;
import io.lettuce.core.cluster.api.async.RedisClusterAsyncCommands;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import java.util.function.LongConsumer;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The Redis store. Each thread is one hash, changed by a Lua script that checks the thread's version. */
public final class RedisStore implements Store {
    private static final Logger LOG = LoggerFactory.getLogger(RedisStore.class);
    private static final HexFormat HEX = HexFormat.of();
    private static final long REPLICA_WAIT_MILLIS = 1_000;
    private static final int SCAN_SIZE = 1_000;

    private final RedisLink link;
    private final Address address;
    private final RedisLink.Channel channel;
    private final RedisClusterAsyncCommands<String, byte[]> redis;
    /** WAIT blocks its whole connection, so commits that wait for replicas use a separate connection. */
    private final RedisLink.Channel waiting;

    private final int waitReplicas;
    private final Watchers watchers = new Watchers();
    private final Subscriptions subscriptions;
    private final RedisClock clock;

    private RedisStore(RedisLink link, Address address, int waitReplicas, boolean writesFormat) {
        this.link = link;
        this.address = address;
        this.waitReplicas = waitReplicas;
        this.channel = link.connect();
        this.redis = channel.commands();
        this.waiting = waitReplicas == 0 ? channel : link.connect();
        boolean hasFormat = hasReadableFormat();
        if (writesFormat && !hasFormat) check();
        warnOfEviction();
        this.clock = new RedisClock(() -> channel.nodeOf().apply(Keys.FORMAT).thenCompose(node -> node.time()));
        await(clock.synchronize());
        this.subscriptions = new Subscriptions(link.connectPubSub(), watchers);
    }

    public static RedisStore open(RedisOptions options) {
        return open(Address.of(options), options.waitReplicas());
    }

    /** Writes nothing, not even the format key of a Redis that Holdpoint has not used yet. */
    public static Store openReadOnly(RedisOptions options) {
        return new ReadOnlyStore(open(Address.of(options), 0, false));
    }

    static RedisStore open(Address address, int waitReplicas) {
        return open(address, waitReplicas, true);
    }

    private static RedisStore open(Address address, int waitReplicas, boolean writesFormat) {
        try {
            RedisLink link = RedisLink.open(address);
            try {
                return new RedisStore(link, address, waitReplicas, writesFormat);
            } catch (RuntimeException e) {
                link.close();
                throw e;
            }
        } catch (RuntimeException e) {
            address.close();
            boolean fromRedis = e instanceof RedisException || (e instanceof StoreException && e.getCause() != null);
            if (!fromRedis) throw e;
            String message = "Cannot use Redis at " + address + " (REDIS_URL): "
                    + requireNonNullElse(rootOf(e).getMessage(), e.getMessage());
            throw ConnectFailures.isPermanent(e)
                    ? new StoreException(message, e)
                    : new StoreException.Unreachable(message, e);
        }
    }

    private boolean hasReadableFormat() {
        byte[] found = await(redis.get(Keys.FORMAT));
        if (found == null) return false;
        Format.requireReadable(Integer.parseInt(new String(found, UTF_8)), "The data in Redis at " + address);
        return true;
    }

    /** Only the allkeys policies are a risk: our keys have no TTL, so the volatile policies never evict them. */
    private void warnOfEviction() {
        try {
            await(redis.info("memory"))
                    .lines()
                    .filter(line -> line.startsWith("maxmemory_policy:allkeys"))
                    .forEach(line -> LOG.warn(
                            "Redis has the eviction policy {}, which can drop runs and open questions. Set maxmemory-policy to noeviction.",
                            line.substring(line.indexOf(':') + 1)));
        } catch (StoreException e) {
            if (!(e.getCause() instanceof RedisCommandExecutionException)) throw e;
            LOG.info("This Redis user may not run INFO, so check for yourself that maxmemory-policy is noeviction.");
        }
    }

    @Override
    public Snapshot read(String thread, Collection<String> names) {
        String[] fields =
                Stream.concat(Stream.of(Script.VERSIONS_FIELD), names.stream()).toArray(String[]::new);
        var documents = new HashMap<String, byte[]>();
        for (KeyValue<String, byte[]> field : awaitCommand(redis.hmget(Keys.thread(thread), fields))) {
            if (field.hasValue()) documents.put(field.getKey(), field.getValue());
        }
        byte[] versions = documents.remove(Script.VERSIONS_FIELD);
        return new Snapshot(
                versions == null ? Snapshot.ABSENT : HexFormat.fromHexDigitsToLong(new String(versions, 0, 16, UTF_8)),
                documents);
    }

    @Override
    public boolean commit(Commit commit) {
        var arguments = new ArrayList<byte[]>();
        Stream.of(
                        HEX.toHexDigits(commit.expected()),
                        HEX.toHexDigits(commit.version()),
                        commit.thread(),
                        Keys.CHANNEL_PREFIX + commit.thread(),
                        subscriptions.notice(),
                        commit.due().isPresent() ? Long.toString(commit.due().getAsLong()) : "",
                        commit.documents().put().size(),
                        commit.documents().removed().size(),
                        commit.entries().put().size(),
                        commit.clears())
                .forEach(argument -> arguments.add(bytes(argument)));
        commit.documents().put().forEach((name, body) -> arguments.addAll(List.of(bytes(name), body)));
        Stream.of(
                        commit.documents().removed(),
                        commit.entries().put(),
                        commit.entries().removed())
                .flatMap(Set::stream)
                .forEach(name -> arguments.add(bytes(name)));

        boolean waits = commit.replicated() && waitReplicas > 0;
        if (!run(waits ? waiting : channel, Script.COMMIT, commit.thread(), arguments)) return false;
        watchers.wake(commit.thread(), commit.version());
        if (waits) awaitReplicas(commit.thread());
        return true;
    }

    private void awaitReplicas(String thread) {
        long copies = await(waiting.nodeOf()
                .apply(Keys.thread(thread))
                .thenCompose(node -> node.waitForReplication(waitReplicas, REPLICA_WAIT_MILLIS)));
        if (copies < waitReplicas) {
            throw new StoreException("Only " + copies + " of the " + waitReplicas
                    + " Redis replicas that HOLDPOINT_REDIS_WAIT_REPLICAS asks for confirmed the write.");
        }
    }

    @Override
    public boolean delete(String thread, long version) {
        List<byte[]> arguments = Stream.of(
                        HEX.toHexDigits(version), thread, Keys.CHANNEL_PREFIX + thread, subscriptions.notice())
                .map(RedisStore::bytes)
                .toList();
        boolean applied = run(channel, Script.DELETE, thread, arguments);
        if (applied) watchers.wake(thread, Snapshot.ABSENT);
        return applied;
    }

    private boolean run(RedisLink.Channel on, Script script, String thread, List<byte[]> arguments) {
        return awaitCommand(this.<Boolean>send(on, script, ScriptOutputType.BOOLEAN, thread, arguments));
    }

    private <T> CompletionStage<T> send(
            RedisLink.Channel on, Script script, ScriptOutputType output, String thread, List<byte[]> arguments) {
        String[] keys = Keys.forScript(thread);
        byte[][] values = arguments.toArray(byte[][]::new);
        return on.commands()
                .<T>evalsha(script.sha(), output, keys, values)
                .exceptionallyCompose(failure -> rootOf(failure) instanceof RedisNoScriptException
                        ? on.commands().<T>eval(script.source(), output, keys, values)
                        : CompletableFuture.failedStage(failure));
    }

    /** Fails only if every shard is down, so that one failed shard does not stop work on the others. */
    @Override
    public List<String> due(long now, int limit) {
        var _ = clock.synchronizeIfStale();
        var replies = Keys.everyDue()
                .map(key -> redis.zrangeWithScores(
                                key, ZRange.byScore(0, (double) now).limit(0, limit))
                        .toCompletableFuture())
                .toList();
        await(CompletableFuture.allOf(replies.toArray(CompletableFuture[]::new)).exceptionally(_ -> null));
        var answered = replies.stream()
                .filter(reply -> !reply.isCompletedExceptionally())
                .toList();
        return (answered.isEmpty() ? replies : answered)
                .stream()
                        .flatMap(reply -> await(reply).stream())
                        .sorted(Comparator.comparingDouble(ScoredValue::getScore))
                        .limit(limit)
                        .map(thread -> new String(thread.getValue(), UTF_8))
                        .toList();
    }

    @Override
    public List<String> list(IndexRange range) {
        ZRange.ByLex<byte[]> ascending =
                ZRange.byLex(between(range.lower(), range.upper())).limit(0, range.limit());
        ZRange.ByLex<byte[]> wanted = range.descending() ? ascending.rev() : ascending;
        return fromEveryIndex(key -> redis.zrange(key, wanted))
                .flatMap(List::stream)
                .map(entry -> new String(entry, UTF_8))
                .sorted(range.descending() ? Comparator.reverseOrder() : Comparator.naturalOrder())
                .limit(range.limit())
                .toList();
    }

    @Override
    public long count(String prefix) {
        return fromEveryIndex(key -> redis.zlexcount(key, between(prefix, prefix + IndexRange.TOP)))
                .mapToLong(Long::longValue)
                .sum();
    }

    /** A cursor holds for one node, so a scan fails if a partition has moved to another by its end. */
    @Override
    public Stream<String> keys() {
        List<RedisClusterAsyncCommands<String, byte[]>> nodes = nodesOfPartitions();
        return nodes.stream().distinct().flatMap(node -> scan(node, nodes)).flatMap(key -> Keys.threadOf(key).stream());
    }

    private Stream<String> scan(
            RedisClusterAsyncCommands<String, byte[]> node, List<RedisClusterAsyncCommands<String, byte[]>> nodes) {
        ScanArgs ours = ScanArgs.Builder.matches(Keys.PATTERN).limit(SCAN_SIZE);
        return Stream.iterate(Optional.of(await(node.scan(ours))), Optional::isPresent, last -> {
                    KeyScanCursor<String> page = last.orElseThrow();
                    if (!page.isFinished()) return Optional.of(await(node.scan(page, ours)));
                    if (!nodes.equals(nodesOfPartitions()))
                        throw new StoreException(
                                "The Redis cluster changed while its keys were being listed. Try again.");
                    return Optional.empty();
                })
                .flatMap(page -> page.orElseThrow().getKeys().stream());
    }

    private List<RedisClusterAsyncCommands<String, byte[]>> nodesOfPartitions() {
        return fromEveryIndex(channel.nodeOf()).toList();
    }

    @Override
    public Optional<WholeThread> readWhole(String thread) {
        List<byte[]> reply =
                await(send(channel, Script.READ_WHOLE, ScriptOutputType.MULTI, thread, List.of(bytes(thread))));
        if (reply.size() == 1) return Optional.empty();
        var documents = new HashMap<String, byte[]>();
        var entries = new HashSet<String>();
        for (int i = 1; i < reply.size(); i += 2) {
            String name = new String(reply.get(i), UTF_8);
            if (name.startsWith(Script.ENTRY_FIELD)) entries.add(name.substring(Script.ENTRY_FIELD.length()));
            else if (!name.equals(Script.VERSIONS_FIELD)) documents.put(name, reply.get(i + 1));
        }
        String score = new String(reply.getFirst(), UTF_8);
        OptionalLong due = score.isEmpty() ? OptionalLong.empty() : OptionalLong.of((long) Double.parseDouble(score));
        return Optional.of(new WholeThread(thread, documents, entries, due));
    }

    /** Sends all the commands before it waits for any. */
    private <T> Stream<T> fromEveryIndex(Function<String, CompletionStage<T>> command) {
        return Keys.everyIndex().map(command).toList().stream().map(this::await);
    }

    private static Range<byte[]> between(String lower, String upper) {
        return Range.from(Range.Boundary.excluding(bytes(lower)), Range.Boundary.excluding(bytes(upper)));
    }

    @Override
    public Watch watch(String thread, LongConsumer listener) {
        Watch watch = watchers.add(thread, listener);
        subscriptions.watchAdded();
        return watch;
    }

    @Override
    public boolean exclusive() {
        return false;
    }

    @Override
    public InstantSource clock() {
        return clock;
    }

    /** Sends a no-op write, which Redis still rejects when it is read-only, loading or full. */
    @Override
    public void check() {
        await(redis.set(Keys.FORMAT, bytes(Format.STORE), SetArgs.Builder.nx()));
    }

    @Override
    public String description() {
        return (link.isCluster() ? "Redis cluster, " : "Redis, ") + address;
    }

    /** Also bounds the steps that the client does not time out, such as connecting to a node. */
    private <T> T await(CompletionStage<T> reply) {
        return resultOf(link.withTimeout(reply));
    }

    /** The client times a command out itself, but in a cluster only once it has a connection to the command's node. */
    private <T> T awaitCommand(CompletionStage<T> reply) {
        return link.isCluster() ? await(reply) : resultOf(reply);
    }

    private <T> T resultOf(CompletionStage<T> reply) {
        try {
            return reply.toCompletableFuture().get();
        } catch (ExecutionException e) {
            if (e.getCause() instanceof TimeoutException) throw new StoreException("Redis did not answer in time.", e);
            if (rootOf(e) instanceof RedisReadOnlyException) link.redial();
            throw new StoreException("Redis is not available: " + rootOf(e).getMessage(), rootOf(e));
        } catch (CancellationException e) {
            throw new StoreException("Redis did not answer in time.", e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new StoreException("The wait for Redis was interrupted.", e);
        }
    }

    private static Throwable rootOf(Throwable failure) {
        return failure.getCause() == null ? failure : rootOf(failure.getCause());
    }

    private static byte[] bytes(Object value) {
        return value.toString().getBytes(UTF_8);
    }

    @Override
    public void close() {
        subscriptions.close();
        address.close();
        link.close();
    }
}
