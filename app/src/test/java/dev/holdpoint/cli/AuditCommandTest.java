package dev.holdpoint.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.audit.AuditEntries;
import dev.holdpoint.audit.AuditFilter;
import dev.holdpoint.audit.AuditLog;
import dev.holdpoint.audit.Retention;
import dev.holdpoint.budget.RequestMemory;
import dev.holdpoint.rig.MovedClock;
import dev.holdpoint.store.MemoryStore;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AuditCommandTest {
    @TempDir
    Path folder;

    private Command verify(List<ObjectNode> lines) throws IOException {
        return Command.run(
                Map.of(),
                "audit verify " + Files.writeString(folder.resolve("audit.jsonl"), AuditEntries.jsonl(lines)));
    }

    @Test
    void theExitCodeAndTheWordsSayWhatWasFound() throws Exception {
        var clock = new MovedClock();
        var log = new AuditLog(
                new MemoryStore(clock), new Retention(Duration.ofDays(1), clock), RequestMemory.unlimited());
        log.append(IntStream.range(0, 3)
                .mapToObj(n -> AuditEntries.vote("v" + n, n % 2, clock.millis()))
                .toList());
        log.eraseWords(AuditEntries.run(1));
        List<ObjectNode> all = AuditEntries.export(log, AuditFilter.ALL);
        assertThat(verify(all).expect(0).lines())
                .containsExactly(
                        "Intact: 3 entries, seq 1 to 3, 1 erased.",
                        "Last hash: " + all.getLast().get("hash").asText());
        assertThat(verify(AuditEntries.export(log, AuditEntries.ofRun(AuditEntries.run(0))))
                        .expect(0))
                .contains("partial: 2 entries", AuditEntries.run(0));
        assertThat(verify(all.subList(0, 2)).expect(1)).contains("line 2", "end is missing");
        assertThat(verify(List.of()).expect(2)).contains("no entries");
    }

    @Test
    void whatCannotBeReadExitsWith2() {
        assertThat(Command.run(Map.of(), "audit verify " + folder.resolve("absent"))
                        .expect(2))
                .contains("no such file");
        assertThat(Command.run(Map.of(), "audit verify " + folder).expect(2)).contains("Cannot verify");
        assertThat(Command.run(Map.of(), "audit").expect(2)).contains("verify");
        assertThat(Command.run(Map.of(), "audit verify --help").expect(0)).contains("FILE");
    }
}
