package dev.holdpoint.repository;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Credentials;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.Update;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Engines;
import dev.holdpoint.rig.OneNode;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import dev.holdpoint.service.EventCursor;
import dev.holdpoint.service.QuestionMatch;
import dev.holdpoint.service.QuestionService;
import dev.holdpoint.service.RunReader;
import dev.holdpoint.store.ForwardingStore;
import dev.holdpoint.store.IndexRange;
import dev.holdpoint.store.MemoryStore;
import dev.holdpoint.store.Snapshot;
import dev.holdpoint.store.Store;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Labels;
import dev.holdpoint.thread.Membership;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.OwnerSelector;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.Search;
import dev.holdpoint.thread.Trace;
import dev.holdpoint.transition.CallerTransitions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** What a list reads from the store, counted and not timed, with few runs and with ten times as many. */
class ListingCostTest {
    private static final int LIMIT = 2;
    private static final Caller ADMIN = caller(new Owner("key:root", ""), Caller.Role.ADMIN);

    private enum Filter {
        STATUS,
        AGENT,
        COMMON_VALUE,
        RARE_VALUE,
        SCHEDULE,
        OWNER,
        TIME
    }

    private enum Listed {
        RUNS,
        OLDEST_QUESTIONS,
        NEWEST_QUESTIONS
    }

    private record Cost(int lists, int entries, int reads) {}

    record Order(String name) {}

    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE);

    private static Caller caller(Owner owner, Caller.Role role) {
        return new Caller(owner, "someone", role, Membership.NONE, Trace.NONE, Credentials.NONE, null);
    }

    @Test
    void noCombinationOfFiltersReadsMoreForAPageWhenThereAreMoreRuns() throws InterruptedException {
        var engines = new Engines(rig);
        var few = new History(engines, 288);
        var many = new History(engines, 2_880);

        for (Listed listed : Listed.values()) {
            for (int chosen = 0; chosen < 1 << Filter.values().length; chosen++) {
                Set<Filter> filters = subset(chosen);
                Cost withFew = few.costOfTwoPages(listed, filters);
                Cost withMany = many.costOfTwoPages(listed, filters);
                String what = listed + " by " + filters + ": " + withFew + ", then " + withMany;
                assertThat(withMany.lists()).as(what).isLessThanOrEqualTo(withFew.lists());
                assertThat(withMany.entries()).as(what).isLessThanOrEqualTo(withFew.entries());
                assertThat(withMany.reads()).as(what).isLessThanOrEqualTo(withFew.reads());
            }
        }
    }

    private static Set<Filter> subset(int bits) {
        return IntStream.range(0, Filter.values().length)
                .filter(bit -> (bits >> bit & 1) == 1)
                .mapToObj(bit -> Filter.values()[bit])
                .collect(Collectors.toSet());
    }

    /** Paused runs, one a millisecond, each of another end user. Twelve have the rare value, however many there are. */
    private static final class History {
        private final List<Id> runs = new ArrayList<>();
        private final Thread reader = Thread.currentThread();
        private final EngineApi services;
        private final int count;
        private final long began;
        private Cost cost = new Cost(0, 0, 0);

        History(Engines engines, int count) throws InterruptedException {
            this.count = count;
            began = engines.clock().millis();
            engines.cacheMode = ThreadRepository.CacheMode.OFF;
            engines.wrapper = _ -> counted(new MemoryStore(engines.clock()));
            services = engines.replica(new OneNode((_, run) -> {
                        run.ask(Question.yesNo("go", Order::name), new Order("A-1"));
                        return Update.none();
                    }))
                    .services();
            for (int i = 0; i < count; i++) {
                runs.add(pause(i));
                engines.clock().advance(Duration.ofMillis(1));
            }
        }

        private Store counted(Store store) {
            return new ForwardingStore(store) {
                @Override
                public List<String> list(IndexRange range) {
                    List<String> entries = super.list(range);
                    charge(1, entries.size(), 0);
                    return entries;
                }

                @Override
                public Snapshot read(String thread, Collection<String> names) {
                    charge(0, 0, 1);
                    return super.read(thread, names);
                }
            };
        }

        private void charge(int lists, int entries, int reads) {
            if (Thread.currentThread() == reader)
                cost = new Cost(cost.lists() + lists, cost.entries() + entries, cost.reads() + reads);
        }

        private boolean passes(int run, Filter filter) {
            return switch (filter) {
                case STATUS, AGENT -> true;
                case COMMON_VALUE -> run % 2 == 0;
                case RARE_VALUE -> run % (count / 12) == 0;
                case SCHEDULE -> run % 3 == 0;
                case OWNER -> run % 4 != 1;
                case TIME -> run >= count / 4 && run < count / 4 * 3;
            };
        }

        private Id pause(int i) throws InterruptedException {
            ObjectNode metadata = Json.object()
                    .put("common", passes(i, Filter.COMMON_VALUE))
                    .put("rare", passes(i, Filter.RARE_VALUE));
            CallerTransitions.NewRun newRun =
                    services.runs().newRun("custom", Json.object().put("message", "Go"), metadata);
            var owner = new Owner(passes(i, Filter.OWNER) ? "key:app" : "key:other", "user " + i);
            Id run = services.runs()
                    .start(
                            caller(owner, Caller.Role.USER),
                            passes(i, Filter.SCHEDULE) ? newRun.ofSchedule("daily") : newRun,
                            null)
                    .run();
            try (EventCursor events = services.runReader().follow(ADMIN, run, OptionalInt.empty())) {
                while (!events.hasEnded()) events.next(Wait.LIMIT);
            }
            return run;
        }

        /** Also checks that the pages hold the right runs. */
        Cost costOfTwoPages(Listed listed, Set<Filter> filters) {
            cost = new Cost(0, 0, 0);
            List<Id> first = page(listed, filters, null);
            List<Id> second = page(listed, filters, first.getLast());
            List<Id> matching = IntStream.range(0, count)
                    .filter(run -> filters.stream().allMatch(filter -> passes(run, filter)))
                    .mapToObj(runs::get)
                    .toList();
            assertThat(Stream.concat(first.stream(), second.stream()).map(Id::thread))
                    .as(listed + " by " + filters)
                    .isEqualTo((listed == Listed.OLDEST_QUESTIONS ? matching : matching.reversed())
                            .stream().limit(2 * LIMIT).map(Id::thread).toList());
            return cost;
        }

        private List<Id> page(Listed listed, Set<Filter> filters, Id after) {
            var labels = new ArrayList<String>();
            if (filters.contains(Filter.COMMON_VALUE)) labels.add(Labels.ofMetadata("common", "true"));
            if (filters.contains(Filter.RARE_VALUE)) labels.add(Labels.ofMetadata("rare", "true"));
            if (filters.contains(Filter.SCHEDULE)) labels.add(Labels.ofSchedule("daily"));
            boolean timed = filters.contains(Filter.TIME);
            var search = new Search(
                    labels,
                    Optional.of(OwnerSelector.parse("key:app")).filter(_ -> filters.contains(Filter.OWNER)),
                    timed ? began + count / 4 : Search.ALL.since(),
                    timed ? began + count / 4 * 3L : Search.ALL.until());
            Optional<String> agent = Optional.of("custom").filter(_ -> filters.contains(Filter.AGENT));
            boolean paused = filters.contains(Filter.STATUS);
            if (listed == Listed.RUNS) {
                var filter =
                        new RunReader.Filter(Optional.of(RunStatus.INTERRUPTED).filter(_ -> paused), agent, search);
                return services.runReader().list(ADMIN, filter, after, LIMIT).items().stream()
                        .map(RunReader.Summary::id)
                        .toList();
            }
            var filter = new QuestionService.Filter(
                    Optional.of(QuestionRecord.Status.OPEN).filter(_ -> paused),
                    agent,
                    Optional.empty(),
                    listed == Listed.NEWEST_QUESTIONS,
                    search,
                    QuestionMatch.ALL);
            return services.questions().list(ADMIN, filter, after, LIMIT).items().stream()
                    .map(QuestionService.Found::id)
                    .toList();
        }
    }
}
