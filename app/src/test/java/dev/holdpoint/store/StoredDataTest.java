package dev.holdpoint.store;

import static dev.holdpoint.rig.Api.textOf;
import static dev.holdpoint.store.StoredSample.assertReadsAsItDid;
import static dev.holdpoint.store.StoredSample.assertStillHolds;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.backup.Backup;
import dev.holdpoint.backup.Restore;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Ledger;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** What each released format stored must open whole, and its runs go on. */
class StoredDataTest {
    static final String REQUEST = "{'model': 'support_agent', 'conversation': 'sample', 'input': 'An outage'}";

    static Stream<Arguments> samples() {
        return IntStream.rangeClosed(Format.FIRST, Format.CURRENT)
                .boxed()
                .flatMap(format ->
                        Stream.of(Arguments.of(format, StoreKind.SQLITE), Arguments.of(format, StoreKind.REDIS)));
    }

    @ParameterizedTest
    @MethodSource("samples")
    void aSampleReadsAsItDidAndItsRunsGoOn(int format, StoreKind store) throws Exception {
        assertGoesOn(format, store, false);
    }

    @ParameterizedTest
    @EnumSource(names = {"SQLITE", "REDIS"})
    void soDoesTheFirstFormatAfterABackupAndARestoreIntoTheOtherKindOfStore(StoreKind store) throws Exception {
        assertGoesOn(Format.FIRST, store, true);
    }

    private static void assertGoesOn(int format, StoreKind store, boolean moved) throws Exception {
        var sample = new StoredSample(format, StoredSample.RUNS, store);
        JsonNode manifest = sample.manifest();
        try (var rig = new Rig(StoreKind.SQLITE)) {
            sample.install(rig);
            if (moved) moveToTheOtherKind(rig, store);
            Api api = rig.serve(Ledger.agent()).api();

            assertReadsAsItDid(api, manifest);
            assertFoundByOwnerAndTime(api, manifest.get("clarification").asText());
            if (format > Format.FIRST)
                assertThat(api.answer(manifest.get("graph").asText(), true)
                                .at("/state_values/posted")
                                .asText())
                        .isEqualTo("-19.90 33000");
            assertStillHolds(
                    api.with("Idempotency-Key", "sample").respond(REQUEST),
                    manifest.get("response"),
                    "the repeated request");

            assertThat(textOf(api.turn(manifest.get("session").asText(), "accept")))
                    .contains("accepted");
            assertThat(api.answer(manifest.get("clarification").asText(), "a detail")
                            .get("status")
                            .asText())
                    .isEqualTo("complete");
            assertThat(textOf(
                            api.post("/responses", Map.of("input", List.of(manifest.at("/response/output/0"), "yes")))))
                    .contains("TKT-");
            api.post("/runs/" + manifest.get("failed").asText() + "/retry", null);
            for (String run : List.of("failed", "running")) {
                assertThat(api.settled(manifest.get(run).asText())
                                .at("/interrupt_payload/review")
                                .asText())
                        .isEqualTo(Act.USUAL_TEXT);
            }
        }
    }

    @ParameterizedTest
    @MethodSource("samples")
    void pausedToolsAndDelegatesMakeEachCallOnceUnderTheSameKey(int format, StoreKind store) throws Exception {
        var sample = new StoredSample(format, StoredSample.PAUSED_AGENTS, store);
        JsonNode manifest = sample.manifest();
        try (var rig = new Rig(StoreKind.SQLITE)) {
            var agents = new PausedAgents(rig);
            sample.install(rig);
            Api api = rig.serve().api();

            assertReadsAsItDid(api, manifest);
            assertThat(agents.approve(api, manifest)).isEqualTo(manifest.get("calls"));
        }
    }

    private static void moveToTheOtherKind(Rig rig, StoreKind from) {
        Path file = rig.folder().resolve("backup");
        try (Store source = rig.openStore()) {
            Backup.write(source, file, false);
        }
        rig.moveTo(from == StoreKind.SQLITE ? StoreKind.REDIS : StoreKind.SQLITE);
        try (Store target = rig.openStore()) {
            Restore.of(file).into(target);
        }
    }

    private static void assertFoundByOwnerAndTime(Api api, String run) {
        JsonNode state = api.state(run);
        Map.of("/runs", state, "/questions", state.at("/questions/0")).forEach((list, record) -> {
            String id = record.get("id").asText();
            String at = record.get("created_at").asText();
            Map.of(
                            "owner=anonymous&since=" + at,
                            true,
                            "until=" + Instant.parse(at).plusMillis(1),
                            true,
                            "until=" + at,
                            false,
                            "owner=key:other",
                            false,
                            "metadata.any=thing",
                            false)
                    .forEach((query, found) -> assertThat(
                                    Api.each(api.get(list + "?" + query).get("data"), "id")
                                            .contains(id))
                            .as(list + "?" + query)
                            .isEqualTo(found));
        });
    }
}
