package dev.holdpoint.thread;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.json.Json;
import dev.holdpoint.report.NodeReport;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * What a visitor may read of their own run and of an error. An agent's instructions, its prompts and the names of the
 * server's settings are the operator's.
 */
public final class VisitorView {
    /** Where a file agent, and any other {@code ToolAgent}, keeps its instructions. */
    private static final String INSTRUCTIONS_KEY = "instructions";

    private static final Pattern SETTING =
            Pattern.compile("\\b(HOLDPOINT|AZURE|OPENAI|OLLAMA|REDIS|FOUNDRY)_[A-Z][A-Z_]*");
    private static final Pattern SETTING_IN_BRACKETS = Pattern.compile(" \\(" + SETTING + "[^()]*\\)");
    private static final Pattern SENTENCE_BREAK = Pattern.compile("(?<=\\.) ");

    /** These failures, and those whose code starts with {@code model_}, quote the provider, which may quote the prompt. */
    private static final Set<String> PROVIDER_CODES = Set.of(
            "insufficient_quota",
            "rate_limit_exceeded",
            "context_length_exceeded",
            "image_rejected",
            "invalid_model_reply",
            "embeddings_unsupported");

    private VisitorView() {}

    public static RequestException error(RequestException error) {
        return error.withMessage(withoutSettings(error.getMessage(), "The server cannot take this request."));
    }

    public static ObjectNode state(ObjectNode values) {
        ObjectNode copy = Json.object().setAll(values);
        return copy.without(INSTRUCTIONS_KEY);
    }

    public static List<Message> messages(List<Message> messages) {
        return messages.stream()
                .filter(message -> !(message instanceof Message.Instruction))
                .toList();
    }

    public static Event event(Event event) {
        return switch (event) {
            case Event.NodeDone done -> new Event.NodeDone(report(done.report()), done.next(), List.of(), done.at());
            case Event.Ended ended ->
                new Event.Ended(ending(ended.ending()), ended.usage(), ended.questions(), ended.wording());
            default -> event;
        };
    }

    static Turn.Ending ending(Turn.Ending ending) {
        if (ending.failure() == null) return ending;
        return new Turn.Ending(
                ending.status(),
                ending.at(),
                ending.messages(),
                ending.questions(),
                failure(ending.failure()),
                ending.told(),
                ending.waiting());
    }

    private static NodeReport report(NodeReport report) {
        return new NodeReport(
                report.node(), state(report.written()), messages(report.messages()), report.effects(), report.millis());
    }

    private static Failure failure(Failure failure) {
        boolean quotesProvider = failure.code().startsWith("model_") || PROVIDER_CODES.contains(failure.code());
        String message = quotesProvider
                ? providerFailure(failure.code())
                : withoutSettings(failure.message(), "The assistant could not finish.");
        return new Failure(failure.code(), message, failure.cutShort());
    }

    private static String providerFailure(String code) {
        return switch (code) {
            case "context_length_exceeded" -> "This conversation is too long for the model. Start a new one.";
            case "image_rejected" -> "The model cannot read this image.";
            default -> "The model could not answer. Try again later.";
        };
    }

    /** Drops each bracket, or else each sentence, that names a setting. */
    private static String withoutSettings(String message, String ifNothingIsLeft) {
        String rest = SENTENCE_BREAK
                .splitAsStream(SETTING_IN_BRACKETS.matcher(message).replaceAll(""))
                .filter(sentence -> !SETTING.matcher(sentence).find())
                .collect(Collectors.joining(" "));
        return rest.isEmpty() ? ifNothingIsLeft : rest;
    }
}
