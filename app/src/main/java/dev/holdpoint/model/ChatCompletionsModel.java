package dev.holdpoint.model;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Model;
import dev.holdpoint.api.ModelException;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.json.Json;
import java.time.Duration;
import java.util.List;
import java.util.function.Function;
import java.util.regex.Pattern;

/** A model at any provider that speaks OpenAI's chat completions. */
final class ChatCompletionsModel implements Model {
    private static final String PATH = "/chat/completions";
    private static final Pattern ABOUT_LENGTH_FIELD = Faults.words("max_completion_tokens");
    private static final Pattern ABOUT_REASONING =
            Faults.words("reasoning_(content|details)|thought.signature|extra_content");
    private static final Pattern MISSING = Faults.words("missing|must be passed|is required");
    /** Gemini's documented placeholder for the thought signature of a tool call that Gemini did not make. */
    private static final String NO_SIGNATURE = "skip_thought_signature_validator";

    private final Endpoint endpoint;
    private final StreamingClient client;
    private final String identity;
    private volatile boolean ollama;
    private volatile boolean needsMaxTokens;

    /** If {@code ollama} is false, Ollama is still detected from its first reply. */
    ChatCompletionsModel(Endpoint endpoint, Duration silence, boolean ollama) {
        this.endpoint = endpoint;
        this.client = new StreamingClient(endpoint, silence);
        this.identity = endpoint.identity(PATH);
        this.ollama = ollama;
    }

    @Override
    public Reply call(String step, Prompt prompt, Listener listener) throws InterruptedException {
        Function<Message.Assistant, JsonNode> saved = reply -> SavedReasoning.of(reply, listener, identity);
        try {
            return send(prompt, saved, needsMaxTokens, listener);
        } catch (ModelException fault) {
            if (!needsMaxTokens && ProviderError.refused(fault, ABOUT_LENGTH_FIELD)) {
                Reply reply = sendAgain(prompt, saved, true, listener, fault);
                needsMaxTokens = true;
                return reply;
            }
            if (!ProviderError.refused(fault, ABOUT_REASONING)) throw fault;
            return sendAgain(
                    prompt,
                    ProviderError.refused(fault, MISSING)
                            ? saved.andThen(found -> found.isEmpty() ? placeholder(fault) : found)
                            : _ -> Json.object(),
                    needsMaxTokens,
                    listener,
                    fault);
        }
    }

    /** Placeholder reasoning for a tool call that has none stored, as when the caller supplies the history. */
    private static JsonNode placeholder(ModelException fault) {
        ObjectNode reasoning = Json.object();
        if (!ProviderError.refused(fault, Faults.words("signature"))) return reasoning.put("reasoning_content", "");
        reasoning.putArray("extra_content").addObject().putObject("google").put("thought_signature", NO_SIGNATURE);
        return reasoning;
    }

    /** If the changed request is rejected too, throws the first error, which names the real cause. */
    private Reply sendAgain(
            Prompt prompt,
            Function<Message.Assistant, JsonNode> reasoning,
            boolean maxTokens,
            Listener listener,
            ModelException first)
            throws InterruptedException {
        listener.restart();
        try {
            return send(prompt, reasoning, maxTokens, listener);
        } catch (ModelException second) {
            throw second.code().equals(Faults.REJECTED) ? first : second;
        }
    }

    private Reply send(
            Prompt prompt, Function<Message.Assistant, JsonNode> reasoning, boolean maxTokens, Listener listener)
            throws InterruptedException {
        ObjectNode body = ChatRequests.of(endpoint.model(), prompt, reasoning);
        if ((maxTokens || ollama) && body.has("max_completion_tokens"))
            body.set("max_tokens", body.remove("max_completion_tokens"));
        // Ollama reads no tool_choice, so the only way to forbid a call is to offer no tool.
        if (ollama && prompt.options().tools().use() == ModelOptions.Tools.Use.NONE)
            body.remove(List.of("tools", "tool_choice", "parallel_tool_calls"));
        var stream = new ChatStream(listener);
        client.post(PATH, body, stream);
        Reply reply = stream.reply();
        if (stream.isFromOllama()) ollama = true;
        if (ollama) OllamaTruncation.warnIfCut(endpoint.model(), prompt, reply.usage());
        SavedReasoning.save(stream.reasoning(), reply, listener, identity);
        return reply;
    }
}
