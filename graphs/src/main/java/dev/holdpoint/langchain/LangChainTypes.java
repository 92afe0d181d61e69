package dev.holdpoint.langchain;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Model;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.Tool;
import dev.holdpoint.api.Usage;
import dev.holdpoint.json.Json;
import dev.langchain4j.agent.tool.ToolExecutionRequest;
import dev.langchain4j.agent.tool.ToolSpecification;
import dev.langchain4j.data.message.AiMessage;
import dev.langchain4j.data.message.ChatMessage;
import dev.langchain4j.data.message.Content;
import dev.langchain4j.data.message.ImageContent;
import dev.langchain4j.data.message.SystemMessage;
import dev.langchain4j.data.message.TextContent;
import dev.langchain4j.data.message.ToolExecutionResultMessage;
import dev.langchain4j.data.message.UserMessage;
import dev.langchain4j.model.chat.request.ChatRequest;
import dev.langchain4j.model.chat.request.ResponseFormat;
import dev.langchain4j.model.chat.request.ResponseFormatType;
import dev.langchain4j.model.chat.request.ToolChoice;
import dev.langchain4j.model.chat.request.json.JsonRawSchema;
import dev.langchain4j.model.chat.request.json.JsonSchema;
import dev.langchain4j.model.chat.response.ChatResponse;
import dev.langchain4j.model.output.TokenUsage;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.UUID;

/** Converts between Holdpoint's types and langchain4j's. Internal. */
public final class LangChainTypes {
    private LangChainTypes() {}

    /** Uses only the options that langchain4j has for every provider. */
    public static ChatRequest request(Prompt prompt) {
        ModelOptions.Sampling sampling = prompt.options().sampling();
        ModelOptions.Tools tools = prompt.options().tools();
        ChatRequest.Builder request = ChatRequest.builder()
                .messages(messages(prompt))
                .temperature(sampling.temperature())
                .topP(sampling.topP())
                .presencePenalty(sampling.presencePenalty())
                .frequencyPenalty(sampling.frequencyPenalty())
                .maxOutputTokens(sampling.maxOutputTokens())
                .stopSequences(sampling.stop())
                .toolSpecifications(tools.offered().stream()
                        .filter(tool -> tools.forced() == null || tool.name().equals(tools.forced()))
                        .map(LangChainTypes::specification)
                        .toList());
        if (tools.use() != null)
            request.toolChoice(ToolChoice.valueOf(tools.use().name()));
        if (prompt.options().format() != null)
            request.responseFormat(format(prompt.options().format()));
        return request.build();
    }

    public static List<ChatMessage> messages(Prompt prompt) {
        var messages = new ArrayList<ChatMessage>();
        var toolNames = new HashMap<String, String>();
        String instructions = prompt.options().instructions();
        if (instructions != null && !instructions.isBlank()) messages.add(SystemMessage.from(instructions));
        for (Message message : prompt.messages()) {
            messages.add(
                    switch (message) {
                        case Message.Instruction(String text) -> SystemMessage.from(text);
                        case Message.Summary summary ->
                            UserMessage.from("A summary of our conversation so far:\n\n" + summary.text());
                        case Message.User user -> UserMessage.from(contents(user));
                        case Message.Assistant assistant -> {
                            assistant.toolCalls().forEach(call -> toolNames.put(call.id(), call.name()));
                            yield aiMessage(assistant);
                        }
                        case Message.ToolResult(String callId, String text) ->
                            ToolExecutionResultMessage.from(callId, toolNames.get(callId), text);
                    });
        }
        return messages;
    }

    public static Model.Reply reply(ChatResponse response) {
        AiMessage message = response.aiMessage();
        List<Message.ToolCall> calls = message.toolExecutionRequests().stream()
                .map(call -> new Message.ToolCall(
                        call.id() == null || call.id().isBlank() ? "call_" + UUID.randomUUID() : call.id(),
                        call.name(),
                        call.arguments() == null || call.arguments().isBlank() ? "{}" : call.arguments()))
                .toList();
        Model.Finish finish = switch (response.finishReason()) {
            case LENGTH -> Model.Finish.LENGTH;
            case CONTENT_FILTER -> Model.Finish.FILTERED;
            case null, default -> Model.Finish.WHOLE;
        };
        TokenUsage tokens = requireNonNullElse(response.tokenUsage(), new TokenUsage());
        var usage = new Usage(
                requireNonNullElse(tokens.inputTokenCount(), 0),
                requireNonNullElse(tokens.outputTokenCount(), 0),
                0,
                0);
        return new Model.Reply(new Message.Assistant(requireNonNullElse(message.text(), ""), calls), finish, usage);
    }

    private static List<Content> contents(Message.User user) {
        var contents = new ArrayList<Content>();
        if (!user.text().isBlank() || user.images().isEmpty()) contents.add(TextContent.from(user.text()));
        for (Message.Image image : user.images()) {
            contents.add(ImageContent.from(
                    image.url(), ImageContent.DetailLevel.valueOf(image.detail().name())));
        }
        return contents;
    }

    static AiMessage aiMessage(Message.Assistant assistant) {
        List<ToolExecutionRequest> calls = assistant.toolCalls().stream()
                .map(call -> ToolExecutionRequest.builder()
                        .id(call.id())
                        .name(call.name())
                        .arguments(call.arguments())
                        .build())
                .toList();
        return AiMessage.builder()
                .text(assistant.text().isEmpty() && !calls.isEmpty() ? null : assistant.text())
                .toolExecutionRequests(calls)
                .build();
    }

    private static ToolSpecification specification(Tool tool) {
        ObjectNode json = Json.object().put("name", tool.name());
        if (tool.description() != null) json.put("description", tool.description());
        if (tool.parameters() != null) json.set("parameters", tool.parameters());
        return ToolSpecification.fromJson(json.toString());
    }

    private static ResponseFormat format(ModelOptions.Format format) {
        if (format.schema() == null) return ResponseFormat.JSON;
        JsonSchema schema = JsonSchema.builder()
                .name(format.name())
                .rootElement(JsonRawSchema.from(format.schema().toString()))
                .build();
        return ResponseFormat.builder()
                .type(ResponseFormatType.JSON)
                .jsonSchema(schema)
                .build();
    }
}
