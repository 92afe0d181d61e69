package dev.holdpoint.runtime;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.ToolRun;
import dev.holdpoint.approval.Ask;
import dev.holdpoint.approval.Screening;
import dev.holdpoint.approval.ToolGate;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The questions of one of the tool agent's calls, in that call's own context. */
record ToolCallGate(NodeContext context, StepRunner steps) implements ToolGate {
    /** Ends the name of the step which records that a rule holds a call. */
    static final String HELD = "#held by rule";

    private static final String KEPT = "#kept";

    @Override
    public boolean isHeldByRule(String part, Supplier<Question.Posed> posed) {
        return context.branch()
                .call(() -> isHeld(context, part + HELD, context.scope().part(part), () -> context.ask(posed.get())));
    }

    /** {@code call} is where the call's own steps are recorded, and {@code mark} where a yes is. */
    static boolean isHeld(NodeContext context, String mark, Scope call, Supplier<Ask> ask) {
        if (context.scope().get(mark) != null) return true;
        Screening screening = context.execution().input().dependencies().screening();
        if (!screening.hasRules() || !call.own().isEmpty() || !screening.demandsApprovers(ask.get())) return false;
        context.scope().record(mark, new Step.Marked());
        return true;
    }

    @Override
    public Verdict approve(
            Question.Posed posed, Supplier<Optional<ObjectNode>> schema, boolean onlyByRule, Ask.@Nullable Edit edit) {
        return steps.question(posed.type(), name -> {
            var questions = new QuestionSteps(context.scope(), context.branch());
            String step = questions.await(
                    name,
                    posed,
                    () -> context.ask(posed)
                            .ofToolCall(schema.get().orElse(null), onlyByRule)
                            .after(edit));
            return switch (requireNonNull(context.scope().get(step))) {
                case Step.Edited edited ->
                    new Verdict.Edited(edited.question(), edited.change().deepCopy());
                case Step.Done(JsonNode answer) when answer.booleanValue() -> new Verdict.Approved();
                default -> new Verdict.Refused(questions.commentOn(step));
            };
        });
    }

    @Override
    public JsonNode ask(Question.Posed posed) {
        return steps.question(posed.type(), name -> {
            String step =
                    new QuestionSteps(context.scope(), context.branch()).await(name, posed, () -> context.ask(posed));
            return ((Step.Done) requireNonNull(context.scope().get(step)))
                    .result()
                    .deepCopy();
        });
    }

    @Override
    public void keep(JsonNode value) {
        context.scope().record(KEPT, new Step.Done(value));
    }

    @Override
    public JsonNode kept() {
        return ((Step.Done) requireNonNull(context.scope().get(KEPT))).result().deepCopy();
    }

    @Override
    public void reportApproved(ToolRun finished) {
        steps.unnamed("", (name, _) -> {
            String step = context.scope().full(name);
            context.scope()
                    .journal()
                    .addAll(List.of(
                            new JournalEntry.ToolReported(finished, step),
                            new JournalEntry.ActionEnded(
                                    step, finished.call().name(), true, finished.failed(), finished.result())));
        });
    }
}
