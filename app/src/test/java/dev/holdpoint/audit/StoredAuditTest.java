package dev.holdpoint.audit;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.budget.RequestMemory;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.MovedClock;
import dev.holdpoint.store.Commit;
import dev.holdpoint.store.ForwardingStore;
import dev.holdpoint.store.MemoryStore;
import dev.holdpoint.store.Snapshot;
import dev.holdpoint.store.Store;
import dev.holdpoint.thread.AuditEntry;
import dev.holdpoint.thread.QuestionRecord;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;

/** Pins the audit log's keys, documents, index entries and hashes, and the export that they give. */
class StoredAuditTest {
    private static final Path GOLDEN = Path.of("src/test/stored/audit/format-2");

    private final MovedClock clock = new MovedClock();
    private final Store store = new MemoryStore(clock);

    /** One key of the store, with its documents in Base64. */
    record Key(Map<String, String> documents, Set<String> index) {}

    record Dump(Map<String, Key> keys) {}

    private AuditLog logOn(Store through) {
        return new AuditLog(
                through,
                new Retention(Duration.ofDays(1), clock),
                RequestMemory.unlimited(),
                3,
                new Random(1),
                Duration.ZERO);
    }

    private List<AuditEntry> examples() {
        long now = clock.millis();
        AuditEntry vote = AuditEntries.vote("vote", 1, now);
        return List.of(
                AuditEntries.awkward("awkward", 1, now),
                AuditEntries.vote("erased", 2, now + 1),
                AuditEntries.vote("long", 1, now + 2, "Long", Json.object().put("text", "x".repeat(8_200))),
                new AuditEntry(
                        "failed",
                        "action.failed",
                        now + 3,
                        null,
                        vote.runId(),
                        "shop",
                        "",
                        vote.asked(),
                        new AuditEntry.Detail(
                                QuestionRecord.Status.ANSWERED, Json.tree(null), null, "refund", "Timed out"),
                        null));
    }

    private static Dump golden() throws IOException {
        return Packing.parse(Files.readAllBytes(GOLDEN.resolve("store.json")), Dump.class);
    }

    @Test
    void whatWasStoredIsExportedAsItWasAndTheChainGoesOn() throws Exception {
        golden().keys().forEach((name, key) -> {
            var documents = new HashMap<String, byte[]>();
            key.documents()
                    .forEach((document, text) ->
                            documents.put(document, Base64.getDecoder().decode(text)));
            store.commit(new Commit(
                    name,
                    Snapshot.ABSENT,
                    1,
                    new Commit.Changes<>(documents, Set.of()),
                    new Commit.Changes<>(key.index(), Set.of()),
                    OptionalLong.empty(),
                    false));
        });
        AuditLog log = logOn(store);
        log.append(examples());
        String export = Files.readString(GOLDEN.resolve("export.jsonl")).replace("\r\n", "\n");
        assertThat(AuditEntries.jsonl(AuditEntries.export(log, AuditFilter.ALL)))
                .isEqualTo(export);
        assertThat(AuditEntries.verify(export)).isInstanceOf(Verdict.Intact.class);
        log.append(List.of(AuditEntries.vote("new", 1, clock.millis())));
        assertThat(AuditEntries.intact(AuditEntries.export(log, AuditFilter.ALL))
                        .entries())
                .isEqualTo(5);
    }

    @Test
    void theSameEntriesAreStoredAsTheyWere() throws Exception {
        var written = new Dump(new TreeMap<>());
        AuditLog log = logOn(new ForwardingStore(store) {
            @Override
            public boolean commit(Commit commit) {
                Key key =
                        written.keys().computeIfAbsent(commit.thread(), _ -> new Key(new TreeMap<>(), new TreeSet<>()));
                commit.documents()
                        .put()
                        .forEach((name, bytes) ->
                                key.documents().put(name, Base64.getEncoder().encodeToString(bytes)));
                key.index().addAll(commit.entries().put());
                return super.commit(commit);
            }
        });
        log.append(examples());
        log.eraseWords(AuditEntries.run(2));
        assertThat(inflated(written)).isEqualTo(inflated(golden()));
    }

    /** Another zlib may deflate to other bytes, so those and their count are not compared. */
    private static Map<String, Object> inflated(Dump dump) throws IOException {
        var parts = new TreeMap<String, Object>();
        for (var key : dump.keys().entrySet()) {
            parts.put(key.getKey(), key.getValue().index());
            for (var document : key.getValue().documents().entrySet())
                parts.put(
                        key.getKey() + "/" + document.getKey(),
                        Packing.unpack(Base64.getDecoder().decode(document.getValue()), ObjectNode.class)
                                .without("bytes"));
        }
        return parts;
    }
}
