package dev.holdpoint.review;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdpoint.api.CutShortException;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Model;
import dev.holdpoint.api.Usage;
import dev.holdpoint.testing.ScriptedModel;
import dev.holdpoint.testing.TestRun;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

class CodeReviewAgentTest {
    private final CodeReviewAgent agent = new CodeReviewAgent();
    private final ScriptedModel model = new ScriptedModel();

    private TestRun review(Object... replies) {
        return TestRun.start(agent, model.on("review", replies), Map.of("code_snippet", "x = 1", "language", "python"));
    }

    @Test
    void threeReReviewsAreTheLimit() {
        TestRun run = review("one", "two", "three", "four");
        assertThat(run.question().form().options()).containsExactly("accept", "reject", "re_review");
        for (int i = 0; i < 3; i++) run.answer("Re-review");

        assertThat(run.question().payload().get("review").asText()).isEqualTo("four");
        assertThat(run.question().form().options()).containsExactly("accept", "reject");
        assertThatThrownBy(() -> run.answer("re_review")).hasMessageContaining("accept, reject");
        assertThat(run.answer("accept").said().getLast())
                .isEqualTo("Review accepted. Language: python. Re-reviews: 3.");
        assertThat(model.prompts("review")).hasSize(4);
    }

    @Test
    void aRejectedReviewCompletesToo() {
        TestRun run = review("one").answer("reject");
        assertThat(run.path())
                .containsExactly("collect_context", "generate_review", "await_user_decision", "notify_rejected");
        assertThat(run.isComplete()).isTrue();
    }

    @ParameterizedTest
    @EnumSource(names = {"FILTERED", "LENGTH"})
    void anUnfinishedReplyIsNoReview(Model.Finish finish) {
        TestRun run = review(new Model.Reply(new Message.Assistant("half"), finish, Usage.NONE));
        assertThat(run.failure()).isInstanceOf(CutShortException.class);
        assertThat(run.value(CodeReviewAgent.REVIEW)).isEmpty();
    }

    static Stream<Arguments> fences() {
        return Stream.of(
                Arguments.of("Look:\r\n```Java\r\nint x;\r\n```", "java"),
                Arguments.of("~~~ c++\nint x;\n~~~", "c++"),
                Arguments.of("````ts title=\"a.ts\"\nlet x\n````", "ts"),
                Arguments.of("```\nx = 1\n```thanks\n", "unknown"),
                Arguments.of("x = 1", "unknown"));
    }

    @ParameterizedTest
    @MethodSource("fences")
    void aChatMessageNamesItsLanguageInAFence(String message, String language) {
        assertThat(TestRun.chat(agent, model.on("review", "ok"), message).value(CodeReviewAgent.LANGUAGE))
                .contains(language);
    }

    @Test
    void theOfflineReviewNamesLines() {
        TestRun run = TestRun.chat(agent, TestRun.offline(agent), "x = 1\npassword = 'hunter2'\neval(text)");
        assertThat(run.value(CodeReviewAgent.REVIEW).orElseThrow())
                .contains("Offline", "Line 2: A secret", "Line 3: eval")
                .doesNotContain("Line 1");
    }
}
