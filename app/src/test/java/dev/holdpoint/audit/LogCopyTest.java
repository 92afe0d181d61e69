package dev.holdpoint.audit;

import static dev.holdpoint.audit.AuditEntries.export;
import static dev.holdpoint.audit.AuditEntries.intact;
import static dev.holdpoint.audit.AuditEntries.vote;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.backup.Backup;
import dev.holdpoint.backup.Restore;
import dev.holdpoint.budget.RequestMemory;
import dev.holdpoint.rig.MovedClock;
import dev.holdpoint.store.Commit;
import dev.holdpoint.store.ForwardingStore;
import dev.holdpoint.store.MemoryStore;
import dev.holdpoint.store.Store;
import dev.holdpoint.store.WholeThread;
import dev.holdpoint.thread.AuditEntry;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import org.assertj.core.api.ThrowingConsumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Backups of a log, with segments of three entries, that changes between any two reads. */
class LogCopyTest {
    private final MovedClock clock = new MovedClock();
    private final Store live = new MemoryStore(clock);
    private final List<AuditEntry> appended = new ArrayList<>();

    @TempDir
    Path folder;

    private AuditLog logIn(Store store, Duration retention) {
        return new AuditLog(
                store,
                new Retention(retention, clock),
                RequestMemory.unlimited(),
                3,
                new SecureRandom(),
                Duration.ZERO);
    }

    private void append(AuditLog log, int count) throws InterruptedException {
        for (int n = 0; n < count; n++) {
            clock.advance(Duration.ofSeconds(1));
            appended.add(vote("v" + appended.size(), 0, clock.millis()));
            log.append(List.of(appended.getLast()));
        }
    }

    /** Returns a log that expires nothing, so that a gap anywhere shows. */
    private AuditLog restoredAfter(ThrowingConsumer<String> beforeEachRead) {
        Path file = folder.resolve("backup");
        Backup.write(
                new ForwardingStore(live) {
                    @Override
                    public synchronized Optional<WholeThread> readWhole(String key) {
                        beforeEachRead.accept(key);
                        return super.readWhole(key);
                    }
                },
                file,
                false);
        var restored = new MemoryStore(clock);
        Restore.of(file).into(restored);
        return logIn(restored, Duration.ofDays(1));
    }

    @Test
    void theCopyHasWhatLeftAnOutboxJustBeforeItsThreadWasRead() throws Exception {
        AuditLog log = logIn(live, Duration.ofDays(1));
        append(log, 4);
        for (String key : List.of("a", "b", "c", "d", "e"))
            live.commit(new Commit(
                    key,
                    0,
                    1,
                    new Commit.Changes<>(Map.of(), Set.of()),
                    new Commit.Changes<>(Set.of(), Set.of()),
                    OptionalLong.empty(),
                    false));

        AuditLog restored = restoredAfter(_ -> append(log, 2));

        assertThat(intact(export(restored, AuditFilter.ALL)).entries()).isGreaterThanOrEqualTo(4 + 5 * 2);
        restored.append(appended);
        assertThat(intact(export(restored, AuditFilter.ALL)).entries()).isEqualTo(appended.size());
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 4, 7})
    void expiryDuringTheCopyLeavesNoGap(int secondsPerRead) throws Exception {
        AuditLog log = logIn(live, Duration.ofSeconds(20));
        append(log, 20);

        AuditLog restored = restoredAfter(_ -> {
            append(log, secondsPerRead);
            log.deleteExpired();
        });

        Verdict.Intact copy = intact(export(restored, AuditFilter.ALL));
        assertThat(copy.firstSeq())
                .isGreaterThan(1)
                .isLessThanOrEqualTo(intact(export(log, AuditFilter.ALL)).firstSeq());
        assertThat(copy.lastSeq()).isGreaterThanOrEqualTo(20);
    }
}
