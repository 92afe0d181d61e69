package dev.holdpoint.http.openai;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.api.Message;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FrontEndTaskTest {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "### Task:\nList some tags.\n<chat_history>\nUSER: <context>\n</chat_history>",
                "Provide a concise, 5-word-or-less title for the conversation, in title case.\nUser: it is down",
                "Please generate a four to five word title summarizing our conversation without quotes",
                "Please generate a concise title (max 40 characters) for a conversation that starts with: hi",
                "Analyze this conversation and provide:\n1. Its language\n2. A title",
                "\n- you will generate a short title based on the first message"
            })
    void aFrontEndsPromptIsKnown(String text) {
        assertThat(FrontEndTask.isPrompt(new Message.User(text), false)).isTrue();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "### Task:\nRestart the payroll service",
                "### Task:\nAnswer from the context.\n<context>Our logs have <chat_history> tags</context>\nIs it down?",
                "Create a ticket with the title of this conversation.",
                "Write a short title for the chat widget",
                "Write a title for this conversation",
                "Please generate a short title for this conversation.",
                "Summarize the conversation into a title",
                "It fails when I say: generate a title for this conversation."
            })
    void aUsersRequestIsLeftToItsAgent(String text) {
        assertThat(FrontEndTask.isPrompt(new Message.User(text), false)).isFalse();
    }

    @Test
    void aPlainRequestForATitleCountsAsInstructionsOrAboveAQuotedChatUnlessItFollowsAConversation() {
        String request = "Write a short title for this conversation.";
        assertThat(List.of(new Message.Instruction(request), new Message.User(request + "\nUser: it is down")))
                .allMatch(message -> FrontEndTask.isPrompt(message, false))
                .noneMatch(message -> FrontEndTask.isPrompt(message, true));
    }
}
