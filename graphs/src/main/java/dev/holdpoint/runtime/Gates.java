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
import dev.holdpoint.approval.Ask;
import dev.holdpoint.json.Json;
import dev.langchain4j.agent.tool.ToolExecutionRequest;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SequencedMap;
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

    /** The step of the answer about a tool call that only a rule holds. */
    static final String RULED = "#ruled";

    /** With a number, ends the step of the answer to an edited request. */
    private static final String EDIT = "#edit";

    private static final Pattern ANSWER_STEP =
            Pattern.compile("(" + GATE + "|" + RULED + "|" + INTERRUPT + "\\d+)(" + EDIT + "\\d+)?$");
    private static final int MAX_PROMPT_LENGTH = 2_000;

    /**
     * One interruption.
     *
     * @param point {@code before} or {@code after} the node, or {@code at} a node that interrupts itself
     * @param call the tool call that an {@code approvalOn} or a rule holds
     * @param schema that of the call's arguments, if it is known
     */
    record Stop(
            String node,
            String point,
            Map<String, Object> metadata,
            @Nullable ToolExecutionRequest call,
            @Nullable ObjectNode schema) {
        /** The point of a tool call that only a rule holds. */
        static final String BY_RULE = "tool";

        static Stop of(String node, String point) {
            return new Stop(node, point, Map.of(), null, null);
        }
    }

    /**
     * What is recorded for one gate.
     *
     * @param edits by their steps, in order
     * @param step where the answer to the request, as last edited, is or will be recorded
     * @param answer true, or an update that no rule had to see
     */
    record Answers(SequencedMap<String, Step.Edited> edits, String step, Optional<JsonNode> answer) {
        boolean awaitsAnswerToEdit() {
            return answer.isEmpty() && !edits.isEmpty();
        }

        Ask.@Nullable Edit lastEdit(boolean asEdited) {
            return edits.isEmpty()
                    ? null
                    : new Ask.Edit(edits.lastEntry().getValue().question(), asEdited);
        }
    }

    /** Whether a gate within this scope was answered with no, even one that the graph no longer has. A delegate's gates are its own. */
    static boolean refusedIn(Scope scope) {
        return scope.own().entrySet().stream()
                .anyMatch(step -> step.getValue().equals(new Step.Done(BooleanNode.FALSE))
                        && ANSWER_STEP.matcher(step.getKey()).find()
                        && !Checkpoint.isDelegated(step.getKey()));
    }

    /** Whether a person has said yes to a node's own interruption within this scope. */
    static boolean approvedIn(Scope scope) {
        return scope.own().entrySet().stream()
                .anyMatch(step -> step.getValue().equals(Step.DONE)
                        && step.getKey().startsWith(INTERRUPT)
                        && ANSWER_STEP.matcher(step.getKey()).matches());
    }

    /** Reads what is recorded for the gate of this name. A no ends the run. */
    static Answers answers(NodeContext context, String name) {
        var edits = new LinkedHashMap<String, Step.Edited>();
        String step = name;
        while (context.scope().get(step) instanceof Step.Edited edit) {
            edits.put(step, edit);
            step = name + EDIT + edits.size();
        }
        if (!(context.scope().get(step) instanceof Step.Done(JsonNode answer)))
            return new Answers(edits, step, Optional.empty());
        if (answer.isBoolean() && !answer.booleanValue()) throw new Suspension(new Outcome.Completed());
        context.branch().votesWere(context.scope().votesOn(step));
        return new Answers(edits, step, Optional.of(answer));
    }

    Suspension pause(NodeContext context, String step, Ask ask) {
        if (showsState) context.scope().journal().add(new JournalEntry.StateShown(ask.state()));
        return context.scope().pause(step, ask);
    }

    /** The question for an interruption, at the state that the context shows. */
    Ask ask(NodeContext context, Stop stop) {
        ToolExecutionRequest call = stop.call();
        boolean onlyByRule = stop.point().equals(Stop.BY_RULE);
        ObjectNode payload = Json.object().put("node", stop.node()).put("point", stop.point());
        payload.set("metadata", StateView.of(stop.metadata()));
        // An approver cannot read the run, so the question shows its state. A conversation is not theirs to read.
        ObjectNode shown = payload.putObject("state").setAll(context.state());
        JsonNode messages = shown.remove(State.MESSAGES);
        if (messages != null && !messages.isEmpty()) payload.set("last_message", messages.path(messages.size() - 1));
        if (call != null)
            payload.put("server_label", context.execution().agent().name())
                    .put("name", call.name())
                    .put("arguments", call.arguments());
        AnswerForm form = onlyByRule
                ? new AnswerForm.YesNo(null, true)
                : new AnswerForm.YesNoOrUpdate(keys.isEmpty(), keys.orElse(List.of()), call != null);
        return context.ask(new Question.Posed(
                        call == null ? GraphAgent.INTERRUPT : ToolRun.APPROVAL, prompt(stop), form, payload, terms))
                .ofToolCall(stop.schema(), onlyByRule);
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
