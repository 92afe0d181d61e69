package dev.holdpoint.worker;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.api.Question;
import dev.holdpoint.api.Update;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Engines;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.ModelCall;
import dev.holdpoint.rig.OneNode;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import dev.holdpoint.store.Commit;
import dev.holdpoint.store.ForwardingStore;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.RunStatus;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** What the engine spends, counted and not timed. */
class CostTest {
    @AutoClose
    private final Rig rig = new Rig(StoreKind.REDIS);

    private final Api api = rig.set("HOLDPOINT_LEASE", "1h").serve().api();

    /** Every commit, and nothing else, publishes once. */
    private int commits() {
        Matcher calls = Pattern.compile("cmdstat_publish:calls=(\\d+)")
                .matcher(rig.redis().cli("INFO", "commandstats"));
        assertThat(calls.find()).isTrue();
        return Integer.parseInt(calls.group(1));
    }

    @Test
    void aReviewExchangeTakesAboutFiveCommitsAndReadsTakeNone() {
        String run = api.review(rig.model().script(Act.say("One piece.")).tag());
        api.answer(run, "accept");
        String thread = rig.redis()
                .cli("KEYS", "*" + Id.parse(run).orElseThrow().thread().key() + "*")
                .lines()
                .filter(key -> rig.redis().cli("HEXISTS", key, "head").strip().equals("1"))
                .findFirst()
                .orElseThrow();
        Wait.until(() -> rig.redis().cli("HEXISTS", thread, "outbox").strip().equals("0"));
        int commits = commits();
        // The first token may ride with the pause. A slow machine adds one each time that facts wait for a tick.
        // The audit log takes one to begin, and two each time that a poll empties the outbox, which is once or twice.
        assertThat(commits).isBetween(4 + 3, 8 + 5);

        api.stream("/runs/" + run + "/stream").all();
        List.of("/state", "/history", "/feedback").forEach(view -> api.get("/runs/" + run + view));
        assertThat(commits()).isEqualTo(commits);
    }

    @Test
    void auditEntriesCostATurnNoCommitAndLeaveTheOutboxTogether() throws Exception {
        try (var quiet = new Rig(StoreKind.SQLITE)) {
            var commits = new AtomicInteger();
            var batches = new CopyOnWriteArrayList<Integer>();
            var engines = new Engines(quiet);
            engines.audit = entries -> batches.add(entries.size());
            engines.wrapper = store -> new ForwardingStore(store) {
                @Override
                public boolean commit(Commit commit) {
                    commits.incrementAndGet();
                    return super.commit(commit);
                }
            };
            Engines.Replica replica = engines.replica(new OneNode((_, run) -> {
                run.ask(Question.yesNo("go", Order::name), new Order("A-1"));
                return Update.none();
            }));

            Id run = replica.start("custom", "Go");
            Wait.until(() -> !replica.detail(run).open().isEmpty());
            replica.answer(run, true);
            Wait.until(() -> replica.detail(run).summary().latestTurn().status() == RunStatus.COMPLETE);
            assertThat(commits).as("accept, pause, answer and end").hasValue(4);

            replica.engine().poll();
            Wait.until(() -> engines.outbox(run.thread()).audit().isEmpty());
            assertThat(batches).containsExactly(3);
            assertThat(commits).hasValue(5);
        }
    }

    record Order(String name) {}

    @Test
    void hundredsOfModelCallsAreOpenAtOnce() {
        int count = 300;
        FakeModel.Script script = rig.model()
                .script(Collections.nCopies(count, Act.hold("a", "b")).toArray(Act[]::new));
        List<String> runs = IntStream.range(0, count)
                .mapToObj(_ -> api.review(script.tag()))
                .toList();
        script.call(count - 1);
        script.calls().forEach(ModelCall::release);
        assertThat(runs)
                .allSatisfy(run -> assertThat(
                                api.settled(run).at("/interrupt_payload/review").asText())
                        .isEqualTo("ab"));
    }
}
