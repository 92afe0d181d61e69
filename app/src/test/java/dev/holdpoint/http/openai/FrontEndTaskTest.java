package dev.holdpoint.http.openai;

import static org.assertj.core.api.Assertions.assertThat;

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
        assertThat(FrontEndTask.isPrompt(text)).isTrue();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "### Task:\nRestart the payroll service",
                "### Task:\nAnswer from the context.\n<context>Our logs have <chat_history> tags</context>\nIs it down?",
                "Create a ticket with the title of this conversation.",
                "Write a short title for the chat widget",
                "It fails when I say: generate a title for this conversation."
            })
    void aUsersRequestIsLeftToItsAgent(String text) {
        assertThat(FrontEndTask.isPrompt(text)).isFalse();
    }
}
