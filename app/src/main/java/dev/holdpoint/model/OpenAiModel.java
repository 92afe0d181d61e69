package dev.holdpoint.model;

import dev.holdpoint.api.Model;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.Usage;
import dev.holdpoint.langchain.LangChainModel;
import dev.holdpoint.langchain.LangChainTypes;
import dev.langchain4j.model.chat.request.ChatRequest;
import dev.langchain4j.model.chat.response.ChatResponse;
import dev.langchain4j.model.openai.OpenAiChatRequestParameters;
import dev.langchain4j.model.openai.OpenAiStreamingChatModel;
import dev.langchain4j.model.openai.OpenAiTokenUsage;
import java.time.Duration;
import java.util.Optional;

/** One attempt at a streamed chat completion, from any provider that speaks OpenAI's protocol. */
final class OpenAiModel implements Model {
    private final OpenAiStreamingChatModel client;

    OpenAiModel(Endpoint endpoint, Duration silence) {
        this.client = OpenAiStreamingChatModel.builder()
                .httpClientBuilder(new Transport(silence, new Faults(endpoint.key())))
                .baseUrl(endpoint.baseUrl())
                .customQueryParams(endpoint.query())
                .customHeaders(endpoint.headers())
                .modelName(endpoint.model())
                .build();
    }

    @Override
    public Reply call(String step, Prompt prompt, Listener listener) throws InterruptedException {
        ChatRequest request = ChatRequest.builder()
                .messages(LangChainTypes.messages(prompt))
                .parameters(OpenAiChatRequestParameters.builder()
                        .customParameters(CompletionOptions.of(prompt.options()))
                        .build())
                .build();
        ChatResponse response = LangChainModel.stream(client, request, listener);
        Reply reply = LangChainTypes.reply(response);
        if (!(response.tokenUsage() instanceof OpenAiTokenUsage tokens)) return reply;
        int cached = Optional.ofNullable(tokens.inputTokensDetails())
                .map(details -> details.cachedTokens())
                .orElse(0);
        int reasoning = Optional.ofNullable(tokens.outputTokensDetails())
                .map(details -> details.reasoningTokens())
                .orElse(0);
        return new Reply(reply.message(), reply.finish(), reply.usage().plus(new Usage(0, 0, cached, reasoning)));
    }
}
