package dev.holdpoint.incident;

import static dev.holdpoint.api.Node.node;
import static org.bsc.langgraph4j.StateGraph.END;
import static org.bsc.langgraph4j.StateGraph.START;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Input;
import dev.holdpoint.api.Inputs;
import dev.holdpoint.api.JsonValues;
import dev.holdpoint.api.Key;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ModelException;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.RunContext;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.api.State;
import dev.holdpoint.api.Text;
import dev.holdpoint.api.Update;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.stream.Stream;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.StateGraph;

/** Runs four specialists on an incident in parallel, and replies with their findings as one JSON object. */
public final class OncallAgent implements Agent {
    static final Key<Incident> INCIDENT = Key.of("incident", Incident.class);

    private static final String COMMON = "common";
    private static final String ERROR = "error";
    private static final String EXAMPLE = """
            {"title": "Checkout returns 500s", "incident_id": "INC-2041", "severity": "SEV1",
             "timeframe": {"start": "2026-03-14T09:12:00Z"},
             "alerts": [{"name": "CheckoutErrorRate", "description": "5xx above 20%", "timestamp": "2026-03-14T09:14:00Z"}],
             "logs": [{"source": "checkout-api", "lines": ["09:11:40 INFO deployed 4.18.0",
               "09:12:03 ERROR pool exhausted for postgres://app:example-password@db/orders"]}],
             "runbook_excerpt": "Roll back the last deploy, then check the pool size."}""";

    @Override
    public String name() {
        return "oncall_copilot";
    }

    @Override
    public String description() {
        return "Turns an incident into a triage, a summary, updates and a post-incident report, with four specialists in parallel.";
    }

    @Override
    public List<Key<?>> keys() {
        return Stream.<Key<?>>concat(Stream.of(INCIDENT), specialists().map(Specialist::key))
                .toList();
    }

    @Override
    public List<Input> inputs() {
        return Stream.concat(IncidentParser.FIELDS.stream(), Stream.of(Input.MESSAGE, Input.MESSAGES))
                .toList();
    }

    /** False, because {@link IncidentParser} reads a JSON message itself, and more leniently. */
    @Override
    public boolean takesInputsAsText() {
        return false;
    }

    /** True, because a monitoring system's payload may be the whole input. */
    @Override
    public boolean takesUndeclaredInputs() {
        return true;
    }

    /** A chat's other metadata is its client's own, and no part of the incident. */
    @Override
    public Inputs fromChat(String text, Inputs given) {
        return Inputs.of(
                        this,
                        given.all().retain(inputs().stream().map(Input::name).toList()))
                .with(Input.MESSAGE, text);
    }

    @Override
    public List<String> instructions() {
        return Stream.concat(Stream.of(COMMON), specialists().map(Specialist::label))
                .toList();
    }

    @Override
    public List<String> examples() {
        return List.of(EXAMPLE, "SEV2: search is slow in Europe since the 14:00 deploy");
    }

    @Override
    public String clean(String text) {
        return Redaction.of(text);
    }

    @Override
    public List<Message> toChat(Inputs inputs) {
        return List.of(new Message.User(IncidentParser.read(inputs).title()));
    }

    @Override
    public Update initialState(Inputs inputs) {
        return Update.of(INCIDENT, IncidentParser.read(inputs));
    }

    @Override
    public StateGraph<State> graph() throws GraphStateException {
        StateGraph<State> graph =
                State.graph().addNode("merge", node(OncallAgent::merge)).addEdge("merge", END);
        for (Specialist specialist : Specialist.values()) {
            graph.addNode(
                            specialist.label(),
                            node((state, run) -> Update.of(specialist.key(), consult(specialist, state, run))))
                    .addEdge(START, specialist.label())
                    .addEdge(specialist.label(), "merge");
        }
        return graph;
    }

    /** The specialist's result, or its failure under {@link #ERROR}. */
    private static JsonNode consult(Specialist specialist, State state, RunContext run) {
        try {
            return JsonValues.of(ask(specialist, state, lastTriage(state), run));
        } catch (RunFailure failure) {
            // The cause may quote the model's provider or name a setting, and it becomes part of the reply.
            boolean isForVisitor = run.caller().principal().equals("visitor");
            ObjectNode failed = JsonNodeFactory.instance.objectNode();
            failed.putObject(ERROR)
                    .put("specialist", specialist.label())
                    .put("code", failure.code())
                    .put("message", isForVisitor ? "The model could not answer." : failure.getMessage());
            return failed;
        }
    }

    /** Calls the model, and retries without the earlier triage if the prompt exceeds the model's context. */
    private static Record ask(Specialist specialist, State state, List<Message> earlier, RunContext run) {
        var prompt = new Prompt(
                Stream.<List<Message>>of(
                                List.of(new Message.Instruction(
                                        run.instructions(COMMON) + "\n\n" + run.instructions(specialist.label()))),
                                earlier,
                                List.of(new Message.User(
                                        JsonValues.of(state.get(INCIDENT)).toString())))
                        .flatMap(List::stream)
                        .toList(),
                ModelOptions.NONE);
        try {
            return run.model(specialist.label(), prompt, specialist.result());
        } catch (ModelException e) {
            if (earlier.isEmpty() || !e.code().equals(ModelException.CONTEXT_LENGTH_EXCEEDED)) throw e;
            return ask(specialist, state, List.of(), run.part("alone"));
        }
    }

    /** The previous triage, as context for a follow-up message such as "we rolled back". */
    private static List<Message> lastTriage(State state) {
        return state.messages().reversed().stream()
                .filter(Message.Assistant.class::isInstance)
                .limit(1)
                .<Message>map(earlier -> new Message.User(
                        "The last triage in this conversation. What follows may update it, or be another incident:\n"
                                + Text.shorten(earlier.text(), LogBudget.CHARACTERS)))
                .toList();
    }

    /**
     * Fails the run while all four results are failures. A retry runs only this node again, so it is here that the specialists
     * are consulted anew. Each round fails the run once, as its step is first recorded, and a retry goes past that step.
     */
    private static List<JsonNode> untilOneSucceeds(List<JsonNode> first, State state, RunContext run) {
        List<JsonNode> results = first;
        for (int round = 1; results.stream().allMatch(result -> result.has(ERROR)); round++) {
            var isNew = new AtomicBoolean();
            var _ = run.step("all failed " + round, Boolean.class, () -> isNew.compareAndSet(false, true));
            JsonNode error = results.getFirst().get(ERROR);
            if (isNew.get())
                throw new RunFailure(
                        error.path("code").asText(),
                        "All four specialists failed. " + error.path("message").asText()
                                + " Retry the run, or send the incident again.");
            results = run.together(
                    "retry " + round,
                    specialists()
                            .<Function<RunContext, JsonNode>>map(
                                    specialist -> branch -> consult(specialist, state, branch))
                            .toList());
        }
        return results;
    }

    private static Update merge(State state, RunContext run) {
        List<JsonNode> first =
                specialists().map(specialist -> state.get(specialist.key())).toList();
        List<JsonNode> results = untilOneSucceeds(first, state, run);
        Update update = Update.none();
        Incident incident = state.get(INCIDENT);
        ObjectNode reply = JsonNodeFactory.instance
                .objectNode()
                .put("incident_id", incident.incidentId())
                .put("title", incident.title())
                .put("severity", incident.severity());
        ArrayNode failures = reply.arrayNode();
        Iterator<JsonNode> inOrder = results.iterator();
        for (Specialist specialist : Specialist.values()) {
            JsonNode result = inOrder.next();
            if (!results.equals(first)) update = update.and(specialist.key(), result);
            if (result.has(ERROR)) failures.add(result.get(ERROR));
            else if (specialist == Specialist.TRIAGE) reply.setAll((ObjectNode) result);
            else reply.set(specialist.label(), result);
        }
        reply.set("failures", failures);
        reply.set("notes", JsonValues.of(incident.notes()));
        run.say(reply.toPrettyString());
        return update;
    }

    private static Stream<Specialist> specialists() {
        return Arrays.stream(Specialist.values());
    }

    @Override
    public Object offlineReply(String step, Prompt prompt) {
        return OfflineSpecialists.reply(
                Specialist.valueOf(step.toUpperCase(Locale.ROOT)),
                JsonValues.read(JsonValues.parse(prompt.userText()).orElseThrow(), Incident.class));
    }
}
