package dev.holdpoint.langchain;

import static java.util.Objects.requireNonNullElse;

import dev.holdpoint.api.Model;
import dev.holdpoint.api.ModelException;
import dev.langchain4j.exception.ContentFilteredException;
import dev.langchain4j.exception.RetriableException;
import dev.langchain4j.model.chat.ChatModel;
import dev.langchain4j.model.chat.StreamingChatModel;
import dev.langchain4j.model.chat.request.ChatRequest;
import dev.langchain4j.model.chat.response.ChatResponse;
import dev.langchain4j.model.chat.response.PartialResponse;
import dev.langchain4j.model.chat.response.PartialResponseContext;
import dev.langchain4j.model.chat.response.StreamingChatResponseHandler;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;

/** Adapts langchain4j's chat models. */
public final class LangChainModel {
    private LangChainModel() {}

    /** Adapts a model that does not stream, so the reply reaches the user in one piece. */
    public static Model of(ChatModel model) {
        return (_, prompt, _) -> {
            try {
                return LangChainTypes.reply(model.chat(LangChainTypes.request(prompt)));
            } catch (RuntimeException e) {
                throw translated(e);
            }
        };
    }

    /** Adapts a streaming model. A stream that ends without a finish reason is treated as broken. */
    public static Model of(StreamingChatModel model) {
        return (_, prompt, listener) -> LangChainTypes.reply(stream(model, LangChainTypes.request(prompt), listener));
    }

    /** Sends a langchain4j request, streams its text to the listener, and waits for the complete response. */
    public static ChatResponse stream(StreamingChatModel model, ChatRequest request, Model.Listener listener)
            throws InterruptedException {
        var ended = new CompletableFuture<ChatResponse>();
        try {
            model.chat(request, new Relay(listener, ended));
            ChatResponse response = ended.get();
            if (response.finishReason() != null) return response;
        } catch (ExecutionException e) {
            throw translated(requireNonNullElse(e.getCause(), e));
        } finally {
            ended.cancel(false);
        }
        throw ModelException.passing(
                "model_stream_broken", "The model's reply ended before it was whole.", Duration.ZERO);
    }

    /** Passes on only the exception's class, because another library's message may quote a request or a key. */
    private static RuntimeException translated(Throwable failure) {
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            if (cause instanceof ModelException ours) return ours;
        }
        if (failure instanceof ContentFilteredException) {
            return ModelException.lasting("content_filter", "The model's content filter blocked the prompt.");
        }
        String message = "The model call failed (" + failure.getClass().getSimpleName() + ").";
        return failure instanceof RetriableException || failure.getCause() instanceof IOException
                ? ModelException.passing("model_unavailable", message, Duration.ZERO)
                : ModelException.lasting("model_error", message);
    }

    private record Relay(Model.Listener listener, CompletableFuture<ChatResponse> ended)
            implements StreamingChatResponseHandler {
        @Override
        public void onPartialResponse(String piece) {
            if (!ended.isDone()) listener.text(piece);
        }

        @Override
        public void onPartialResponse(PartialResponse piece, PartialResponseContext context) {
            if (ended.isDone()) context.streamingHandle().cancel();
            else listener.text(piece.text());
        }

        @Override
        public void onCompleteResponse(ChatResponse response) {
            ended.complete(response);
        }

        @Override
        public void onError(Throwable failure) {
            ended.completeExceptionally(failure);
        }
    }
}
