package dev.holdpoint.runtime;

import static dev.holdpoint.api.Node.node;
import static org.assertj.core.api.Assertions.assertThat;
import static org.bsc.langgraph4j.StateGraph.END;
import static org.bsc.langgraph4j.StateGraph.START;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Agent;
import dev.holdpoint.api.State;
import dev.holdpoint.api.Update;
import dev.holdpoint.json.Json;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.StateGraph;
import org.junit.jupiter.api.Test;

class ResumeCheckTest {
    private static final String POSITION = "down#agent#/position";

    private final List<CompiledAgent> installed = Stream.of(new Single("top", "send"), new Single("helper", "ask"))
            .map(CompiledAgent::new)
            .toList();

    record Single(String name, String nodeName) implements Agent {
        @Override
        public String description() {
            return "";
        }

        @Override
        public StateGraph<State> graph() throws GraphStateException {
            return State.graph()
                    .addNode(nodeName, node((_, _) -> Update.none()))
                    .addEdge(START, nodeName)
                    .addEdge(nodeName, END);
        }
    }

    private static Step at(String agent, String node) {
        ObjectNode position = Json.object().put("agent", agent);
        return new Step.Done(
                position.set("checkpoint", Json.tree(new Checkpoint(Json.object(), node, 2, 1, Map.of()))));
    }

    private Optional<String> incompatibility(Map<String, Step> steps) {
        var check = new ResumeCheck(
                installed,
                name -> installed.stream()
                        .filter(agent -> agent.name().equals(name))
                        .findFirst());
        return check.incompatibility(installed.getFirst(), new Checkpoint(Json.object(), "send", 0, 1, steps));
    }

    @Test
    void aNamedDelegateMustBeInstalledAndFit() {
        assertThat(incompatibility(Map.of(POSITION, at("helper", "ask")))).isEmpty();
        assertThat(incompatibility(Map.of(POSITION, at("gone", "ask")))).hasValue("its delegate gone is not installed");
        assertThat(incompatibility(Map.of(POSITION, at("helper", "send"))))
                .hasValue("in its delegate helper, version 1, it has no node send");
    }

    @Test
    void anUnnamedDelegateMustFitSomeAgent() {
        assertThat(incompatibility(Map.of(POSITION, at(null, "ask")))).isEmpty();
        assertThat(incompatibility(Map.of(POSITION, at(null, "lost"))).orElseThrow())
                .contains("from the node lost");
    }

    @Test
    void onlyDelegatesThatAReplayEntersCount() {
        Step gone = at("gone", "ask");
        assertThat(incompatibility(Map.of(POSITION, gone, "down", new Step.Rejected("It failed.", "agent_error"))))
                .isEmpty();
        assertThat(incompatibility(Map.of(POSITION, at("helper", "ask"), "down#agent#/1#/" + POSITION, gone)))
                .as("one of a node that has finished")
                .isEmpty();
        assertThat(incompatibility(Map.of(POSITION, at("helper", "ask"), "down#agent#/2#/" + POSITION, gone)))
                .hasValue("in its delegate helper, version 1, its delegate gone is not installed");
        assertThat(incompatibility(Map.of("down#agent#/0#/" + POSITION, gone)))
                .as("below a delegate that is still in its first node")
                .isPresent();
    }
}
