package dev.holdpoint.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Gatherers;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/** {@code -Dsimulation.seed=N} starts from another seed, and {@code -Dsimulation.histories=N} plays more or fewer. */
class SimulationTest {
    private static final long FIRST_SEED = Long.getLong("simulation.seed", 0);
    private static final int HISTORIES = Integer.getInteger("simulation.histories", 2_000);

    /** On virtual threads, between which a history's many hand-overs are cheap. */
    private static Map<Long, World.Result> play(
            long firstSeed, int count, boolean fenced, Function<Workload.Stage, Workload> workload) {
        return LongStream.range(firstSeed, firstSeed + count)
                .boxed()
                .gather(Gatherers.mapConcurrent(8, seed -> Map.entry(seed, new World(seed, fenced, workload).play())))
                .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue, (first, _) -> first, TreeMap::new));
    }

    /** Returns how often each kind of event occurred. */
    private static Map<String, Integer> playWithoutBreach(int histories, Function<Workload.Stage, Workload> workload) {
        var tally = new TreeMap<String, Integer>();
        play(FIRST_SEED, histories, true, workload).forEach((seed, result) -> {
            assertThat(result.breaches()).as("-Dsimulation.seed=%d", seed).isEmpty();
            result.tally().forEach((what, count) -> tally.merge(what, count, Integer::sum));
        });
        System.out.println(histories + " histories: " + tally);
        return tally;
    }

    @Test
    void votesAndEditsThatRaceApproveOnlyWhatEnoughPeopleWereShown() {
        assertThat(playWithoutBreach(HISTORIES / 4, Refunds::new))
                .containsKeys(
                        "paid 15",
                        "paid 300",
                        "paid 2000",
                        "paid 5000",
                        "paid 7000",
                        "already_voted",
                        "question_settled",
                        "needs_approver",
                        "escalated",
                        "unconfirmed effect",
                        "crash",
                        "lost reply",
                        "late commit");
    }

    @Test
    void eachTimerEndsOnTimeAndEachSignalIsTakenOnce() {
        assertThat(playWithoutBreach(HISTORIES / 8, Parcels::new))
                .containsKeys(
                        "signal taken", "timeout", "repeated signal", "complete", "crash", "lost reply", "late commit");
    }

    @Test
    void theGuaranteesHoldInEveryHistory() {
        assertThat(playWithoutBreach(HISTORIES, Payouts::new))
                .containsKeys(
                        "cache ON",
                        "cache OFF",
                        "crash",
                        "stall",
                        "hand-back",
                        "lost reply",
                        "late commit",
                        "duplicate answer",
                        "unconfirmed effect",
                        "complete",
                        "cancelled");
    }

    @Test
    void withoutFencingAWorkerThatLostItsLeaseIsCaughtWriting() {
        assertThat(play(0, 50, false, Payouts::new).values().stream().flatMap(result -> result.breaches().stream()))
                .contains("5: a worker wrote without the lease");
    }

    @Test
    void aSeedAlwaysGivesTheSameHistory() {
        assertThat(play(0, 50, true, Payouts::new)).isEqualTo(play(0, 50, true, Payouts::new));
    }
}
