package dev.holdpoint.repository;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.audit.LogCopy;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.store.Format;
import dev.holdpoint.store.Store;
import dev.holdpoint.store.StoredSample;
import dev.holdpoint.store.WholeThread;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What a format adds must be in one of its sample stores, or else be listed here. */
class SampleCoverageTest {
    /** Only {@link GoldenTest} pins these. A type stands for its parts too. */
    private static final List<String> IN_NO_SAMPLE = List.of(
            "AnswerForm$YesNoOrUpdate.ofTool",
            "AuditEntry$Detail.action",
            "AuditEntry$Detail.result",
            "AuditEntry$Detail.status",
            "CallRecord$Part.from",
            "CallRecord.images",
            "Caller$Role.ADMIN",
            "Caller$Role.APPROVER",
            "Extent$Window",
            "Extent.window",
            "Notice$Update.ESCALATED",
            "Notice$Update.REMINDED",
            "OpenWait.problem",
            "ScheduleState$Outcome",
            "ScheduleState$Problem",
            "ScheduleState.claimedUntil",
            "ScheduleState.problem",
            "SharedText$Quote.position",
            "Step$Failed.endedRun",
            "Step$Failed.fields",
            "StepPage.calls",
            "StoredMessage.reasoning");

    @ParameterizedTest
    @EnumSource(names = {"SQLITE", "REDIS"})
    void everyDocumentAndEveryPartThatTheFormatAddsIsInASample(StoreKind store) throws Exception {
        Map<String, Class<?>> types = GoldenTest.documentTypes();
        var missing = new TreeSet<String>(types.keySet());
        StoredParts.reachableFrom(types.values()).forEach((part, since) -> {
            if (since == Format.CURRENT) missing.add(part);
        });

        for (WholeThread thread : threadsInTheSamples(store)) {
            for (var document : thread.documents().entrySet()) {
                Optional<String> kind = kindOf(document.getKey(), types.keySet());
                if (kind.isEmpty()) continue;
                missing.remove(kind.get());
                missing.removeAll(StoredParts.setIn(Encoding.decode(document.getValue(), types.get(kind.get()))));
            }
        }

        assertThat(missing.stream()
                        .map(part -> part.replaceFirst("^dev\\.holdpoint\\.\\w+\\.", ""))
                        .map(part -> IN_NO_SAMPLE.stream()
                                .filter(listed -> part.startsWith(listed + "."))
                                .findFirst()
                                .orElse(part))
                        .distinct())
                .containsExactlyInAnyOrderElementsOf(IN_NO_SAMPLE);
    }

    private static List<WholeThread> threadsInTheSamples(StoreKind kind) throws Exception {
        var threads = new ArrayList<WholeThread>();
        for (StoredSample sample : StoredSample.current(kind)) {
            try (var rig = new Rig(StoreKind.SQLITE)) {
                sample.install(rig);
                try (Store store = rig.openStore()) {
                    store.keys()
                            .filter(key -> !LogCopy.isOfLog(key))
                            .forEach(key -> threads.add(store.readWhole(key).orElseThrow()));
                }
            }
        }
        return threads;
    }

    /** The name of the document's golden file. A blob and its count have none. */
    private static Optional<String> kindOf(String name, Set<String> kinds) {
        if (kinds.contains(name)) return Optional.of(name);
        return kinds.stream()
                .filter(kind -> name.matches(
                        kind.replace(".", "\\.").replaceAll("\\d", "\\\\d+").replace("KEY", ".+")))
                .findFirst();
    }
}
