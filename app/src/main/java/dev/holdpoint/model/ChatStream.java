package dev.holdpoint.model;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Model;
import dev.holdpoint.api.ModelException;
import dev.holdpoint.api.Usage;
import dev.holdpoint.json.Json;
import dev.holdpoint.model.ReplySize.Part;
import java.time.Duration;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Builds a reply from the chunks of a streamed chat completion. */
final class ChatStream implements StreamingClient.Handler {
    private final ReplySize size = new ReplySize();
    private final ReplyText text;
    private final ToolCallAssembler calls = new ToolCallAssembler(size);
    private final StringBuilder reasoningContent = new StringBuilder();
    private final ArrayNode reasoningDetails = Json.array();
    /** Text that continues the last of the reasoning details. It is joined once, when that block ends. */
    private final StringBuilder blockText = new StringBuilder();

    private Model.@Nullable Finish finish;
    private Usage usage = Usage.NONE;
    private boolean fromOllama;

    ChatStream(Model.Listener listener) {
        this.text = new ReplyText(listener, size);
    }

    @Override
    public boolean accept(JsonNode chunk) {
        JsonNode choice = chunk.path("choices").path(0);
        JsonNode delta = choice.path("delta");
        addContent(delta.path("content"));
        if (delta.hasNonNull("refusal")) text.addRefusal(delta.get("refusal").asText());
        String thought = delta.path("reasoning_content").asText("");
        // Ollama and vLLM stream their reasoning in another field, which is counted but not kept.
        if (delta.path("reasoning_details").isEmpty() || !thought.isEmpty())
            size.add(
                    Part.REASONING, (thought.isEmpty() ? delta.path("reasoning").asText("") : thought).length());
        reasoningContent.append(thought);
        delta.path("reasoning_details").forEach(this::addReasoningDetail);
        delta.path("tool_calls").forEach(calls::add);
        String reason = choice.path("finish_reason").asText("");
        // Azure's content filter may report after "stop", so only a normal finish can be overwritten.
        if (!reason.isEmpty() && (finish == null || finish == Model.Finish.WHOLE)) finish = finishOf(reason);
        if (chunk.get("usage") instanceof ObjectNode tokens) {
            usage = new Usage(
                    tokens.path("prompt_tokens").asLong(),
                    tokens.path("completion_tokens").asLong(),
                    tokens.at("/prompt_tokens_details/cached_tokens").asLong(),
                    tokens.at("/completion_tokens_details/reasoning_tokens").asLong());
        }
        fromOllama |= chunk.path("system_fingerprint").asText().equals("fp_ollama");
        return true;
    }

    @Override
    public boolean acceptUnparsed(String chunk) {
        Optional<String> piece = TextChunk.textOf(chunk);
        piece.ifPresent(text::add);
        return piece.isPresent();
    }

    @Override
    public long progress() {
        return size.total();
    }

    /** Mistral sends content as a list of parts, including thinking parts, which are skipped. */
    private void addContent(JsonNode content) {
        if (content.isTextual()) text.add(content.asText());
        for (JsonNode part : content) {
            if (part.isTextual()) text.add(part.asText());
            else if (part.path("type").asText("text").endsWith("text"))
                text.add(part.path("text").asText(""));
            else if (part.hasNonNull("refusal"))
                text.addRefusal(part.get("refusal").asText());
            else
                part.path("thinking")
                        .forEach(thought -> size.add(
                                Part.REASONING, thought.path("text").asText("").length()));
        }
    }

    /** OpenRouter streams one text block in pieces, and wants it back whole, with the signature that comes last. */
    private void addReasoningDetail(JsonNode detail) {
        if (detail instanceof ObjectNode piece
                && piece.path("type").asText().equals("reasoning.text")
                && reasoningDetails.path(reasoningDetails.size() - 1) instanceof ObjectNode block
                && block.path("type").equals(piece.path("type"))
                && block.path("index").equals(piece.path("index"))) {
            String more = piece.path("text").asText("");
            size.add(Part.REASONING, more.length());
            blockText.append(more);
            piece.removeNulls().<ObjectNode>without("text").forEachEntry((name, value) -> {
                if (!value.equals(block.replace(name, value)))
                    size.add(Part.REASONING, name.length() + value.toString().length());
            });
        } else {
            size.add(Part.ITEMS, 1);
            size.add(Part.REASONING, detail.toString().length());
            endBlock();
            reasoningDetails.add(detail);
        }
    }

    private void endBlock() {
        if (!blockText.isEmpty() && reasoningDetails.get(reasoningDetails.size() - 1) instanceof ObjectNode block)
            block.put("text", block.path("text").asText("") + blockText);
        blockText.setLength(0);
    }

    /** Gemini adds a detail after a colon. */
    private static Model.Finish finishOf(String reason) {
        return switch (reason.toLowerCase(Locale.ROOT).replaceFirst(":.*", "")) {
            case "length", "model_length", "max_tokens", "repetition" -> Model.Finish.LENGTH;
            case "content_filter", "safety", "refusal", "sensitive", "recitation" -> Model.Finish.FILTERED;
            case "abort", "error", "insufficient_system_resource" ->
                throw ModelException.passing(
                        "model_stream_broken",
                        "The model's provider gave the reply up (" + reason + ").",
                        Duration.ZERO);
            default -> Model.Finish.WHOLE;
        };
    }

    /** A stream with no finish reason counts as broken, since nothing else distinguishes a truncated stream. */
    Model.Reply reply() {
        if (finish == null) throw Faults.brokenStream();
        return text.toReply(calls.calls(), finish, usage);
    }

    /** The reasoning to send back with this reply's tool calls, in the form that {@link ChatRequests} reads. May be empty. */
    ObjectNode reasoning() {
        endBlock();
        ObjectNode saved = Json.object();
        if (!reasoningContent.isEmpty()) saved.put("reasoning_content", reasoningContent.toString());
        if (!reasoningDetails.isEmpty()) saved.set("reasoning_details", reasoningDetails);
        if (!calls.extraContent().stream().allMatch(JsonNode::isNull))
            saved.putArray("extra_content").addAll(calls.extraContent());
        return saved;
    }

    boolean isFromOllama() {
        return fromOllama;
    }
}
