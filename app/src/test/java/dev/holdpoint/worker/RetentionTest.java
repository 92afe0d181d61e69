package dev.holdpoint.worker;

import dev.holdpoint.admission.Idempotency;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Engines;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import dev.holdpoint.support.SupportAgent;
import dev.holdpoint.support.TicketDesk;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.RunStatus;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.time.Duration;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class RetentionTest {
    private static int traces(Rig rig) throws SQLException {
        if (rig.redis() != null)
            return (int) rig.redis()
                    .cli("KEYS", "*")
                    .lines()
                    .filter(key -> !key.equals("holdpoint:format"))
                    .count();
        try (var db = DriverManager.getConnection(
                        "jdbc:sqlite:" + rig.dataFolder().resolve("holdpoint.db"));
                var statement = db.createStatement();
                var rows = statement.executeQuery(
                        "SELECT (SELECT count(*) FROM threads) + (SELECT count(*) FROM documents) + (SELECT count(*) FROM entries)")) {
            return rows.getInt(1);
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"SQLITE", "REDIS"})
    void idleThreadsGoWithoutATraceAndAnOpenQuestionStays(StoreKind store) throws Exception {
        try (var rig = new Rig(store)) {
            var engines = new Engines(rig);
            Engines.Replica replica = engines.replica(new SupportAgent(TicketDesk.NONE));
            Id waiting = replica.start("support_agent", "An outage");
            replica.await(waiting, RunStatus.INTERRUPTED);
            Wait.until(() -> !replica.engine().poll()
                    && engines.outbox(waiting.thread()).audit().isEmpty());
            int ofTheWaiting = traces(rig);

            Id ended = Engines.startRun(
                            replica.services(),
                            Caller.ANONYMOUS,
                            "support_agent",
                            Json.object().put("message", "A typo"),
                            new Idempotency("key", ""))
                    .run();
            replica.await(ended, RunStatus.COMPLETE);
            replica.services()
                    .threads()
                    .openSession(
                            Caller.ANONYMOUS,
                            replica.services().agents().requireDefinition("support_agent"),
                            Json.object());
            engines.clock().advance(Engines.RETENTION.minusSeconds(1));
            replica.await(ended, RunStatus.COMPLETE);

            engines.clock().advance(Duration.ofDays(365));
            Wait.until(() -> !replica.engine().poll() && traces(rig) == ofTheWaiting);
            replica.answer(waiting, "yes");
            replica.await(waiting, RunStatus.COMPLETE);

            replica.services().threads().delete(Caller.ANONYMOUS, waiting.thread(), "session");
            // The audit entry of the deletion is all that is left, until it has been passed on.
            Wait.until(() -> !replica.engine().poll() && traces(rig) == 0);
        }
    }
}
