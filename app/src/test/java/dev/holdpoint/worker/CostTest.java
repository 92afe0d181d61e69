package dev.holdpoint.worker;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.ModelCall;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import java.util.Collections;
import java.util.List;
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
        int commits = commits();
        // The first token may ride with the pause. A slow machine adds one each time that facts wait for a tick.
        assertThat(commits).isBetween(4, 8);

        api.stream("/runs/" + run + "/stream").all();
        List.of("/state", "/history", "/feedback").forEach(view -> api.get("/runs/" + run + view));
        assertThat(commits()).isEqualTo(commits);
    }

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
