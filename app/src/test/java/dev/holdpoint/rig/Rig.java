package dev.holdpoint.rig;

import dev.holdpoint.api.Agent;
import dev.holdpoint.azure.Tokens;
import dev.holdpoint.config.Environment;
import dev.holdpoint.config.Settings;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.server.Access;
import dev.holdpoint.server.AgentLoader;
import dev.holdpoint.server.Server;
import dev.holdpoint.store.Store;
import dev.holdpoint.store.redis.RedisOptions;
import dev.holdpoint.store.redis.RedisStore;
import dev.holdpoint.store.sqlite.ReadOnlySqliteStore;
import dev.holdpoint.store.sqlite.SqliteStore;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** A store, a fake model, and the servers that a test starts on them. Closing it ends them all. */
public final class Rig implements AutoCloseable {
    public static final String MODEL_KEY = "model-key-0123456789";

    private final Deque<AutoCloseable> parts = new ArrayDeque<>();
    private final Path root;
    private final FakeModel model;
    private final Map<String, String> settings = new HashMap<>();
    private RedisServer redis;
    private ThreadRepository.CacheMode cacheMode = ThreadRepository.CacheMode.ON;
    private UnaryOperator<Store> decorator = UnaryOperator.identity();

    /** A server in this JVM. */
    public record Local(Server server, Api api) {}

    /** The packaged jar, as a process. */
    public record Forked(Child process, Api api) {}

    public Rig(StoreKind store) {
        try {
            root = Files.createTempDirectory("holdpoint-test");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        parts.push(this::deleteFiles);
        model = own(new FakeModel());
        set("PORT", "0").set("HOLDPOINT_HOST", "127.0.0.1").set("HOLDPOINT_DRAIN", "0");
        set("OPENAI_BASE_URL", model.url()).set("OPENAI_API_KEY", MODEL_KEY).set("HOLDPOINT_MODEL", "fake");
        moveTo(store);
    }

    /** Gives the servers that start from now on a new, empty store. */
    public void moveTo(StoreKind store) {
        settings.remove("REDIS_URL");
        set("HOLDPOINT_DATA_DIR", folder().toString());
        if (store == StoreKind.REDIS) {
            redis = own(new RedisServer(folder()));
            set("REDIS_URL", redis.url());
        }
        if (store == StoreKind.CLUSTER)
            set("REDIS_URL", own(new RedisCluster(folder())).url());
    }

    /** The caller closes it. On SQLite, no server may be running. */
    public Store openStore() {
        String url = settings.get("REDIS_URL");
        return url == null ? SqliteStore.open(dataFolder()) : RedisStore.open(RedisOptions.of(url));
    }

    /** The caller closes it. Servers may be running. */
    public Store readStore() {
        String url = settings.get("REDIS_URL");
        return url == null
                ? ReadOnlySqliteStore.open(dataFolder()).orElseThrow()
                : RedisStore.openReadOnly(RedisOptions.of(url));
    }

    /** For the servers that start from now on. */
    public Rig set(String name, String value) {
        settings.put(name, value);
        return this;
    }

    /** For the servers that start in this JVM from now on. */
    public Rig cache(ThreadRepository.CacheMode chosen) {
        cacheMode = chosen;
        return this;
    }

    /** Wraps the store of the servers that start in this JVM from now on. */
    public Rig decorateStore(UnaryOperator<Store> chosen) {
        decorator = chosen;
        return this;
    }

    /** Keys for alice and bob, for carol the approver, and for root the admin. */
    public Rig withTeam() {
        return set(
                "HOLDPOINT_API_KEYS",
                "alice:secret-of-alice, bob:secret-of-bob,carol:secret-of-carol:Approver,root:secret-of-root:admin");
    }

    public <T extends AutoCloseable> T own(T part) {
        parts.push(part);
        return part;
    }

    public Path folder() {
        try {
            return Files.createTempDirectory(root, "part");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Puts a file among the agents of the servers that start from now on. */
    public Rig file(String name, String text) {
        try {
            Files.writeString(
                    Path.of(settings.computeIfAbsent("HOLDPOINT_AGENTS_DIR", _ -> folder().toString()))
                            .resolve(name),
                    text);
            return this;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public Path dataFolder() {
        return Path.of(settings.get("HOLDPOINT_DATA_DIR"));
    }

    public FakeModel model() {
        return model;
    }

    public RedisServer redis() {
        return redis;
    }

    /** With the built-in agents and these. */
    public Local serve(Agent... more) {
        return serve(noEntra(), more);
    }

    private static Tokens noEntra() {
        return new Tokens(
                () -> {
                    throw new AssertionError("This test has no Entra.");
                },
                InstantSource.system());
    }

    public Local serve(Tokens tokens, Agent... more) {
        var environment = new Environment(settings);
        Server server = own(Server.start(
                Settings.read(environment),
                AgentLoader.of(environment, tokens, List.of(more)),
                new Access(tokens, Optional.empty()),
                cacheMode,
                decorator));
        return new Local(server, new Api(server.url()));
    }

    /** As {@code serve --watch}. */
    public Local watch() {
        var environment = new Environment(settings);
        Tokens tokens = noEntra();
        Server server = own(Server.startWatching(
                Settings.read(environment),
                new AgentLoader(environment, tokens, List.of()),
                new Access(tokens, Optional.empty())));
        return new Local(server, new Api(server.url()));
    }

    public Map<String, String> settings() {
        return Map.copyOf(settings);
    }

    public Forked fork() {
        return fork(Loopback.freePort());
    }

    public Forked fork(int port) {
        var environment = new HashMap<>(settings);
        environment.put("PORT", "" + port);
        Child process = jar(environment, folder(), "serve").awaitOutput("is listening");
        return new Forked(process, new Api("http://127.0.0.1:" + port));
    }

    public Child jar(Map<String, String> environment, Path folder, String... arguments) {
        var command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-jar",
                Path.of("target/holdpoint.jar").toAbsolutePath().toString()));
        command.addAll(List.of(arguments));
        return own(new Child(command, environment, folder));
    }

    private void deleteFiles() throws IOException {
        try (Stream<Path> files = Files.walk(root)) {
            for (Path file : files.sorted(Comparator.reverseOrder()).toList()) Files.delete(file);
        }
    }

    @Override
    public void close() throws Exception {
        while (!parts.isEmpty()) parts.pop().close();
    }
}
