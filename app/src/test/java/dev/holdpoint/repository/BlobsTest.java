package dev.holdpoint.repository;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.json.Json;
import dev.holdpoint.store.Commit;
import dev.holdpoint.store.ForwardingStore;
import dev.holdpoint.store.MemoryStore;
import dev.holdpoint.store.Store;
import dev.holdpoint.thread.Origin;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.transition.DueHandlers;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

class BlobsTest {
    private static final String LONG = "long \"text\" 漢 \uD83D ".repeat(5_000);

    private final Map<String, byte[]> stored = new HashMap<>();
    private final List<String> written = new ArrayList<>();
    private final Store store = new ForwardingStore(new MemoryStore(InstantSource.system())) {
        @Override
        public boolean commit(Commit commit) {
            stored.putAll(commit.documents().put());
            stored.keySet().removeAll(commit.documents().removed());
            written.addAll(commit.documents().put().keySet());
            return super.commit(commit);
        }
    };
    private final ThreadRepository repository = new ThreadRepository(
            store,
            Policy.keeping(Duration.ofDays(1)),
            DueHandlers.ALL,
            store.clock(),
            _ -> {},
            ThreadRepository.CacheMode.OFF);
    private final ThreadId id = ThreadId.random();

    private void change(Consumer<ThreadDraft> transition) {
        repository.change(id, List.of(), thread -> {
            if (!thread.exists()) thread.create(Origin.Kind.OPENED, Owner.ANONYMOUS, null, null);
            transition.accept(thread);
            return true;
        });
    }

    private JsonNode read(String key) {
        return repository.read(id, List.of(), thread -> thread.get(Doc.effect(key)));
    }

    private List<String> blobs() {
        return stored.keySet().stream().filter(name -> name.startsWith("b")).toList();
    }

    @Test
    void aLongTextIsStoredOnceAndGoesWithItsLastUse() {
        JsonNode nested = Json.object()
                .put("amount", new BigDecimal("20.50"))
                .put("a/b~", LONG)
                .put("", LONG)
                .set("0", Json.array().add(1).add(LONG).add(Json.array().add(LONG)));
        change(thread -> thread.put(Doc.effect("nested"), nested));
        change(thread -> thread.put(Doc.effect("whole"), Json.tree(LONG)));
        change(thread -> thread.put(Doc.effect("whole"), thread.get(Doc.effect("whole"))));

        assertThat(read("nested").toString()).isEqualTo(nested.toString());
        assertThat(written).filteredOn(name -> name.startsWith("b")).hasSize(1);
        assertThat(repository.read(id, List.of(), ThreadView::header).format()).isEqualTo(2);

        change(thread -> thread.remove(Doc.effect("nested")));
        assertThat(read("whole").asText()).isEqualTo(LONG);
        change(thread -> thread.remove(Doc.effect("whole")));
        assertThat(stored.keySet()).containsExactly("head");
    }

    @Test
    void aCallersTextCannotPassForAReference() {
        change(thread -> thread.put(Doc.effect("long"), Json.tree(LONG)));
        String name = blobs().getFirst();
        JsonNode forged =
                Json.array().add(name).add("#{\"\":\"" + name + "\"}\n").add(LONG);
        change(thread -> thread.put(Doc.effect("forged"), forged));

        assertThat(read("forged")).isEqualTo(forged);
    }

    /** This pins the stored form. */
    @Test
    void aDocumentListsItsBlobsBeforeItsContent() {
        change(thread -> thread.put(Doc.effect("k"), Json.object().put("text", "x".repeat(Blobs.MIN_LENGTH))));
        String name = "b5a64727353f97453a666c234b2a1d27813bdee7a0e03d48f55b9d4ed91984c20.32770";

        assertThat(new String(stored.get("ek"), StandardCharsets.UTF_8))
                .isEqualTo("#{\"/text\":\"" + name + "\"}\n{\"text\":\"\"}");
        assertThat(stored.get("c" + name)).asString(StandardCharsets.UTF_8).isEqualTo("1");
    }
}
