package dev.holdpoint.store;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.RedisServer;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Locale;

/**
 * A copy of a real store, with a manifest of the ids in it and of what the server replied when it was written.
 *
 * @param name its folder within the format's
 */
public record StoredSample(int format, String name, StoreKind store) {
    static final String RUNS = "";
    static final String PAUSED_AGENTS = "paused-agents";
    static final String TEAM = "team";

    /** The samples of the current format. */
    public static List<StoredSample> current(StoreKind store) {
        return List.of(RUNS, PAUSED_AGENTS, TEAM).stream()
                .map(name -> new StoredSample(Format.CURRENT, name, store))
                .toList();
    }

    /** A commit works out a thread's expiry afresh, so the servers that read a sample need this as well as its writer. */
    static Rig keepingEverything(Rig rig) {
        return rig.set("HOLDPOINT_RETENTION", "36500d");
    }

    /** Gives a copy to the servers that a rig on SQLite starts from now on. */
    public void install(Rig rig) throws IOException {
        Files.copy(
                folder().resolve(storeFile()),
                keepingEverything(rig).dataFolder().resolve(storeFile()));
        if (store == StoreKind.REDIS)
            rig.set(
                    "REDIS_URL",
                    rig.own(new RedisServer(rig.dataFolder(), "--appendonly", "no"))
                            .url());
    }

    JsonNode manifest() throws IOException {
        return Json.parse(Files.readString(manifestFile())).orElseThrow();
    }

    void writeManifest(JsonNode manifest) throws IOException {
        Files.createDirectories(folder());
        Files.writeString(manifestFile(), manifest.toPrettyString() + "\n", StandardOpenOption.CREATE_NEW);
    }

    /** No server may be running. */
    void copyFrom(Rig rig) throws IOException {
        Path file = rig.dataFolder().resolve(storeFile());
        if (store == StoreKind.REDIS) rig.redis().cli("--rdb", file.toString());
        Files.copy(file, Files.createDirectories(folder()).resolve(storeFile()));
    }

    private Path folder() {
        return Path.of("src/test/stored", "format-" + format, name);
    }

    private Path manifestFile() {
        return folder().resolve(store.name().toLowerCase(Locale.ROOT) + ".json");
    }

    private String storeFile() {
        return store == StoreKind.SQLITE ? "holdpoint.db" : "dump.rdb";
    }

    static void assertReadsAsItDid(Api api, JsonNode manifest) {
        assertThat(manifest.get("reads")).isNotEmpty();
        manifest.get("reads").forEachEntry((path, then) -> assertStillHolds(api.get(path), then, path));
    }

    /** A later release may add fields. */
    static void assertStillHolds(JsonNode now, JsonNode then, String where) {
        if (then.isObject()) {
            then.forEachEntry((name, value) -> assertStillHolds(now.path(name), value, where + "." + name));
        } else if (then.isArray()) {
            assertThat(now).as(where).hasSameSizeAs(then);
            for (int i = 0; i < then.size(); i++) assertStillHolds(now.get(i), then.get(i), where + "." + i);
        } else {
            assertThat(now).as(where).isEqualTo(then);
        }
    }
}
