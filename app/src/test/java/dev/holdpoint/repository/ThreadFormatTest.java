package dev.holdpoint.repository;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import dev.holdpoint.json.SinceFormat;
import dev.holdpoint.store.Commit;
import dev.holdpoint.store.Format;
import dev.holdpoint.store.MemoryStore;
import dev.holdpoint.store.Store;
import dev.holdpoint.thread.Origin;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.transition.DueHandlers;
import java.io.IOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class ThreadFormatTest {
    private static final Doc<Fields> DOC = new Doc<>("x", Fields.class);
    private static final Fields OLD = new Fields("old", null, 0, false, List.of());
    private static final Fields NEW = new Fields("old", "new", 0, false, List.of());

    private final Store store = new MemoryStore(InstantSource.system());
    private final ThreadRepository repository = replica();
    private final ThreadId id = ThreadId.random();

    record Fields(
            String old,
            @SinceFormat(2) String newText,
            @SinceFormat(2) int number,
            @SinceFormat(2) boolean flag,
            @SinceFormat(2) List<String> list) {
        /** Java does not copy a component's annotations to an explicit accessor. */
        @Override
        public String newText() {
            return newText;
        }
    }

    @JsonTypeInfo(use = JsonTypeInfo.Id.NAME, property = "kind")
    @JsonSubTypes({
        @JsonSubTypes.Type(value = OldKind.class, name = "old"),
        @JsonSubTypes.Type(value = NewKind.class, name = "new"),
        @JsonSubTypes.Type(value = EmptyKind.class, name = "empty")
    })
    sealed interface Kind {}

    record OldKind(@SinceFormat(2) String added) implements Kind {}

    @SinceFormat(2)
    record NewKind(Fields inner) implements Kind {}

    @SinceFormat(2)
    record EmptyKind() implements Kind {}

    enum Constant {
        OLD,
        @SinceFormat(2)
        NEW
    }

    @SinceFormat(2)
    record NewDocument(int number) {}

    record Nested(Map<String, Kind> kinds, List<Constant> constants, Map<Constant, Integer> counts) {}

    private static Nested holding(Kind kind) {
        return new Nested(Map.of("a", kind), List.of(Constant.OLD), Map.of(Constant.OLD, 1));
    }

    static Stream<Object> oldValues() {
        return Stream.of(OLD, Constant.OLD, holding(new OldKind(null)));
    }

    static Stream<Object> newValues() {
        return Stream.of(
                NEW,
                new Fields(null, "", 0, false, List.of()),
                new Fields(null, null, 1, false, List.of()),
                new Fields(null, null, 0, true, List.of()),
                new Fields(null, null, 0, false, List.of("a")),
                Constant.NEW,
                new NewDocument(0),
                holding(new OldKind("added")),
                holding(new NewKind(OLD)),
                holding(new EmptyKind()),
                new Nested(Map.of(), List.of(Constant.NEW), Map.of()),
                new Nested(Map.of(), List.of(), Map.of(Constant.NEW, 1)));
    }

    @ParameterizedTest
    @MethodSource("oldValues")
    void whatIsOmittedNeedsNoNewFormat(Object value) throws IOException {
        assertEncodedIn(1, value);
    }

    @ParameterizedTest
    @MethodSource("newValues")
    void whatIsMarkedAndWrittenNeedsItsFormat(Object value) throws IOException {
        assertEncodedIn(2, value);
    }

    private static void assertEncodedIn(int format, Object value) throws IOException {
        Encoding.Encoded encoded = Encoding.encode(value);
        assertThat(encoded.format()).isEqualTo(format);
        assertThat(Encoding.decode(encoded.bytes(), value.getClass())).isEqualTo(value);
    }

    @Test
    void theFormatRisesWithTheFirstNewDataAndNeverFalls() {
        change(this::create);
        change(thread -> thread.put(DOC, OLD));
        assertFormat(1);

        change(thread -> thread.put(DOC, NEW));
        assertFormat(2);

        change(thread -> {
            thread.remove(DOC);
            thread.touch();
        });
        assertFormat(2);
    }

    @Test
    void aThreadCanBeginWithNewData() {
        change(thread -> {
            create(thread);
            thread.put(DOC, NEW);
        });
        assertFormat(2);
    }

    @Test
    void newDataThatIsReplacedBeforeTheCommitRaisesNothing() {
        change(thread -> {
            create(thread);
            thread.put(DOC, NEW);
            thread.put(DOC, OLD);
        });
        assertFormat(1);
    }

    @Test
    void newDataIsNotStoredWhereNoHeadCanProtectIt() {
        assertThatThrownBy(() -> change(tally -> tally.put(DOC, NEW))).hasMessageContaining("has no head");
        assertThat(store.read(id.key(), List.of(DOC.name())).documents()).isEmpty();
    }

    @Test
    void aNewerThreadIsRefusedUntouchedEvenIfItsHeadDoesNotDecode() {
        byte[] head =
                ("{\"origin\":{\"kind\":\"unheard_of\"},\"format\":" + (Format.CURRENT + 1) + "}").getBytes(UTF_8);
        store.commit(new Commit(
                id.key(),
                0,
                7,
                new Commit.Changes<>(Map.of(Doc.HEADER.name(), head), Set.of()),
                new Commit.Changes<>(Set.of(), Set.of()),
                OptionalLong.empty(),
                false));

        assertThatThrownBy(() -> repository.read(id, List.of(), thread -> thread.find(DOC)))
                .isInstanceOf(RequestException.class)
                .hasMessageContaining("newer Holdpoint, in format " + (Format.CURRENT + 1));
        assertThatThrownBy(() -> change(ThreadDraft::delete)).hasMessageContaining("newer Holdpoint");
        assertThat(store.read(id.key(), List.of()).version()).isEqualTo(7);
    }

    private ThreadRepository replica() {
        return new ThreadRepository(store, Policy.keeping(Duration.ofDays(1)), DueHandlers.ALL, store.clock(), _ -> {});
    }

    private void create(ThreadDraft thread) {
        thread.create(Origin.Kind.OPENED, Owner.ANONYMOUS, null, null);
    }

    private void change(Consumer<ThreadDraft> transition) {
        var _ = repository.change(id, List.of(), thread -> {
            transition.accept(thread);
            return true;
        });
    }

    /** Checks both the writer's cache and the store. */
    private void assertFormat(int expected) {
        for (ThreadRepository reader : List.of(repository, replica())) {
            assertThat(reader.read(id, List.of(), ThreadView::header).format()).isEqualTo(expected);
        }
    }
}
