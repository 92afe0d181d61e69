package dev.holdpoint.runtime;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.State;
import dev.holdpoint.json.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What a node, a branch, an edge or a tool call of a plain graph came to.
 *
 * @param state the stored form of the state that it led to
 * @param written the view of its update
 * @param route the label that an edge chose
 * @param held whether it ran because a gate was passed
 */
record RecordedResult(
        JsonNode state, ObjectNode written, @Nullable String route, boolean held) {
    static final String EFFECT = "#effect";
    private static final String STEP = "#result";

    /** Marks code that is not repeated unasked, and names it for the person who is asked. */
    record Once(String name, String detail, boolean ofApprovedCall) {
        JournalEntry ended(Scope scope, boolean failed, String result) {
            return new JournalEntry.ActionEnded(scope.full(name), name, ofApprovedCall, failed, result);
        }
    }

    static Optional<RecordedResult> in(NodeContext unit) {
        return unit.scope().get(STEP) instanceof Step.Done(JsonNode stored)
                ? Optional.of(Json.convert(stored.deepCopy(), RecordedResult.class))
                : Optional.empty();
    }

    /** Runs the author's code, as an effect if it is to run once, and returns when its result is stored. */
    static RecordedResult of(NodeContext unit, Optional<Once> once, Supplier<RecordedResult> code) {
        Journal journal = unit.scope().journal();
        var entries = new ArrayList<JournalEntry>();
        RecordedResult result = once.isEmpty() ? AuthorCode.run(unit, code) : asEffect(unit, once.get(), code, entries);
        entries.add(new JournalEntry.StepRecorded(unit.scope().full(STEP), new Step.Done(Json.tree(result))));
        journal.addAll(entries);
        journal.commit();
        return result;
    }

    private static RecordedResult asEffect(
            NodeContext unit, Once once, Supplier<RecordedResult> code, List<JournalEntry> entries) {
        NodeContext own = unit.unit(EFFECT);
        var step = new EffectSteps.Unconfirmed(once.name(), own.keyOf(once.name()), once.detail());
        int attempt = own.effects().begin(step, false);
        try {
            RecordedResult result = AuthorCode.run(unit, code);
            unit.execution().effectKeys().add(step.key());
            entries.add(new JournalEntry.EffectCompleted(
                    own.scope().full(once.name()), step.key(), result.written().deepCopy()));
            entries.add(once.ended(
                    own.scope(),
                    false,
                    once.ofApprovedCall()
                            ? result.written()
                                    .path(State.MESSAGES)
                                    .findPath("content")
                                    .asText()
                            : ""));
            return result;
        } catch (RuntimeException failure) {
            own.scope()
                    .journal()
                    .add(once.ended(own.scope(), true, failure.getClass().getSimpleName()));
            throw failure;
        } catch (Suspension suspension) {
            if (suspension.outcome() instanceof Outcome.Paused) own.effects().paused(step, attempt);
            throw suspension;
        }
    }
}
