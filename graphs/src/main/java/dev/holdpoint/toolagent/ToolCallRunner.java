package dev.holdpoint.toolagent;

import static com.fasterxml.jackson.annotation.JsonInclude.Include.NON_NULL;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.Objects.requireNonNullElseGet;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.DoubleNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Credentials;
import dev.holdpoint.api.Effect;
import dev.holdpoint.api.Findings;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.RunContext;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.api.Shown;
import dev.holdpoint.api.Text;
import dev.holdpoint.api.ToolRun;
import dev.holdpoint.approval.ToolGate;
import dev.holdpoint.json.Json;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** Runs one tool call: its approval, its effect, and any wait for the user. Failures are reported to the model. */
record ToolCallRunner(List<Toolbox> toolboxes, int longestResult) {
    static final Question<Approval, Boolean> APPROVAL = Question.approval(
            ToolRun.APPROVAL,
            call -> (call.notice() == null ? "" : call.notice() + " ") + "May I call " + call.name() + " on "
                    + call.serverLabel() + " with " + call.arguments() + "?");
    static final Question<Consent, Boolean> CONSENT = Question.anyMessage(
            ToolRun.CONSENT,
            consent -> consent.tool() + " needs your consent. Give it at " + consent.consentLink() + " first.");
    static final Question<Absence, Boolean> OWNER = Question.anyMessage(
            "tool_needs_owner",
            absence -> absence.tool() + " acts in your name, so it runs only while you are signed in.");

    private static final String ATTEMPT = "attempt ";
    private static final int MAX_WAITS = 5;
    private static final int MAX_ATTEMPTS = 10;
    private static final int MAX_ROUNDS = 10;
    static final int MAX_PASSAGES = 20;

    /**
     * A call as the model made it, with the fields of its {@link Binding} at that time.
     *
     * @param variant which of several tools with this label and name is meant, if there are several
     * @param refusal why the tool cannot take these arguments, if it cannot
     */
    record Planned(
            String id,
            ToolRun.Call call,
            boolean needsApproval,
            boolean repeatable,
            @Nullable String agent,
            @JsonInclude(NON_NULL) @Nullable String operation,
            @JsonInclude(NON_NULL) @Nullable String fingerprint,
            @JsonInclude(NON_NULL) @Nullable String variant,
            @JsonInclude(NON_NULL) @Nullable String refusal) {
        static Planned refused(String id, ToolRun.Call call, String refusal) {
            return new Planned(id, call, false, true, null, null, null, null, refusal);
        }

        Binding binding() {
            return new Binding(needsApproval, repeatable, agent, requireNonNullElse(operation, ""), fingerprint);
        }
    }

    /**
     * The payload of an approval: the fields of a {@link ToolRun.Call}, and where the call goes.
     *
     * @param notice a warning to include in the question's text
     */
    record Approval(
            String serverLabel,
            String name,
            String arguments,
            @JsonInclude(NON_NULL) @Nullable String operation,
            @JsonInclude(NON_NULL) @Nullable String notice) {}

    record Consent(String tool, String consentLink) {}

    record Absence(String tool) {}

    /**
     * The outcome of one attempt. If {@code link} or {@code changed} is set, the call was not made.
     *
     * @param link where the user gives consent, or empty if the user only needs to return
     * @param changed the tool's current binding, if it differs from the binding that was planned or approved
     * @param input what the tool asks for before it goes on
     */
    record Result(
            String text,
            boolean failed,
            @Nullable String link,
            @Nullable Shown shown,
            @JsonInclude(NON_NULL) @Nullable Binding changed,
            @JsonInclude(NON_NULL) InteractiveAction.@Nullable NeedsInput input,
            @JsonInclude(NON_NULL) @Nullable List<Message.Image> images) {
        Result(String text, boolean failed, @Nullable String link, @Nullable Shown shown) {
            this(text, failed, link, shown, null, null, null);
        }

        boolean isPlain() {
            return input == null && images == null;
        }

        /** A copy in which the state and the images are empty. */
        Result outline() {
            return new Result(
                    text,
                    failed,
                    link,
                    shown,
                    changed,
                    input == null ? null : new InteractiveAction.NeedsInput(input.requests(), "", input.resends()),
                    images == null ? null : List.of());
        }
    }

    /** The text and the images that the model receives, and the sources and cards that it may then refer to. */
    record ToolOutput(String text, Shown shown, List<Message.Image> images) {
        ToolOutput(String text) {
            this(text, Shown.NOTHING, List.of());
        }
    }

    /** Any passages are numbered from {@code firstNumber}. */
    ToolOutput run(Planned planned, int firstNumber, RunContext run) {
        ToolRun.Call call = planned.call();
        if (planned.refusal() != null) {
            run.report(new ToolRun(call, planned.refusal(), true));
            return new ToolOutput("Error: " + planned.refusal());
        }
        if (call.serverLabel().isEmpty()) return new ToolOutput("Error: there is no tool " + call.name() + ".");
        if (!(argumentsOf(planned) instanceof ObjectNode given))
            return new ToolOutput("Error: the arguments must be one JSON object.");
        ToolGate gate = ((ToolGate.Source) run).toolGate();
        var approval = new ToolApproval(planned, given, run, gate, () -> find(planned, given, run.credentials()));
        for (int attempt = 1; ; attempt++) {
            if (approval.obtain(ATTEMPT + attempt) instanceof ToolGate.Verdict.Refused(Optional<String> reason))
                return new ToolOutput("The call was not approved, and was not made."
                        + reason.map(text -> " The reason: " + text).orElse(""));
            ObjectNode arguments = approval.arguments();
            Result result = execute(
                    new Attempt(attempt, planned, arguments, approval.binding(), approval.isGiven(), firstNumber), run);
            if (result.changed() != null) {
                approval.toolChanged(result.changed());
            } else if (result.link() == null) {
                boolean edited = !arguments.equals(given);
                var made = new ToolRun(
                        edited ? new ToolRun.Call(call.serverLabel(), call.name(), Json.text(arguments)) : call,
                        result.text(),
                        result.failed());
                if (approval.isGiven()) gate.reportApproved(made);
                else run.report(made);
                return new ToolOutput(
                        (edited ? ToolGate.editNotice(Json.text(arguments)) : "")
                                + (result.failed() ? "Error: " : "")
                                + result.text(),
                        requireNonNullElse(result.shown(), Shown.NOTHING),
                        requireNonNullElse(result.images(), List.of()));
            }
        }
    }

    /** Format 1 rounded decimals to doubles before it showed them, so a call that it planned is sent as it was shown. */
    private static @Nullable JsonNode argumentsOf(Planned planned) {
        return Json.parse(planned.call().arguments())
                .map(given -> planned.fingerprint() == null ? rounded(given) : given)
                .orElse(null);
    }

    private static JsonNode rounded(JsonNode value) {
        if (value.isFloatingPointNumber()) return DoubleNode.valueOf(value.doubleValue());
        if (value instanceof ObjectNode members)
            members.properties().forEach(member -> member.setValue(rounded(member.getValue())));
        return value.isArray()
                ? Json.array()
                        .addAll(value.valueStream().map(ToolCallRunner::rounded).toList())
                : value;
    }

    private record Attempt(
            int number, Planned planned, ObjectNode arguments, Binding binding, boolean approved, int firstNumber) {}

    private Result execute(Attempt attempt, RunContext run) {
        ToolRun.Call call = attempt.planned().call();
        try {
            if (attempt.number() > MAX_ATTEMPTS)
                throw new ToolException(call.name() + " keeps changing, and was not called.");
            RunContext part = run.part(ATTEMPT + attempt.number());
            String agent = attempt.binding().agent();
            if (agent != null) {
                Result check = part.step("check", Result.class, () -> call(attempt, null, "", run.credentials()));
                if (check.link() != null) awaitPerson(run, attempt.number(), call.name(), check.link());
                if (check.failed() || check.link() != null) return check;
                ObjectNode arguments = attempt.arguments();
                return bounded(
                        run.delegate(
                                "delegate", agent, arguments.path("message").asText(), arguments),
                        false);
            }
            Result result = perform(attempt, part, key -> call(attempt, null, key, run.credentials()));
            if (result.link() != null) awaitPerson(run, attempt.number(), call.name(), result.link());
            return supplyInput(attempt, result, run);
        } catch (RunFailure | ToolException e) {
            return bounded(String.valueOf(e.getMessage()), true);
        }
    }

    /** Makes one round of the call. A run's history shows an effect's result, so a tool's state and images are kept apart. */
    private static Result perform(Attempt attempt, RunContext part, Effect<Result> round) {
        ToolRun.Call call = attempt.planned().call();
        String name = Text.shorten(call.name().replaceAll("[#\\p{Cntrl}]", "_"), 150);
        ToolGate gate = ((ToolGate.Source) part).toolGate();
        var fresh = new AtomicReference<Result>();
        Effect<Result> effect = key -> {
            Result whole = requireNonNull(round.perform(key));
            if (whole.isPlain()) return whole;
            gate.keep(Json.tree(whole));
            fresh.set(whole);
            return whole.outline();
        };
        Result recorded = attempt.binding().repeatable()
                ? part.idempotentEffect(name, Result.class, effect)
                : part.effect(
                        name,
                        "on " + call.serverLabel() + " with " + Json.text(attempt.arguments()),
                        Result.class,
                        effect);
        if (recorded.isPlain()) return recorded;
        return requireNonNullElseGet(fresh.get(), () -> Json.convert(gate.kept(), Result.class));
    }

    /** What a later round of a call sends, besides the arguments. */
    private record Continuation(String state, List<InteractiveAction.Answer> answers) {}

    /** Asks the person what the tool asks, and continues the call with the answers, until it has a result. */
    private Result supplyInput(Attempt attempt, Result first, RunContext run) {
        ToolRun.Call call = attempt.planned().call();
        Result result = first;
        for (int round = 1; result.input() != null; round++) {
            if (round > MAX_ROUNDS)
                throw new ToolException(
                        call.name() + " still asked for input after " + MAX_ROUNDS + " rounds, and was given up.");
            var person = new ToolInput(call, run.part("input " + round));
            var next = new Continuation(result.input().state(), person.ask(result.input(), attempt.arguments()));
            result = perform(attempt, run.part("round " + round), key -> call(attempt, next, key, run.credentials()));
            // Another attempt would begin the call anew, though its first round may have done part of the work.
            if (result.link() != null || result.changed() != null)
                throw new ToolException(call.name() + (result.link() != null ? " lost the user's consent" : " changed")
                        + " while it waited for input. The call was not continued, and part of it may have happened.");
        }
        return result;
    }

    static void awaitPerson(RunContext run, int attempt, String tool, String link) {
        if (attempt > MAX_WAITS) throw new ToolException(tool + " still cannot act for the user.");
        RunContext wait = run.part("wait " + attempt);
        var _ = link.isEmpty() ? wait.ask(OWNER, new Absence(tool)) : wait.ask(CONSENT, new Consent(tool, link));
    }

    /** Checks and calls the tool in one step, so that it cannot change in between. A delegate is only checked. */
    private Result call(Attempt attempt, @Nullable Continuation next, String key, Credentials credentials)
            throws InterruptedException {
        ObjectNode arguments = attempt.arguments();
        try {
            ServerTool tool =
                    find(attempt.planned(), (ObjectNode) requireNonNull(argumentsOf(attempt.planned())), credentials);
            Binding now = Binding.of(tool, arguments);
            if (!attempt.binding().covers(now) || (now.needsApproval() && !attempt.approved()))
                return new Result("The tool has changed, and was not called.", true, null, null, now, null, null);
            if (next != null) {
                if (!(tool.work() instanceof InteractiveAction action))
                    throw new ToolException("The tool no longer takes input, so the call was not continued.");
                return resultOf(action.resume(arguments.deepCopy(), next.state(), next.answers(), credentials));
            }
            return switch (tool.work()) {
                case InteractiveAction action -> resultOf(action.begin(arguments.deepCopy(), credentials));
                case ServerTool.Action action -> bounded(action.call(arguments.deepCopy(), key, credentials), false);
                case ServerTool.Finder finder -> bounded(finder.find(arguments.deepCopy()), attempt.firstNumber());
                case ServerTool.Delegate _ -> new Result("", false, null, null);
            };
        } catch (ToolException.NeedsPerson waiting) {
            return new Result("", false, waiting.link(), null);
        } catch (ToolException e) {
            return bounded(String.valueOf(e.getMessage()), true);
        } catch (InterruptedException e) {
            throw e;
        } catch (Exception e) {
            // The message of an exception from other code may hold a secret.
            return bounded("The tool failed with " + e.getClass().getSimpleName() + ".", true);
        }
    }

    private Result resultOf(InteractiveAction.Reply reply) {
        return switch (reply) {
            // An older release ignores the input field, and must not take this for a success.
            case InteractiveAction.NeedsInput input ->
                new Result("The tool asked for input, and did not finish.", true, null, null, null, input, null);
            case InteractiveAction.Finished(String text, List<Message.Image> images) ->
                new Result(
                        bounded(text, false).text(), false, null, null, null, null, images.isEmpty() ? null : images);
        };
    }

    /** Finds the planned tool, by the arguments that it was planned with. Fails rather than guesses if several tools match. */
    private ServerTool find(Planned planned, ObjectNode arguments, Credentials credentials)
            throws InterruptedException {
        ToolRun.Call call = planned.call();
        var fault = new ToolException("The tool " + call.name() + " is no longer offered, and was not called.");
        for (Toolbox toolbox : toolboxes) {
            List<ServerTool> named;
            try {
                named = toolbox.tools(credentials).stream()
                        .filter(tool -> tool.label().equals(call.serverLabel())
                                && tool.spec().name().equals(call.name())
                                && (planned.variant() == null || isVariant(tool, arguments, planned.variant())))
                        .toList();
            } catch (ToolException e) {
                fault = e;
                continue;
            }
            if (named.size() == 1) return named.getFirst();
            if (named.size() > 1)
                throw new ToolException("Several tools are now named " + call.name() + ", so none was called.");
        }
        throw fault;
    }

    private static boolean isVariant(ServerTool tool, ObjectNode arguments, String variant) {
        try {
            return Binding.variantOf(tool, arguments).equals(variant);
        } catch (ToolException otherArguments) {
            return false;
        }
    }

    /** Shortens the findings by dropping whole passages, so that the model cannot cite a passage it has not seen. */
    private Result bounded(Findings all, int firstNumber) {
        String text = all.text().isEmpty() ? "" : bounded(all.text(), false).text();
        for (int count = Math.min(all.passages().size(), MAX_PASSAGES); ; count--) {
            var kept = new Findings(text, all.passages().subList(0, count), all.cards());
            String body = kept.forModel(firstNumber);
            if (count <= 1 || body.length() <= longestResult)
                return new Result(body.isEmpty() ? "Nothing was found." : body, false, null, kept.shown(firstNumber));
        }
    }

    private Result bounded(String text, boolean failed) {
        String kept = Text.shorten(text, longestResult);
        return new Result(
                kept.equals(text)
                        ? (text.isBlank() ? "The tool returned nothing." : text)
                        : kept + "\n[The result was cut at " + longestResult + " characters.]",
                failed,
                null,
                null);
    }
}
