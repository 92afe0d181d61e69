package dev.holdpoint.cli;

import static dev.holdpoint.api.Node.node;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.bsc.langgraph4j.StateGraph.END;
import static org.bsc.langgraph4j.StateGraph.START;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Key;
import dev.holdpoint.api.Node;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.State;
import dev.holdpoint.api.Update;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Engines;
import dev.holdpoint.rig.OneNode;
import dev.holdpoint.rig.RedisServer;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.store.Commit;
import dev.holdpoint.store.Format;
import dev.holdpoint.store.Store;
import dev.holdpoint.store.sqlite.SqliteStore;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.RunStatus;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.Stream;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.StateGraph;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class CheckPausedTest {
    private static final Question<Asked, Boolean> GO = Question.yesNo("go", _ -> "Go?");
    private static final Key<String> TEXT = Key.of("value", String.class);
    private static final Node ASKS = (_, run) -> Update.of(Key.of("went", Boolean.class), run.ask(GO, new Asked()));
    private static final Agent FIRST = new OneNode("1", "ask", List.of(TEXT), Update.of(TEXT, "words"), ASKS);

    record Asked() {}

    /** Its second node delegates, or asks if it has no delegate. */
    record Link(String name, String version, String second, List<String> delegates) implements Agent {
        @Override
        public String description() {
            return "";
        }

        @Override
        public StateGraph<State> graph() throws GraphStateException {
            Node delegating = (_, run) -> {
                run.delegate("down", delegates.getFirst(), "go", Json.object());
                return Update.none();
            };
            return State.graph()
                    .addNode("first", node((_, _) -> Update.none()))
                    .addNode(second, node(delegates.isEmpty() ? ASKS : delegating))
                    .addEdge(START, "first")
                    .addEdge("first", second)
                    .addEdge(second, END);
        }
    }

    record NeverStarted(Agent agent) implements Agent {
        @Override
        public String name() {
            return agent.name();
        }

        @Override
        public String description() {
            return "";
        }

        @Override
        public StateGraph<State> graph() throws GraphStateException {
            return agent.graph();
        }

        @Override
        public void start() {
            throw new AssertionError("A check must not start an agent.");
        }
    }

    private static Command check(Rig rig, Agent... agents) {
        return Command.run(rig.settings(), "check --paused", List.of(agents));
    }

    private static String pause(Api api, String agent) {
        String run = api.start(agent, Map.of("message", "go"));
        assertThat(api.settled(run).get("status").asText()).isEqualTo("interrupted");
        return run;
    }

    @ParameterizedTest
    @EnumSource
    void whileAServerRunsItListsWhatTheNewAgentsCouldNotResume(StoreKind store) throws Exception {
        try (var rig = new Rig(store).withTeam()) {
            Api api = rig.serve(FIRST).api().as("alice");
            String run = pause(api, "custom");
            api.answer(pause(api, "custom"), true);

            assertThat(check(rig, new NeverStarted(FIRST)).expect(0)).contains("1 checked, 0 cannot be resumed");
            assertThat(check(rig).expect(1))
                    .contains(run + "  custom  version 1 -> none  the agent is not installed", "1 cannot");
            assertThat(check(rig, new OneNode("2", "renamed", List.of(), Update.none(), ASKS))
                            .expect(1))
                    .contains(run + "  custom  version 1 -> 2  it has no node ask");
            assertThat(check(rig, new OneNode("3", "ask", List.of(Key.of("value", Integer.class)), Update.none(), ASKS))
                            .expect(1))
                    .contains(run + "  custom  version 1 -> 3  it cannot read the stored value");

            assertThat(api.answer(run, true).get("status").asText()).isEqualTo("complete");
            assertThat(check(rig).expect(0)).contains("0 checked");
        }
    }

    @Test
    void itCreatesNoStore() throws Exception {
        try (var rig = new Rig(StoreKind.SQLITE)) {
            Path absent = rig.folder().resolve("absent");
            assertThat(check(rig).expect(0)).contains("There is no store in " + rig.dataFolder());
            assertThat(rig.dataFolder()).isEmptyDirectory();
            check(rig.set("HOLDPOINT_DATA_DIR", absent.toString())).expect(0);
            assertThat(absent).doesNotExist();

            RedisServer redis = rig.own(new RedisServer(rig.folder()));
            assertThat(check(rig.set("REDIS_URL", redis.url())).expect(0)).contains("0 checked");
            assertThat(redis.cli("DBSIZE")).isEqualTo("0");
        }
    }

    @Test
    void aStoreThatCannotBeReadFailsTheCheck() throws Exception {
        try (var rig = new Rig(StoreKind.SQLITE)) {
            Files.writeString(rig.dataFolder().resolve("holdpoint.db"), "not a database".repeat(100));
            assertThat(check(rig).expect(1)).contains("Cannot read the store", "HOLDPOINT_DATA_DIR");
        }
    }

    @Test
    void itPagesThroughRunsThatBeganAtTheSameTime() throws Exception {
        try (var rig = new Rig(StoreKind.REDIS)) {
            Engines.Replica replica = new Engines(rig).replica(FIRST);
            List<String> runs = Stream.generate(() -> replica.start("custom", "go"))
                    .limit(210)
                    .peek(run -> replica.await(run, RunStatus.INTERRUPTED))
                    .map(Id::toString)
                    .toList();

            assertThat(check(rig).expect(1)).contains(runs).contains("210 checked, 210 cannot");
        }
    }

    @Test
    void anUnreadableThreadIsListedAndTheRestAreStillChecked() throws Exception {
        try (var rig = new Rig(StoreKind.SQLITE)) {
            Rig.Local local = rig.serve(FIRST);
            List<String> runs =
                    Stream.generate(() -> pause(local.api(), "custom")).limit(4).toList();
            local.server().close();
            try (Store store = SqliteStore.open(rig.dataFolder())) {
                overwrite(store, runs.get(0), "head", "{\"format\":" + (Format.CURRENT + 1) + "}");
                overwrite(store, runs.get(1), "head", "{");
                overwrite(store, runs.get(2), "m0", "{");
            }
            Path file = rig.dataFolder().resolve("holdpoint.db");
            byte[] before = Files.readAllBytes(file);

            assertThat(check(rig, FIRST).expect(1))
                    .contains(
                            runs.get(0) + "  custom  version unknown -> 1  its thread is in a newer format",
                            runs.get(1) + "  custom  version unknown -> 1  its thread is damaged: the document head",
                            runs.get(2) + "  custom  version unknown -> 1  its thread is damaged: the document m0",
                            "4 checked, 3 cannot");
            assertThat(file).hasBinaryContent(before);
        }
    }

    private static void overwrite(Store store, String run, String document, String text) {
        String thread = Id.parse(run).orElseThrow().thread().key();
        store.commit(new Commit(
                thread,
                store.read(thread, List.of()).version(),
                7,
                new Commit.Changes<>(Map.of(document, text.getBytes(UTF_8)), Set.of()),
                new Commit.Changes<>(Set.of(), Set.of()),
                OptionalLong.empty(),
                false));
    }

    @Test
    void aDelegateThatNoLongerFitsIsListedAndItsAnswerIsRefused() throws Exception {
        var top = new Link("top", "1", "send", List.of("middle"));
        var middle = new Link("middle", "1", "relay", List.of("bottom"));
        var bottom = new Link("bottom", "1", "ask", List.of());
        var changed = new Link("bottom", "2", "renamed", List.of());
        try (var rig = new Rig(StoreKind.REDIS)) {
            Api old = rig.serve(top, middle, bottom).api();
            String run = pause(old, "top");

            check(rig, top, middle, bottom).expect(0);
            assertThat(check(rig, top, middle, changed).expect(1))
                    .contains(run, "in its delegate middle", "in its delegate bottom, version 2, it has no node ask");
            assertThat(check(rig, new Link("top", "2", "send", List.of())).expect(1))
                    .contains(run, "its delegate");

            assertThat(rig.serve(top, middle, changed)
                            .api()
                            .resume(run, true)
                            .expect(409)
                            .toString())
                    .contains("bottom", "it has no node ask", "The run is unchanged");
            assertThat(old.answer(run, true).get("status").asText()).isEqualTo("complete");
        }
    }

    @Test
    void theReleasedFormatsPausedAgentsFit() throws Exception {
        try (var rig = new Rig(StoreKind.SQLITE)) {
            Files.copy(
                    Path.of("src/test/stored/format-1/paused-agents/holdpoint.db"),
                    rig.dataFolder().resolve("holdpoint.db"));
            assertThat(check(rig).expect(1)).contains("4 checked, 4 cannot");

            rig.set("HOLDPOINT_AGENTS_DIR", "src/test/stored/agents")
                    .set("SHOP_URL", rig.model().url())
                    .set("TRACKER_URL", rig.model().url());
            assertThat(check(rig).expect(0)).contains("4 checked, 0 cannot");
        }
    }
}
