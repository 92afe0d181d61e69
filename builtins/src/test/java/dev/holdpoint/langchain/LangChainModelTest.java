package dev.holdpoint.langchain;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.api.Model;
import dev.holdpoint.review.CodeReviewAgent;
import dev.holdpoint.testing.TestRun;
import dev.langchain4j.data.message.AiMessage;
import dev.langchain4j.model.chat.ChatModel;
import dev.langchain4j.model.chat.StreamingChatModel;
import dev.langchain4j.model.chat.request.ChatRequest;
import dev.langchain4j.model.chat.response.ChatResponse;
import dev.langchain4j.model.chat.response.StreamingChatResponseHandler;
import dev.langchain4j.model.output.FinishReason;
import java.util.function.Function;
import org.junit.jupiter.api.Test;

class LangChainModelTest {
    private static TestRun review(Model model) {
        return TestRun.chat(new CodeReviewAgent(), model, "x = 1");
    }

    private static Model blocking(Function<ChatRequest, ChatResponse> reply) {
        return LangChainModel.of(new ChatModel() {
            @Override
            public ChatResponse doChat(ChatRequest request) {
                return reply.apply(request);
            }
        });
    }

    private static Model streaming(FinishReason finish) {
        return LangChainModel.of(new StreamingChatModel() {
            @Override
            public void doChat(ChatRequest request, StreamingChatResponseHandler handler) {
                Thread.startVirtualThread(() -> {
                    handler.onPartialResponse("fine");
                    handler.onCompleteResponse(response("fine", finish));
                });
            }
        });
    }

    private static ChatResponse response(String text, FinishReason finish) {
        return ChatResponse.builder()
                .aiMessage(AiMessage.from(text))
                .finishReason(finish)
                .build();
    }

    @Test
    void anyChatModelServes() {
        assertThat(review(blocking(request -> response(request.messages().size() + " messages", FinishReason.STOP)))
                        .said())
                .endsWith("2 messages");
        assertThat(review(streaming(FinishReason.STOP)).said()).endsWith("fine");
    }

    @Test
    void aStreamWithNoFinishReasonIsBroken() {
        assertThat(review(streaming(null)).failure()).hasMessageContaining("before it was whole");
    }

    @Test
    void aLibrarysOwnMessageIsNotPassedOn() {
        TestRun run = review(blocking(_ -> {
            throw new IllegalStateException("bad key sk-secret");
        }));
        assertThat(run.failure()).hasMessage("The model call failed (IllegalStateException).");
    }
}
