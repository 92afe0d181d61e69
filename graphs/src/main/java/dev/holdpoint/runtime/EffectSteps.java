package dev.holdpoint.runtime;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.Effect;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.RunContext;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.approval.Ask;
import dev.holdpoint.json.Json;
import dev.holdpoint.report.StackTraces;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs a node's effects and recorded reads. An effect's start is stored first, so a crash cannot hide an effect. */
final class EffectSteps {
    private static final Logger LOG = LoggerFactory.getLogger(EffectSteps.class);
    static final Question<Unconfirmed, Boolean> RUN_AGAIN = Question.yesNo(
            RunContext.EFFECT_UNCONFIRMED,
            step -> "The step \"" + step.effect() + "\"" + (step.detail().isEmpty() ? "" : " (" + step.detail() + ")")
                    + " was cut short, and may or may not have happened. Run it again?");

    private static final String PAUSED = "#paused";

    private final Scope scope;
    private final Journal journal;
    private final StackTraces traces;
    private final Function<Question.Posed, Ask> asks;
    private final boolean reportsOutcomes;

    record Unconfirmed(String effect, String key, String detail) {}

    EffectSteps(Scope scope, StackTraces traces, Function<Question.Posed, Ask> asks, boolean reportsOutcomes) {
        this.reportsOutcomes = reportsOutcomes;
        this.asks = asks;
        this.traces = traces;
        this.scope = scope;
        this.journal = scope.journal();
    }

    JsonNode perform(Unconfirmed step, Effect<?> effect, boolean idempotent) {
        String name = step.effect();
        String key = step.key();
        var _ = begin(step, idempotent);
        JsonNode result;
        try {
            result = Json.asStored(attempt(name, "effect_failed", () -> traced(name, key, effect)));
        } catch (RunFailure failure) {
            if (reportsOutcomes)
                journal.add(new JournalEntry.ActionEnded(
                        scope.full(name), name, false, true, requireNonNullElse(failure.getMessage(), "")));
            throw failure;
        }
        var completed = new JournalEntry.EffectCompleted(scope.full(name), key, result);
        journal.addAll(
                reportsOutcomes
                        ? List.of(completed, new JournalEntry.ActionEnded(scope.full(name), name, false, false, ""))
                        : List.of(completed));
        journal.commit();
        return result;
    }

    /** Stores that an attempt begins, after asking a person if an earlier one was cut short. Returns the attempt's number. */
    int begin(Unconfirmed step, boolean idempotent) {
        String name = step.effect();
        int attempts = scope.get(name) instanceof Step.Begun begun ? begun.attempts() : 0;
        if (attempts > 0 && !idempotent && scope.get(name + PAUSED + attempts) == null) requireConsent(step, attempts);

        // This commit also proves that the lease is still held, so a repeated attempt needs it too.
        scope.record(name, new Step.Begun(attempts + 1));
        journal.commitBeforeEffect();
        return attempts + 1;
    }

    /** Notes that an attempt stopped to ask a question of its own, so the next one continues it and needs no consent. */
    void paused(Unconfirmed step, int attempt) {
        scope.record(step.effect() + PAUSED + attempt, Step.DONE);
    }

    /** A read has no side effect, so it needs no commit of its own: anything that depends on it is stored later. */
    JsonNode read(String name, Callable<?> read) {
        JsonNode result = Json.asStored(attempt(name, "step_failed", read));
        scope.record(name, new Step.Done(result));
        return result;
    }

    /** Each attempt has a question of its own, so one yes allows one more try. */
    private void requireConsent(Unconfirmed step, int attempts) {
        String name = step.effect();
        String question = name + "#again" + attempts;
        Step answer = scope.get(question);
        if (answer == null) {
            throw scope.pause(question, asks.apply(RUN_AGAIN.pose(step)));
        }
        if (answer instanceof Step.Done(JsonNode consent) && RUN_AGAIN.answer(consent)) return;
        scope.record(question, new Step.Rejected("not to be run again"));
        throw new RunFailure(
                RunContext.EFFECT_UNCONFIRMED,
                "The step \"" + name + "\" may not have happened, and was not run again.");
    }

    private @Nullable Object traced(String name, String key, Effect<?> effect) throws Exception {
        Spans.Ending span = journal.spans().effect(name, key);
        try {
            Object result = effect.perform(key);
            span.end(null);
            return result;
        } catch (Exception e) {
            span.end(e);
            throw e;
        }
    }

    private @Nullable Object attempt(String name, String code, Callable<?> action) {
        try {
            return action.call();
        } catch (InterruptedException e) {
            throw new Suspension(new Outcome.Abandoned());
        } catch (RunFailure e) {
            throw e;
        } catch (Exception e) {
            LOG.warn("The step {} failed: {}", name, traces.of(e));
            throw new RunFailure(
                    code,
                    "The step \"" + name + "\" failed (" + e.getClass().getSimpleName() + ")."
                            + StackTraces.ownMessage(e).map(" "::concat).orElse(""));
        }
    }
}
