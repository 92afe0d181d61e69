package dev.holdpoint.replay;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import dev.holdpoint.repository.StoredText;
import dev.holdpoint.store.Commit;
import dev.holdpoint.store.ForwardingStore;
import dev.holdpoint.store.Store;
import java.util.HashMap;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * Whatever pauses, crashes and retries a run meets, it does what its program would do if run straight through.
 *
 * <p>{@code -Dreplay.seed=N} starts from another seed, and {@code -Dreplay.programs=N} plays more or fewer. Parallel
 * branches run on real threads, so their commits may come in another order when a seed is played again.
 */
class ReplayPropertyTest {
    private static final long FIRST_SEED = Long.getLong("replay.seed", 0);
    private static final int PROGRAMS = Integer.getInteger("replay.programs", 24);

    /** A play with no fault, one for each step failing, one for each crash point, and some with several faults. */
    static Stream<Play> plays(long seed, UnaryOperator<Store> wrapper) {
        List<Op.Program> programs = Generator.programs(seed);
        var random = new SplittableRandom(seed);
        boolean ticks = random.nextBoolean();
        Play plain = new Play(seed, programs, new Play.Faults(Set.of(), "", ticks), wrapper).play();
        List<String> sites = plain.world().attemptedSites();
        int points = plain.crashPoints();
        Stream<Play.Faults> failures = sites.stream().map(site -> new Play.Faults(Set.of(), site, ticks));
        Stream<Play.Faults> crashes = IntStream.range(0, points).mapToObj(at -> new Play.Faults(Set.of(at), "", ticks));
        Stream<Play.Faults> mixed = sites.stream()
                .map(site ->
                        new Play.Faults(random.ints(3, 0, points).boxed().collect(Collectors.toSet()), site, !ticks));
        return Stream.concat(
                Stream.of(plain),
                Stream.of(failures, crashes, mixed)
                        .flatMap(faults -> faults)
                        .map(faults -> new Play(seed, programs, faults, wrapper).play()));
    }

    static String describe(long seed, Play play) {
        return "-Dreplay.seed=" + seed + "\n" + Generator.programs(seed).getLast() + "\n" + play.faults() + "\n"
                + String.join("\n", play.world().history());
    }

    @Test
    void everyPlayOfAProgramMatchesItsStraightRun() {
        var tally = new TreeMap<String, Integer>();
        LongStream.range(FIRST_SEED, FIRST_SEED + PROGRAMS)
                .forEach(seed -> plays(seed, store -> store).forEach(play -> {
                    assertThat(play.world().breaches())
                            .as(() -> describe(seed, play))
                            .isEmpty();
                    tally.merge("plays", 1, Integer::sum);
                    play.world().covered().forEach(what -> tally.merge(what, 1, Integer::sum));
                }));
        System.out.println(PROGRAMS + " programs: " + tally);
        for (Class<?> statement : Op.class.getPermittedSubclasses())
            assertThat(tally).containsKey(statement.getSimpleName());
        for (Op.Kind kind : Op.Kind.values()) assertThat(tally).containsKeys(kind.name(), kind + " that fails");
        for (Op.Catch catches : Op.Catch.values())
            assertThat(tally).containsKey("a failure where the node catches " + catches);
        assertThat(tally)
                .containsKeys(
                        "a caught pause",
                        "a branch that fails",
                        "several open questions",
                        "questions in a loop with parts",
                        "questions in a loop without parts",
                        "a price that changes after answer 1",
                        "a price that changes after answer 2",
                        "a price that changes after its effect",
                        "a run that fails over a changed payload",
                        "a crash before a commit",
                        "a crash after a commit",
                        "a takeover",
                        "an unconfirmed effect that is repeated",
                        "an unconfirmed effect that is declined",
                        "a retry that forgets a failure",
                        "a retry that keeps a failure",
                        "complete");
    }

    @Test
    void withoutRecordedFailuresAFailedStepIsCaughtRunningAgain() {
        assertThat(isCaught("#failed", "a failed step ran again")).isTrue();
    }

    @Test
    void withoutRecordedPayloadsAnEffectIsCaughtRunningUnapproved() {
        assertThat(isCaught("#asked", "an effect was not approved")).isTrue();
    }

    private static boolean isCaught(String droppedSuffix, String breach) {
        return LongStream.range(0, 60)
                .boxed()
                .flatMap(seed -> plays(seed, store -> new ForgetfulStore(store, droppedSuffix)))
                .flatMap(play -> play.world().breaches().stream())
                .anyMatch(found -> found.startsWith(breach));
    }

    /** Drops from each checkpoint the steps whose names have this suffix. */
    private static final class ForgetfulStore extends ForwardingStore {
        private final String suffix;

        ForgetfulStore(Store store, String suffix) {
            super(store);
            this.suffix = suffix;
        }

        @Override
        public boolean commit(Commit commit) {
            var documents = new HashMap<>(commit.documents().put());
            documents.replaceAll((name, bytes) -> name.matches("r\\d+") ? withoutSteps(bytes) : bytes);
            return super.commit(new Commit(
                    commit.thread(),
                    commit.expected(),
                    commit.version(),
                    new Commit.Changes<>(documents, commit.documents().removed()),
                    commit.entries(),
                    commit.due(),
                    commit.replicated()));
        }

        private byte[] withoutSteps(byte[] bytes) {
            JsonNode run = StoredText.document(bytes);
            var steps = (ObjectNode) run.at("/position/checkpoint/steps");
            steps.properties().removeIf(step -> step.getKey().endsWith(suffix));
            return Json.text(run).getBytes(UTF_8);
        }
    }
}
