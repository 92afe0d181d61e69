package dev.holdpoint.audit;

import static dev.holdpoint.audit.AuditEntries.export;
import static dev.holdpoint.audit.AuditEntries.intact;
import static dev.holdpoint.audit.AuditEntries.jsonl;
import static dev.holdpoint.audit.AuditEntries.run;
import static dev.holdpoint.audit.AuditEntries.verify;
import static dev.holdpoint.audit.AuditEntries.vote;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.budget.RequestMemory;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.MovedClock;
import dev.holdpoint.store.MemoryStore;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ExportVerifierTest {
    private final MovedClock clock = new MovedClock();
    private final AuditLog log =
            new AuditLog(new MemoryStore(clock), new Retention(Duration.ofDays(1), clock), RequestMemory.unlimited());

    /** Runs 0 and 1 take turns, and the words of the fourth entry, which is run 2's, are erased. */
    @BeforeEach
    void fill() throws InterruptedException {
        long now = clock.millis();
        log.append(List.of(
                vote("a", 0, now),
                AuditEntries.awkward("b", 1, now),
                vote("c", 0, now),
                vote("d", 2, now),
                vote("e", 0, now)));
        log.eraseWords(run(2));
    }

    private void assertBrokenAt(long line, AuditFilter filter, Consumer<List<ObjectNode>> change) throws IOException {
        List<ObjectNode> lines = export(log, filter);
        change.accept(lines);
        assertThat(verify(jsonl(lines)))
                .as(() -> jsonl(lines))
                .isInstanceOfSatisfying(
                        Verdict.Broken.class,
                        broken -> assertThat(broken.line()).isEqualTo(line));
    }

    @Test
    void anyFieldThatIsChangedRemovedOrAddedIsFound() throws IOException {
        List<ObjectNode> clean = export(log, AuditFilter.ALL);
        assertThat(intact(clean).erased()).isEqualTo(1);
        for (int index = 0; index < clean.size(); index++) {
            int at = index;
            for (String object : List.of("", "/export")) {
                for (var field : clean.get(at).at(object).properties()) {
                    JsonNode other = field.getValue().isBoolean()
                            ? Json.tree(!field.getValue().asBoolean())
                            : Json.tree("other");
                    assertBrokenAt(
                            at + 1,
                            AuditFilter.ALL,
                            lines -> lines.get(at).withObject(object).set(field.getKey(), other));
                    assertBrokenAt(
                            at + 1,
                            AuditFilter.ALL,
                            lines -> lines.get(at).withObject(object).remove(field.getKey()));
                }
                assertBrokenAt(
                        at + 1,
                        AuditFilter.ALL,
                        lines -> lines.get(at).withObject(object).putNull("more"));
            }
        }
    }

    @Test
    void wordsThatAreBlankedInTheFileDoNotPassAsErased() throws IOException {
        assertBrokenAt(
                1,
                AuditFilter.ALL,
                lines -> Words.FIELDS.forEach(lines.getFirst().put("erased", true)::putNull));
    }

    @Test
    void anyLineThatIsRemovedRepeatedOrMovedIsFoundEvenInAFilteredExport() throws IOException {
        for (AuditFilter filter : List.of(AuditFilter.ALL, AuditEntries.ofRun(run(0)))) {
            int size = (int) intact(export(log, filter)).entries();
            for (int index = 0; index < size; index++) {
                int at = index;
                assertBrokenAt(Math.min(at + 1, size - 1), filter, lines -> lines.remove(at));
                assertBrokenAt(at + 2, filter, lines -> lines.add(at, lines.get(at)));
                if (at > 0) assertBrokenAt(at, filter, lines -> Collections.swap(lines, at - 1, at));
            }
        }
    }

    @Test
    void anEntryWithItsOwnHashRecomputedBreaksTheChain() throws IOException {
        assertBrokenAt(2, AuditFilter.ALL, lines -> {
            ObjectNode facts = lines.getFirst().put("actor_id", "key:eve").deepCopy();
            lines.getFirst()
                    .put(
                            "hash",
                            CanonicalJson.hash(facts.remove(Words.FIELDS).remove(List.of("hash", "erased", "export"))));
            ExportMark mark = ExportMark.before(Json.object());
            for (ObjectNode line : lines) {
                mark = mark.next(line, line.at("/export/last").asBoolean());
                line.set("export", mark.toJson());
            }
        });
    }

    @Test
    void aLineThatIsCutOrRepeatsAFieldOrLosesADigitIsFound() throws IOException {
        String file = jsonl(export(log, AuditFilter.ALL));
        Map<String, Long> lines = Map.of(
                file.substring(0, file.length() - 30),
                5L,
                file + "junk",
                6L,
                file.replace("\"comment\":\"c\"", "\"comment\":\"x\",\"comment\":\"c\""),
                3L,
                file.replace("890.000000000000000001", "890.000000000000000002"),
                2L,
                file.replace("\\uD800", "?"),
                2L);
        for (var changed : lines.entrySet())
            assertThat(verify(changed.getKey()))
                    .isInstanceOfSatisfying(
                            Verdict.Broken.class,
                            broken -> assertThat(broken.line()).isEqualTo(changed.getValue()));
    }

    @Test
    void aFileVerifiesHoweverItWasSaved() throws IOException {
        List<ObjectNode> lines = export(log, AuditFilter.ALL);
        String file = jsonl(lines);
        String respelt = file.replace("20.50", "20.5").replace(":5000", ":5e3").replace(",\"", ",\n  \"");
        String sorted = lines.stream()
                .map(line -> Json.text(new TreeMap<>(
                        line.propertyStream().collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue)))))
                .collect(Collectors.joining("\n"));
        for (String text : List.of("\uFEFF" + file.replace("\n", "\r\n") + "\r\n", respelt, sorted)) {
            for (Charset charset : List.of(UTF_8, UTF_16LE, UTF_16BE))
                assertThat(ExportVerifier.verify(new ByteArrayInputStream(text.getBytes(charset))))
                        .isEqualTo(intact(lines));
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "\n",
                "\uFEFF\r\n",
                "id,seq\r\n",
                "[]",
                "{\"detail\": \"Only an admin may read the audit log.\"}"
            })
    void whatIsNoExportIsUnreadable(String file) throws IOException {
        assertThat(verify(file)).isInstanceOf(Verdict.Unreadable.class);
    }
}
