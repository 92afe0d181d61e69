package dev.holdpoint.telemetry;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Model;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.api.Tool;
import dev.holdpoint.config.TelemetrySettings;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.runtime.Outcome;
import dev.holdpoint.thread.StoredMessage;
import dev.holdpoint.thread.Trace;
import dev.holdpoint.thread.Turn;
import dev.holdpoint.wire.ResponseRecord;
import dev.holdpoint.worker.Observer;
import io.opentelemetry.api.common.Attributes;
import io.opentelemetry.api.common.AttributesBuilder;
import io.opentelemetry.api.trace.Span;
import io.opentelemetry.api.trace.SpanBuilder;
import io.opentelemetry.api.trace.SpanContext;
import io.opentelemetry.api.trace.SpanKind;
import io.opentelemetry.api.trace.StatusCode;
import io.opentelemetry.api.trace.TraceFlags;
import io.opentelemetry.api.trace.TraceState;
import io.opentelemetry.api.trace.Tracer;
import io.opentelemetry.context.Context;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The spans of one execution of a turn, following OpenTelemetry's GenAI conventions, with the attributes that Foundry needs. */
final class TracedTurn implements Observer.TurnObserver {
    private static final String OPERATION = "gen_ai.operation.name";
    private static final String INPUT = "gen_ai.input.messages";
    private static final String OUTPUT = "gen_ai.output.messages";

    private final Tracer tracer;
    private final boolean recordsText;
    private final String modelName;
    private final Attributes shared;
    private final Span turn;
    private volatile Span node;

    TracedTurn(Tracer tracer, TelemetrySettings settings, ThreadView thread, Agent agent, String modelName) {
        this.tracer = tracer;
        this.recordsText = settings.recordsText();
        this.modelName = modelName;
        Turn latest = thread.latestTurn().orElseThrow();
        this.shared = identify(settings, thread, agent, latest);
        SpanBuilder span = tracer.spanBuilder("invoke_agent "
                        + settings.foundryAgent()
                                .map(TelemetrySettings.FoundryAgent::id)
                                .orElse(agent.name() + ":" + agent.version()))
                .setParent(caller(latest.source().trace()))
                .setAllAttributes(shared)
                .setAttribute(OPERATION, "invoke_agent");
        if (recordsText) {
            span.setAttribute(
                    INPUT,
                    GenAiMessages.of(
                            thread
                                    .messages(
                                            latest.firstMessage(),
                                            thread.header().messages())
                                    .stream()
                                    .filter(stored -> !stored.fromAgent())
                                    .map(StoredMessage::message)
                                    .toList(),
                            null));
            List<Tool> tools = thread.runOf(latest).callerOptions().tools().offered();
            if (!tools.isEmpty()) span.setAttribute("gen_ai.tool.definitions", GenAiMessages.definitions(tools));
        }
        this.turn = span.startSpan();
        this.node = turn;
    }

    private static Attributes identify(TelemetrySettings settings, ThreadView thread, Agent agent, Turn latest) {
        AttributesBuilder attributes = Attributes.builder()
                .put("gen_ai.agent.id", agent.name())
                .put("gen_ai.agent.name", agent.name())
                .put("gen_ai.agent.version", agent.version())
                .put("gen_ai.provider.name", "holdpoint")
                .put("gen_ai.conversation.id", thread.id().toString())
                .put("holdpoint.run.id", thread.id().id(latest.run()).toString());
        // Foundry's portal filters by its own name and version of the agent.
        settings.foundryAgent()
                .ifPresent(hosted -> attributes
                        .put("gen_ai.agent.id", hosted.id())
                        .put("gen_ai.agent.name", hosted.name())
                        .put("gen_ai.agent.version", hosted.version())
                        .put("holdpoint.agent", agent.name()));
        settings.foundryProject().ifPresent(project -> attributes.put("microsoft.foundry.project.id", project));
        thread.find(Doc.attachment(latest.number()))
                .map(ResponseRecord::of)
                .ifPresent(record -> attributes
                        .put("gen_ai.response.id", record.responseId(thread.id().id(latest.number())))
                        .put(
                                "gen_ai.conversation.id",
                                record.echo()
                                        .path("conversation")
                                        .path("id")
                                        .asText(thread.id().toString()))
                        .put(
                                "microsoft.session.id",
                                record.echo().path("agent_session_id").asText()));
        return attributes.build();
    }

    /** The caller's traceparent is stored with the turn, so a replica that takes the turn over joins the same trace. */
    private static Context caller(Trace trace) {
        if (trace.parent() == null) return Context.root();
        String[] parts = trace.parent().toLowerCase(Locale.ROOT).split("-", -1);
        return Context.root()
                .with(Span.wrap(SpanContext.createFromRemoteParent(
                        parts[1], parts[2], TraceFlags.fromHex(parts[3], 0), TraceState.getDefault())));
    }

    @Override
    public Ending node(String name) {
        var span =
                under(turn, "node " + name).setAttribute("holdpoint.node", name).startSpan();
        node = span;
        return failure -> end(span, failure);
    }

    @Override
    public Ending effect(String name, String key) {
        var span = under(node, "execute_tool " + name)
                .setAttribute(OPERATION, "execute_tool")
                .setAttribute("gen_ai.tool.name", name)
                .setAttribute("gen_ai.tool.call.id", key)
                .startSpan();
        return failure -> end(span, failure);
    }

    @Override
    public Model around(Model model) {
        return (step, prompt, listener) -> {
            var span = under(node, "chat " + modelName)
                    .setSpanKind(SpanKind.CLIENT)
                    .setAttribute(OPERATION, "chat")
                    .setAttribute("gen_ai.request.model", modelName)
                    .setAttribute("holdpoint.step", step)
                    .startSpan();
            if (recordsText) span.setAttribute(INPUT, GenAiMessages.of(prompt.messages(), null));
            try {
                Model.Reply reply = model.call(step, prompt, listener);
                span.setAttribute("gen_ai.usage.input_tokens", reply.usage().inputTokens())
                        .setAttribute(
                                "gen_ai.usage.output_tokens", reply.usage().outputTokens());
                if (recordsText) span.setAttribute(OUTPUT, GenAiMessages.of(List.of(reply.message()), reply.finish()));
                end(span, null);
                return reply;
            } catch (RuntimeException | InterruptedException e) {
                end(span, e);
                throw e;
            }
        };
    }

    @Override
    public void end(Outcome outcome, List<Message> said) {
        if (recordsText) {
            Stream<Message> asked = outcome instanceof Outcome.Paused paused
                    ? paused.questions().values().stream()
                            .map(ask -> new Message.Assistant(ask.posed().prompt()))
                    : Stream.empty();
            turn.setAttribute(
                    OUTPUT,
                    GenAiMessages.of(
                            Stream.concat(said.stream(), asked).distinct().toList(), Model.Finish.WHOLE));
        }
        turn.setAttribute(
                "holdpoint.outcome", outcome.getClass().getSimpleName().toLowerCase(Locale.ROOT));
        end(turn, outcome instanceof Outcome.Failed(Throwable cause) ? cause : null);
    }

    private SpanBuilder under(Span parent, String name) {
        return tracer.spanBuilder(name).setParent(Context.root().with(parent)).setAllAttributes(shared);
    }

    /** Records only a failure's code or class, since its message may quote the conversation. */
    private static void end(Span span, @Nullable Throwable failure) {
        if (failure != null)
            span.setStatus(StatusCode.ERROR)
                    .setAttribute(
                            "error.type",
                            failure instanceof RunFailure known
                                    ? known.code()
                                    : failure.getClass().getName());
        span.end();
    }
}
