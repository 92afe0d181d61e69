package dev.holdpoint.toolagent;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Credentials;
import dev.holdpoint.api.Effect;
import dev.holdpoint.api.Findings;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.RunContext;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.api.Shown;
import dev.holdpoint.api.Text;
import dev.holdpoint.api.ToolRun;
import dev.holdpoint.json.Json;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Carries out one tool call: its approval, its effect, and any wait for the person. Whatever goes wrong is told to the model. */
record Calls(List<Toolbox> toolboxes, int longestResult) {
    static final Question<ToolRun.Call, Boolean> APPROVAL = Question.approval(
            ToolRun.APPROVAL,
            call -> "May I call " + call.name() + " on " + call.serverLabel() + " with " + call.arguments() + "?");
    static final Question<Consent, Boolean> CONSENT = Question.anyMessage(
            ToolRun.CONSENT,
            consent -> consent.tool() + " needs your consent. Give it at " + consent.consentLink() + " first.");
    static final Question<Absence, Boolean> OWNER = Question.anyMessage(
            "tool_needs_owner",
            absence -> absence.tool() + " acts in your name, so it runs only while you are signed in.");

    private static final int MOST_WAITS = 5;
    static final int MOST_PASSAGES = 20;

    /** Settled when the model made the call, so that an approval is bound to it even if the tool's listing changes. */
    record Planned(
            String id,
            ToolRun.Call call,
            boolean needsApproval,
            boolean repeatable,
            @Nullable String agent) {}

    record Consent(String tool, String consentLink) {}

    record Absence(String tool) {}

    /** With a link, the call was not made: the link is where to consent, or empty if the person need only come back. */
    record Result(
            String text,
            boolean failed,
            @Nullable String link,
            @Nullable Shown shown) {}

    /** What the model is told, and may then refer to. */
    record Told(String text, Shown shown) {
        Told(String text) {
            this(text, Shown.NOTHING);
        }
    }

    /** Any passages are numbered from {@code firstNumber}. */
    Told run(Planned planned, int firstNumber, RunContext run) {
        ToolRun.Call call = planned.call();
        Optional<JsonNode> arguments = Json.parse(call.arguments()).filter(JsonNode::isObject);
        if (call.serverLabel().isEmpty()) return new Told("Error: there is no tool " + call.name() + ".");
        if (arguments.isEmpty()) return new Told("Error: the arguments must be one JSON object.");
        if (planned.needsApproval()) {
            // As parsed, so that the person reads exactly what the tool will get.
            Question.Answered<Boolean> answer = run.consult(
                    APPROVAL, new ToolRun.Call(call.serverLabel(), call.name(), Json.text(arguments.get())));
            if (!answer.value())
                return new Told("The call was not approved, and was not made."
                        + answer.comment()
                                .map(reason -> " The reason: " + reason)
                                .orElse(""));
        }
        Result result = carryOut(planned, (ObjectNode) arguments.get(), firstNumber, run);
        run.report(new ToolRun(call, result.text(), result.failed()));
        return new Told(
                result.failed() ? "Error: " + result.text() : result.text(),
                requireNonNullElse(result.shown(), Shown.NOTHING));
    }

    private Result carryOut(Planned planned, ObjectNode arguments, int firstNumber, RunContext run) {
        try {
            if (planned.agent() != null)
                return bounded(
                        run.delegate(
                                "delegate",
                                planned.agent(),
                                arguments.path("message").asText(),
                                arguments),
                        false);
            String name = Text.shorten(planned.call().name().replaceAll("[#\\p{Cntrl}]", "_"), 150);
            Effect<Result> effect = key -> attempt(planned.call(), arguments, firstNumber, key, run.credentials());
            for (int attempt = 1; ; attempt++) {
                RunContext part = run.part("attempt " + attempt);
                Result result = planned.repeatable()
                        ? part.idempotentEffect(name, Result.class, effect)
                        : part.effect(
                                name,
                                "on " + planned.call().serverLabel() + " with " + Json.text(arguments),
                                Result.class,
                                effect);
                if (result.link() == null) return result;
                awaitPerson(run, attempt, planned.call().name(), result.link());
            }
        } catch (RunFailure | ToolException e) {
            return bounded(String.valueOf(e.getMessage()), true);
        }
    }

    static void awaitPerson(RunContext run, int attempt, String tool, String link) {
        if (attempt > MOST_WAITS) throw new ToolException(tool + " still cannot act for the user.");
        RunContext wait = run.part("wait " + attempt);
        var _ = link.isEmpty() ? wait.ask(OWNER, new Absence(tool)) : wait.ask(CONSENT, new Consent(tool, link));
    }

    private Result attempt(
            ToolRun.Call call, ObjectNode arguments, int firstNumber, String key, Credentials credentials)
            throws InterruptedException {
        try {
            return switch (find(call, credentials)) {
                case ServerTool.Action action -> bounded(action.call(arguments, key, credentials), false);
                case ServerTool.Finder finder -> bounded(finder.find(arguments), firstNumber);
                case ServerTool.Delegate _ ->
                    throw new ToolException("The tool " + call.name() + " has become an agent.");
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

    private ServerTool.Work find(ToolRun.Call call, Credentials credentials) throws InterruptedException {
        var fault = new ToolException("The tool " + call.name() + " is no longer offered.");
        for (Toolbox toolbox : toolboxes) {
            try {
                for (ServerTool tool : toolbox.tools(credentials)) {
                    if (tool.label().equals(call.serverLabel())
                            && tool.spec().name().equals(call.name())) return tool.work();
                }
            } catch (ToolException e) {
                fault = e;
            }
        }
        throw fault;
    }

    /** Whole passages are left out, so that none is citable that the model has not seen. */
    private Result bounded(Findings all, int firstNumber) {
        String text = all.text().isEmpty() ? "" : bounded(all.text(), false).text();
        for (int count = Math.min(all.passages().size(), MOST_PASSAGES); ; count--) {
            var kept = new Findings(text, all.passages().subList(0, count), all.cards());
            String told = kept.forModel(firstNumber);
            if (count <= 1 || told.length() <= longestResult)
                return new Result(told.isEmpty() ? "Nothing was found." : told, false, null, kept.shown(firstNumber));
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
