package dev.holdpoint.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Memory;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Model;
import dev.holdpoint.api.ModelException;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.Usage;
import dev.holdpoint.assistant.AssistantAgent;
import dev.holdpoint.json.Json;
import dev.holdpoint.json.Schemas;
import dev.holdpoint.review.CodeReviewAgent;
import dev.holdpoint.testing.ScriptedModel;
import dev.holdpoint.testing.TestRun;
import dev.holdpoint.toolagent.Instructions;
import dev.holdpoint.toolagent.ServerTool;
import dev.holdpoint.toolagent.ToolAgent;
import dev.holdpoint.toolagent.Toolbox;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Models with a small context, and models that miss a schema. */
class ModelLimitsTest {
    private static final int CONTEXT = 3_000;
    private static final Model.Reply CALL = new Model.Reply(
            new Message.Assistant("Let me look.", List.of(new Message.ToolCall("a", "look", "{}"))),
            Model.Finish.WHOLE,
            Usage.NONE);

    private final ScriptedModel script = new ScriptedModel();
    private final List<Prompt> accepted = new ArrayList<>();
    private final AtomicInteger looks = new AtomicInteger();
    private String summary = "{\"summary\": \"digest\"}";

    private final Model small = (step, prompt, listener) -> {
        if (prompt.messages().stream()
                        .mapToInt(message -> message.text().length())
                        .sum()
                > CONTEXT) throw ModelException.lasting(ModelException.CONTEXT_LENGTH_EXCEEDED, "Too long.");
        accepted.add(prompt);
        return step.startsWith(Memory.STEP)
                ? new Model.Reply(new Message.Assistant(summary), Model.Finish.WHOLE, Usage.NONE)
                : script.call(step, prompt, listener);
    };

    record Nothing() {}

    record Rating(int stars) {}

    private ToolAgent looker(ModelOptions.Format format) {
        ServerTool look = ServerTool.of("look", "", Nothing.class, _ -> looks.incrementAndGet() + "x".repeat(15_000));
        return new ToolAgent(
                "looker",
                "",
                Instructions.of("Look."),
                List.of(Toolbox.of(look.readOnly())),
                new ToolAgent.Tuning(
                        new ModelOptions(null, ModelOptions.Sampling.NONE, format, ModelOptions.Tools.NONE),
                        Memory.DEFAULT,
                        5,
                        20_000));
    }

    private TestRun chat(String... turns) {
        var messages = new ArrayList<Map<String, String>>();
        for (String turn : turns)
            messages.add(Map.of("role", messages.size() % 2 == 0 ? "user" : "assistant", "content", turn));
        script.on("reply", "Fine.");
        return TestRun.start(new AssistantAgent(), small, Map.of("messages", messages));
    }

    @Test
    void aHugeEarlierMessageIsSummarisedInAFewCalls() {
        assertThat(chat("x".repeat(200_000), "Hm.", "Hello?").said()).endsWith("Fine.");
        assertThat(accepted.getLast().messages())
                .containsExactly(new Message.Summary("digest", 0), new Message.User("Hello?"));
        assertThat(accepted).hasSizeLessThan(5);
    }

    @Test
    void aMessageOverTheHistoryBudgetIsSummarisedInPiecesThatTheModelCanRead() {
        assertThat(chat("x".repeat(300_000), "Hm.", "Hello?").said()).endsWith("Fine.");
        assertThat(accepted.getLast().messages())
                .containsExactly(new Message.Summary("digest", 0), new Message.User("Hello?"));
    }

    @Test
    void aHugeSystemMessageFailsItsOwnTurnAndIsCutInLaterOnes() {
        script.on("reply", "Fine.");
        var messages = new ArrayList<>(List.of(
                Map.of("role", "system", "content", "s".repeat(9_000)), Map.of("role", "user", "content", "One")));
        assertThat(TestRun.start(new AssistantAgent(), small, Map.of("messages", messages))
                        .failure())
                .hasMessageContaining("does not fit");

        messages.add(Map.of("role", "user", "content", "Two"));
        assertThat(TestRun.start(new AssistantAgent(), small, Map.of("messages", messages))
                        .said())
                .endsWith("Fine.");
        assertThat(accepted.getLast().messages().getFirst().text())
                .startsWith("sss")
                .endsWith("was cut.]");
    }

    @Test
    void turnsThatCannotBeSummarisedAreLeftOutAndTheModelIsTold() {
        summary = "not JSON";
        assertThat(chat("x".repeat(5_000), "Hm.", "Hello?").isComplete()).isTrue();
        assertThat(accepted.getLast().messages().getFirst().text()).contains("is left out");
    }

    @Test
    void whatTheUserHasJustSentIsNeverCut() {
        script.on("review", "Good.");
        assertThat(chat("x".repeat(5_000)).failure()).hasMessageContaining("does not fit the model's context");
        assertThat(TestRun.start(new CodeReviewAgent(), small, Map.of("code_snippet", "x".repeat(5_000)))
                        .failure())
                .hasMessageContaining("does not fit the model's context");
        assertThat(accepted).isEmpty();
    }

    @Test
    void aHugeToolResultIsCutAndItsCallIsNotRepeated() {
        script.on("think", CALL, "Done.");
        assertThat(TestRun.chat(looker(null), small, "Go").said()).endsWith("Done.");
        assertThat(accepted.getLast().messages().getLast().text())
                .startsWith("1x")
                .endsWith("was cut.]");
        assertThat(looks).hasValue(1);
    }

    @Test
    void aSchemaConstrainsOnlyTheAnswerAndIsRepairedOnce() {
        var format = new ModelOptions.Format("out", null, Schemas.of(Rating.class), true);
        script.on("think", CALL, "Five stars.", "{}", "```json\n{\"stars\":5}\n```");

        assertThat(TestRun.chat(looker(format), script, "Go").said())
                .endsWith("{\"stars\":5}")
                .doesNotContain("Five stars.", "{}");

        List<Prompt> prompts = script.prompts("think");
        assertThat(prompts).map(prompt -> prompt.options().format()).containsExactly(null, null, format, format);
        assertThat(prompts.getFirst().options().instructions()).contains("stars");
        assertThat(prompts.getLast().userText()).contains("required property 'stars'");
        assertThat(TestRun.chat(looker(format), new ScriptedModel().on("think", "{}"), "Go")
                        .failure())
                .hasMessageContaining("output_schema");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            {"type":"string"}                                                                   | true
            {"type":"array","items":{"type":"object","additionalProperties":false}}             | true
            {"type":"array"}                                                                    | false
            {"type":"object"}                                                                   | false
            {"type":"object","additionalProperties":false,"properties":{"b":{"type":"string"}}} | false
            {"oneOf":[{"type":"string"}]}                                                       | false
            """)
    void aSchemaIsStrictOnlyIfEveryObjectIsClosedAndWhollyRequired(String property, boolean strict) {
        ObjectNode schema = Schemas.of(Rating.class);
        schema.withObjectProperty("properties")
                .set("stars", Json.parse(property).orElseThrow());
        assertThat(Schemas.isStrict(schema)).isEqualTo(strict);
    }
}
