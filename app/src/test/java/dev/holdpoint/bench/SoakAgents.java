package dev.holdpoint.bench;

import static dev.holdpoint.api.Node.node;
import static org.bsc.langgraph4j.StateGraph.END;
import static org.bsc.langgraph4j.StateGraph.START;
import static org.bsc.langgraph4j.action.AsyncNodeActionWithConfig.node_async;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.AgentProvider;
import dev.holdpoint.api.GraphAgent;
import dev.holdpoint.api.Key;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.RunContext;
import dev.holdpoint.api.State;
import dev.holdpoint.api.Update;
import dev.holdpoint.json.Json;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.BiPredicate;
import org.bsc.langgraph4j.CompileConfig;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.StateGraph;
import org.bsc.langgraph4j.state.AgentState;

/** The soaks' agents. Like {@code support_agent}, each waits for something and then sends its message to the desk as a ticket. */
public final class SoakAgents implements AgentProvider {
    /** Needs a yes from both {@link #VOTERS}. */
    public static final String VOTED = "voted";

    /** Sleeps for a second. */
    public static final String TIMED = "timed";

    /** A plain langgraph4j graph with an interruption. */
    public static final String STOCK = "stock";

    public static final String OWNER = "alice";
    public static final List<String> VOTERS = List.of("fay", "finn");
    private static final Key<String> TICKET = Key.of("ticket_id", String.class);
    private static final Question<Payout, Boolean> PAYOUT = Question.yesNo("payout", Payout::issue);

    private final HttpClient http =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

    record Payout(String issue) {}

    /** Installs the agents and their rule in the folder, and returns the settings that a server needs for them. */
    public static Map<String, String> installIn(Path folder, String desk) throws IOException {
        Path agents =
                AgentJar.write(Files.createDirectory(folder.resolve("agents")), AgentProvider.class, SoakAgents.class);
        Path rules = Files.writeString(folder.resolve("approvals.yaml"), """
                rules:
                  - name: two-from-finance
                    when: agent == "voted"
                    approvers: {groups: [finance], count: 2}
                """);
        return Map.of(
                "HOLDPOINT_AGENTS_DIR",
                agents.toString(),
                "HOLDPOINT_APPROVALS",
                rules.toString(),
                "HOLDPOINT_TICKET_WEBHOOK",
                desk,
                "HOLDPOINT_API_KEYS",
                "alice:secret-of-alice,fay:secret-of-fay::finance,finn:secret-of-finn::finance");
    }

    public static String authorizationOf(String name) {
        return "Bearer secret-of-" + name;
    }

    @Override
    public List<Agent> agents() throws GraphStateException {
        var stock = new StateGraph<>(AgentState::new)
                .addNode("check", node_async((_, _) -> Map.of("checked", true)))
                .addNode(
                        "file",
                        node_async((state, config) -> Map.of(
                                TICKET.name(),
                                file(
                                        RunContext.of(config),
                                        state.<String>value("message").orElseThrow()))))
                .addEdge(START, "check")
                .addEdge("check", "file")
                .addEdge("file", END);
        return List.of(
                new Filing(VOTED, (run, issue) -> run.ask(PAYOUT, new Payout(issue))),
                new Filing(TIMED, (run, _) -> {
                    run.sleep("a second", Duration.ofSeconds(1));
                    return true;
                }),
                GraphAgent.of(
                        STOCK,
                        stock,
                        CompileConfig.builder().interruptBefore("file").build()));
    }

    private String file(RunContext run, String issue) {
        return run.idempotentEffect("file", String.class, key -> {
            http.send(
                    HttpRequest.newBuilder(URI.create(System.getenv("HOLDPOINT_TICKET_WEBHOOK")))
                            .header("Idempotency-Key", key)
                            .POST(HttpRequest.BodyPublishers.ofString(Json.text(Map.of("issue", issue, "id", key))))
                            .build(),
                    HttpResponse.BodyHandlers.discarding());
            return key;
        });
    }

    private final class Filing implements Agent {
        private final String name;
        private final BiPredicate<RunContext, String> waiting;

        Filing(String name, BiPredicate<RunContext, String> waiting) {
            this.name = name;
            this.waiting = waiting;
        }

        @Override
        public String name() {
            return name;
        }

        @Override
        public String description() {
            return "Waits, and then files a ticket";
        }

        @Override
        public List<Key<?>> keys() {
            return List.of(TICKET);
        }

        @Override
        public StateGraph<State> graph() throws GraphStateException {
            return State.graph()
                    .addNode("file", node((state, run) -> {
                        String issue = state.messages().getLast().text();
                        return waiting.test(run, issue) ? Update.of(TICKET, file(run, issue)) : Update.none();
                    }))
                    .addEdge(START, "file")
                    .addEdge("file", END);
        }
    }
}
