package dev.holdpoint.langchain;

import dev.holdpoint.api.Message;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.langchain.internal.CurrentModel;
import dev.holdpoint.langchain.internal.LangChainRequests;
import dev.langchain4j.model.chat.ChatModel;
import dev.langchain4j.model.chat.StreamingChatModel;
import dev.langchain4j.model.chat.request.ChatRequest;
import dev.langchain4j.model.chat.response.ChatResponse;
import dev.langchain4j.model.chat.response.StreamingChatResponseHandler;
import dev.langchain4j.model.output.FinishReason;

/**
 * The server's configured model as a LangChain4j model, for a graph that {@code GraphAgent} serves. Its calls are
 * recorded, retried and counted like any agent's. Call it on the thread of a node or an edge.
 */
public final class ServerModel {
    private ServerModel() {}

    public static ChatModel chat() {
        return new ChatModel() {
            @Override
            public ChatResponse doChat(ChatRequest request) {
                return response(current().call(LangChainRequests.prompt(request), null));
            }
        };
    }

    public static StreamingChatModel streaming() {
        return new StreamingChatModel() {
            @Override
            public void doChat(ChatRequest request, StreamingChatResponseHandler handler) {
                CurrentModel model = current();
                Prompt prompt = LangChainRequests.prompt(request);
                model.inBackground(() -> {
                    try {
                        handler.onCompleteResponse(response(model.call(prompt, handler::onPartialResponse)));
                    } catch (RuntimeException | Error failure) {
                        handler.onError(failure);
                    }
                });
            }
        };
    }

    private static CurrentModel current() {
        return CurrentModel.OF_THREAD.orElseThrow(() -> new RunFailure(
                "agent_error", "ServerModel works only on the thread of a node or an edge that Holdpoint runs."));
    }

    private static ChatResponse response(Message.Assistant reply) {
        return ChatResponse.builder()
                .aiMessage(LangChainTypes.aiMessage(reply))
                .finishReason(reply.toolCalls().isEmpty() ? FinishReason.STOP : FinishReason.TOOL_EXECUTION)
                .build();
    }
}
