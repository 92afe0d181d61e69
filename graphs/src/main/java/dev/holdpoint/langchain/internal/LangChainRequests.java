package dev.holdpoint.langchain.internal;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.api.Tool;
import dev.holdpoint.json.Json;
import dev.langchain4j.data.message.AiMessage;
import dev.langchain4j.data.message.ChatMessage;
import dev.langchain4j.data.message.Content;
import dev.langchain4j.data.message.ImageContent;
import dev.langchain4j.data.message.SystemMessage;
import dev.langchain4j.data.message.TextContent;
import dev.langchain4j.data.message.ToolExecutionResultMessage;
import dev.langchain4j.data.message.UserMessage;
import dev.langchain4j.internal.JsonSchemaElementUtils;
import dev.langchain4j.model.chat.request.ChatRequest;
import dev.langchain4j.model.chat.request.ResponseFormat;
import dev.langchain4j.model.chat.request.ResponseFormatType;
import dev.langchain4j.model.chat.request.json.JsonSchema;
import dev.langchain4j.model.chat.request.json.JsonSchemaElement;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Converts LangChain4j's requests and messages to Holdpoint's. */
public final class LangChainRequests {
    private LangChainRequests() {}

    public static Prompt prompt(ChatRequest request) {
        for (ChatMessage message : request.messages()) {
            if (message instanceof UserMessage user
                    && !user.contents().stream()
                            .allMatch(part -> part instanceof TextContent || part instanceof ImageContent))
                throw new RunFailure("agent_error", "The server's model takes only text and images.");
        }
        var sampling = new ModelOptions.Sampling(
                request.temperature(),
                request.topP(),
                request.presencePenalty(),
                request.frequencyPenalty(),
                request.maxOutputTokens(),
                null,
                null,
                requireNonNullElse(request.stopSequences(), List.of()));
        var tools = new ModelOptions.Tools(
                request.toolSpecifications().stream()
                        .map(tool -> new Tool(
                                tool.name(),
                                tool.description(),
                                tool.parameters() == null ? null : schema(tool.parameters()),
                                null))
                        .toList(),
                request.toolChoice() == null
                        ? null
                        : ModelOptions.Tools.Use.valueOf(request.toolChoice().name()),
                null,
                null);
        return new Prompt(
                request.messages().stream().map(LangChainRequests::message).toList(),
                new ModelOptions(null, sampling, format(request.responseFormat()), tools));
    }

    /** Keeps a message's text, images and tool calls. */
    public static Message message(ChatMessage message) {
        return switch (message) {
            case SystemMessage system -> new Message.Instruction(system.text());
            case UserMessage user -> user(user);
            case AiMessage ai ->
                new Message.Assistant(
                        requireNonNullElse(ai.text(), ""),
                        ai.toolExecutionRequests().stream()
                                .map(call -> new Message.ToolCall(
                                        requireNonNullElse(call.id(), ""),
                                        call.name(),
                                        requireNonNullElse(call.arguments(), "{}")))
                                .toList());
            case ToolExecutionResultMessage result ->
                new Message.ToolResult(requireNonNullElse(result.id(), ""), textOf(result.contents()));
            default -> new Message.User(message.toString());
        };
    }

    private static Message user(UserMessage user) {
        var images = new ArrayList<Message.Image>();
        for (Content part : user.contents()) {
            if (!(part instanceof ImageContent content)) continue;
            var image = content.image();
            images.add(new Message.Image(
                    image.url() != null
                            ? image.url().toString()
                            : "data:" + image.mimeType() + ";base64," + image.base64Data(),
                    switch (content.detailLevel()) {
                        case LOW -> Message.Image.Detail.LOW;
                        case HIGH -> Message.Image.Detail.HIGH;
                        default -> Message.Image.Detail.AUTO;
                    }));
        }
        return new Message.User(textOf(user.contents()), images);
    }

    private static String textOf(List<Content> contents) {
        return contents.stream()
                .flatMap(part -> part instanceof TextContent text ? Stream.of(text.text()) : Stream.empty())
                .collect(Collectors.joining("\n"));
    }

    private static ModelOptions.@Nullable Format format(@Nullable ResponseFormat format) {
        if (format == null || format.type() != ResponseFormatType.JSON) return null;
        JsonSchema schema = format.jsonSchema();
        return schema == null
                ? new ModelOptions.Format("json", null, null, false)
                : new ModelOptions.Format(schema.name(), null, schema(schema.rootElement()), false);
    }

    public static ObjectNode schema(JsonSchemaElement element) {
        return (ObjectNode) Json.tree(JsonSchemaElementUtils.toMap(element));
    }
}
