package dev.holdpoint.stock;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.Agent;
import dev.holdpoint.api.GraphAgent;
import dev.holdpoint.json.Json;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.bsc.langgraph4j.CompiledGraph;
import org.bsc.langgraph4j.GraphInput;
import org.bsc.langgraph4j.GraphResult;
import org.bsc.langgraph4j.RunnableConfig;
import org.bsc.langgraph4j.state.AgentState;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Plays seeded graphs on plain langgraph4j and on the server, which is restarted between steps, and compares each step. */
class DifferentialTest {
    private static final int GRAPHS = Integer.getInteger("stock.graphs", 40);

    /** {@code answer} is what the step was answered with, if it paused. */
    record Outcome(String status, JsonNode state, List<String> calls, Object answer) {}

    private static List<String> taken(List<String> calls) {
        List<String> made = List.copyOf(calls);
        calls.clear();
        return made;
    }

    private static List<Outcome> onPlainLanggraph4j(RandomGraph subject) throws Exception {
        CompiledGraph<AgentState> graph = subject.graph.compile(subject.config);
        RunnableConfig thread = RunnableConfig.builder().threadId("plain").build();
        var outcomes = new ArrayList<Outcome>();
        for (GraphInput input = GraphInput.args(Map.of("sum", 3, "note", "given")); ; input = GraphInput.resume()) {
            var stream = graph.stream(input, thread);
            try {
                stream.forEach(_ -> {});
            } catch (RuntimeException e) {
                assertThat(e).hasStackTraceContaining("Maximum number of iterations");
                outcomes.add(new Outcome("error", null, taken(subject.calls), null));
                return outcomes;
            }
            JsonNode state = Json.tree(graph.getState(thread).state().data());
            GraphResult result = GraphResult.from(stream);
            if (!result.isInterruptionMetadata()) {
                outcomes.add(new Outcome("complete", state, taken(subject.calls), null));
                return outcomes;
            }
            boolean needsKey = result.asInterruptionMetadata().metadata("needs").isPresent();
            Map<String, Object> update =
                    needsKey ? Map.of("key", "k") : outcomes.size() % 2 == 0 ? null : Map.of("sum", 5, "log", "answer");
            outcomes.add(new Outcome("interrupted", state, taken(subject.calls), update == null ? true : update));
            if (update != null) graph.updateState(thread, update);
        }
    }

    @ParameterizedTest
    @CsvSource({"SQLITE, 0", "REDIS, 1000000"})
    void everyStepHasTheSameStatusStateAndCalls(StoreKind store, int firstSeed) throws Exception {
        var graphs = new ArrayList<RandomGraph>();
        var expected = new ArrayList<List<Outcome>>();
        var agents = new Agent[GRAPHS];
        for (int i = 0; i < GRAPHS; i++) {
            graphs.add(new RandomGraph(firstSeed + i));
            expected.add(onPlainLanggraph4j(graphs.get(i)));
            agents[i] = GraphAgent.of("g" + i, graphs.get(i).graph, graphs.get(i).config);
        }
        assertThat(graphs.stream().flatMap(graph -> graph.features.stream()).distinct())
                .hasSize(8);
        assertThat(expected.stream().flatMap(List::stream).map(Outcome::status))
                .contains("complete", "interrupted", "error");

        var runs = new String[GRAPHS];
        try (var rig = new Rig(store).cache(ThreadRepository.CacheMode.OFF)) {
            for (int step = 0;
                    step < expected.stream().mapToInt(List::size).max().orElseThrow();
                    step++) {
                Rig.Local local = rig.serve(agents);
                for (int i = 0; i < GRAPHS; i++) {
                    if (step >= expected.get(i).size()) continue;
                    JsonNode run = step == 0
                            ? local.api()
                                    .post(
                                            "/runs?wait=60",
                                            Map.of("graph_id", "g" + i, "input", Map.of("sum", 3, "note", "given")))
                            : local.api()
                                    .post(
                                            "/runs/" + runs[i] + "/resume?wait=60",
                                            Map.of(
                                                    "resume_value",
                                                    expected.get(i)
                                                            .get(step - 1)
                                                            .answer()));
                    runs[i] = run.get("run_id").asText();
                    Outcome plain = expected.get(i).get(step);
                    assertThat(new Outcome(
                                    run.get("status").asText(),
                                    plain.state() == null ? null : run.get("state_values"),
                                    taken(graphs.get(i).calls),
                                    plain.answer()))
                            .as("seed %d, step %d: %s", firstSeed + i, step, run.get("error"))
                            .isEqualTo(plain);
                }
                local.server().close();
            }
        }
    }
}
