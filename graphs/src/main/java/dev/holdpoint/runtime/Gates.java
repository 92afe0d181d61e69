package dev.holdpoint.runtime;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.BooleanNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.AnswerForm;
import dev.holdpoint.api.GraphAgent;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.State;
import dev.holdpoint.api.Text;
import dev.holdpoint.api.ToolRun;
import dev.holdpoint.json.Json;
import dev.langchain4j.agent.tool.ToolExecutionRequest;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Turns a graph's interruptions into questions. A gate opens only by a recorded answer, so a takeover or a retry stops at
 * it again. The answer needs no check against its payload, since the state that was shown is stored and cannot change.
 *
 * @param keys the keys that an answer may update, or empty for any
 * @param showsState whether the run's own state is a view, which can show a subgraph's while it waits
 */
record Gates(Optional<List<String>> keys, Question.Terms terms, boolean showsState) {
    static final Gates ANY_KEY =
            new Gates(Optional.empty(), new Question.Terms(null, NullNode.getInstance(), false), false);

    /** The step of the answer to an {@code interruptBefore} or {@code interruptAfter}. */
    static final String GATE = "#gate";
    /** With a number, the step of an answer to a node that interrupts itself. */
    static final String INTERRUPT = "#interrupt";

    private static final Pattern ANSWER_STEP = Pattern.compile("(" + GATE + "|" + INTERRUPT + "\\d+)$");
    private static final int MAX_PROMPT_LENGTH = 2_000;

    /**
     * One interruption.
     *
     * @param point {@code before} or {@code after} the node, or {@code at} a node that interrupts itself
     * @param call the tool call that an {@code approvalOn} holds
     */
    record Stop(
            String node,
            String point,
            Map<String, Object> metadata,
            @Nullable ToolExecutionRequest call) {
        static Stop of(String node, String point) {
            return new Stop(node, point, Map.of(), null);
        }
    }

    /** Whether a gate within this scope was answered with no, even one that the graph no longer has. A delegate's gates are its own. */
    static boolean refusedIn(Scope scope) {
        return scope.own().entrySet().stream()
                .anyMatch(step -> step.getValue().equals(new Step.Done(BooleanNode.FALSE))
                        && ANSWER_STEP.matcher(step.getKey()).find()
                        && !Checkpoint.isDelegated(step.getKey()));
    }

    /** The answer that is recorded under this name: true, or an update. A no ends the run. */
    Optional<JsonNode> answer(NodeContext context, String name) {
        if (!(context.scope().get(name) instanceof Step.Done(JsonNode answer))) return Optional.empty();
        if (answer.isBoolean() && !answer.booleanValue()) throw new Suspension(new Outcome.Completed());
        return Optional.of(answer);
    }

    /** {@code state} is the view of the state at the gate. */
    Suspension ask(NodeContext context, String name, Stop stop, ObjectNode state) {
        if (showsState) context.scope().journal().add(new JournalEntry.StateShown(state));
        ObjectNode payload = Json.object().put("node", stop.node()).put("point", stop.point());
        payload.set("metadata", StateView.of(stop.metadata()));
        // An approver cannot read the run, so the question shows its state. A conversation is not theirs to read.
        ObjectNode shown = payload.putObject("state").setAll(state);
        JsonNode messages = shown.remove(State.MESSAGES);
        if (messages != null && !messages.isEmpty()) payload.set("last_message", messages.path(messages.size() - 1));
        ToolExecutionRequest call = stop.call();
        if (call != null)
            payload.put("server_label", context.execution().agent().name())
                    .put("name", call.name())
                    .put("arguments", call.arguments());
        return context.scope()
                .pause(
                        name,
                        new Question.Posed(
                                call == null ? GraphAgent.INTERRUPT : ToolRun.APPROVAL,
                                prompt(stop),
                                new AnswerForm.YesNoOrUpdate(keys.isEmpty(), keys.orElse(List.of()), call != null),
                                payload,
                                terms));
    }

    private static String prompt(Stop stop) {
        Optional<String> label = Stream.of("label", "question", "prompt", "message")
                .flatMap(key -> stop.metadata().get(key) instanceof String text
                        ? Stream.of(Text.shorten(text, MAX_PROMPT_LENGTH))
                        : Stream.empty())
                .findFirst();
        ToolExecutionRequest call = stop.call();
        if (call != null)
            return label.map(text -> text + " ").orElse("") + "May I call " + call.name() + " with " + call.arguments()
                    + "?";
        return label.orElse(
                stop.point().equals("after")
                        ? "The step " + stop.node() + " is done. Go on?"
                        : "Go on with the step " + stop.node() + "?");
    }
}
