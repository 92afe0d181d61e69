package dev.holdpoint.store;

import static org.bsc.langgraph4j.StateGraph.END;
import static org.bsc.langgraph4j.StateGraph.START;
import static org.bsc.langgraph4j.action.AsyncNodeActionWithConfig.node_async;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.GraphAgent;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.RunContext;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.api.Update;
import dev.holdpoint.api.Vote;
import dev.holdpoint.audit.LogCopy;
import dev.holdpoint.langchain.ServerModel;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeSlack;
import dev.holdpoint.rig.OneNode;
import dev.holdpoint.rig.Receiver;
import dev.holdpoint.rig.Rig;
import dev.langchain4j.agent.tool.P;
import dev.langchain4j.agent.tool.Tool;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.bsc.langgraph4j.CompileConfig;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.StateGraph;
import org.bsc.langgraph4j.agentexecutor.AgentExecutor;
import org.bsc.langgraph4j.state.AgentState;
import org.bsc.langgraph4j.state.Channels;

/**
 * The server that writes and reads the sample {@code team}, which depends on these agents' nodes and steps. Its clock runs
 * from a given time, so the date of a test does not decide what is due.
 */
final class TeamServer {
    private static final String KEYS = "ada:secret-of-ada,eve:secret-of-eve,fay:secret-of-fay::finance,"
            + "grace:secret-of-grace,dara:secret-of-dara::directors,root:secret-of-root:admin";

    private static final String RULES = """
            rules:
              - name: large
                when: (agent == "invoice" && state.total > 1000) || (tool == "pay" && args.amount > 1000)
                approvers: {groups: [finance], users: [grace], count: 2}
                remind_every: 4h
                escalate: {after: 1d, groups: [directors]}
                deadline: 30d
                channel: "#finance"
              - name: small
                when: agent == "invoice"
                approve: true
            """;

    private static final String DIGEST = """
            name: digest
            instructions: Summarise the year.
            schedules:
              - {name: yearly, every: 365d, input: "What is new?", owner: "key:ada"}
            """;

    private static final Question<Parcel, Address> ADDRESS =
            Question.form("address", parcel -> "Where does the " + parcel.content() + " go?", Address.class);

    final Receiver webhook;
    final Receiver teams;
    final FakeSlack slack;

    /** What the agents have done that must happen once. */
    final List<String> done = new CopyOnWriteArrayList<>();

    private final Rig rig;
    private final AtomicLong offsetMillis = new AtomicLong();
    private volatile boolean auditLogIsDown;

    record Parcel(String content) {}

    record Address(String street) {}

    public final class Bank {
        @Tool("Pays")
        public String pay(@P(name = "amount", value = "How much") int amount) {
            done.add("paid " + amount);
            return "paid";
        }
    }

    TeamServer(Rig rig, Instant start) throws IOException {
        this.rig = rig;
        offsetMillis.set(start.toEpochMilli() - System.currentTimeMillis());
        webhook = rig.own(new Receiver());
        teams = rig.own(new Receiver());
        slack = rig.own(new FakeSlack()).configure(rig, "UFAY=fay");
        rig.set("HOLDPOINT_API_KEYS", KEYS)
                .set(
                        "HOLDPOINT_APPROVALS",
                        Files.writeString(rig.folder().resolve("rules.yaml"), RULES)
                                .toString())
                .set("HOLDPOINT_WHOLE_PROMPTS", "true")
                .set("HOLDPOINT_WEBHOOK_URL", webhook.url())
                .set("HOLDPOINT_WEBHOOK_SECRET", "whsec_" + Base64.getEncoder().encodeToString(new byte[32]))
                .set("HOLDPOINT_TEAMS_WEBHOOK_URL", teams.url())
                .file("digest.yaml", DIGEST)
                .decorateStore(store -> new ForwardingStore(store) {
                    @Override
                    public InstantSource clock() {
                        return TeamServer.this::now;
                    }

                    @Override
                    public boolean commit(Commit commit) {
                        if (auditLogIsDown && LogCopy.isOfLog(commit.thread()))
                            throw new StoreException("The audit log is down.");
                        return super.commit(commit);
                    }
                });
    }

    /** Ada's application, acting for one of its users. */
    static Api endUser(Api api) {
        return api.as("ada").with("x-agent-user-id", "customer-17");
    }

    Rig.Local serve() throws GraphStateException {
        return rig.serve(
                invoice(),
                GraphAgent.of(
                        "teller",
                        AgentExecutor.builder()
                                .chatModel(ServerModel.chat())
                                .toolsFromObject(new Bank())
                                .build()),
                new OneNode((state, run) -> {
                    run.say(
                            switch (state.messages().getFirst().text()) {
                                case "sleep" -> countAndSleep(run);
                                case "signals" -> signal(run, "paid") + " " + signal(run, "packed");
                                default -> run.ask(ADDRESS, new Parcel("piano")).street();
                            });
                    return Update.none();
                }));
    }

    Instant now() {
        return Instant.now().plusMillis(offsetMillis.get());
    }

    void advance(Duration time) {
        offsetMillis.addAndGet(time.toMillis());
    }

    /** From now on, audit entries stay in their outboxes. */
    void breakAuditLog() {
        auditLogIsDown = true;
    }

    private Agent invoice() throws GraphStateException {
        return GraphAgent.of(
                        "invoice",
                        new StateGraph<>(
                                        Map.of("total", Channels.<Integer>base(Integer::sum, () -> 0)), AgentState::new)
                                .addNode("pay", node_async((state, config) -> {
                                    done.add("invoice " + state.value("total").orElseThrow() + " "
                                            + RunContext.of(config).votes().stream()
                                                    .map(Vote::by)
                                                    .toList());
                                    return Map.of();
                                }))
                                .addEdge(START, "pay")
                                .addEdge("pay", END),
                        CompileConfig.builder().interruptBefore("pay").build())
                .withAnswerKeys("total");
    }

    /** It has enough steps to fill a page, and one whose failure it catches. */
    private String countAndSleep(RunContext run) {
        String lookup;
        try {
            lookup = run.step("look up", String.class, () -> {
                done.add("looked up");
                throw new RunFailure("not_found", "Not found");
            });
        } catch (RunFailure e) {
            lookup = e.getMessage();
        }
        int sum = IntStream.rangeClosed(1, 40)
                .map(n -> run.effect("count " + n, Integer.class, _ -> {
                    done.add("counted " + n);
                    return n;
                }))
                .sum();
        run.sleep("nap", Duration.ofHours(2));
        return lookup + " " + sum;
    }

    private static String signal(RunContext run, String name) {
        return run.awaitSignal(name, String.class, Duration.ofDays(7)).orElse("none");
    }
}
