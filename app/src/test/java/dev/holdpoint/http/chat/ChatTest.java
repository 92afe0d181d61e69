package dev.holdpoint.http.chat;

import static dev.holdpoint.rig.Api.each;
import static dev.holdpoint.rig.Api.json;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import com.openai.client.OpenAIClient;
import com.openai.errors.OpenAIServiceException;
import com.openai.errors.SseException;
import com.openai.helpers.ChatCompletionAccumulator;
import com.openai.models.FunctionDefinition;
import com.openai.models.chat.completions.ChatCompletion;
import com.openai.models.chat.completions.ChatCompletionCreateParams;
import com.openai.models.chat.completions.ChatCompletionStreamOptions;
import com.openai.models.chat.completions.ChatCompletionToolMessageParam;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.OnBothStores;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Chat completions through openai-java. */
class ChatTest extends OnBothStores {
    private OpenAIClient client;

    @Override
    protected Api serve() {
        Api served = rig.serve().api();
        client = served.openAi("/v1");
        rig.own(client::close);
        return served;
    }

    private static ChatCompletionCreateParams.Builder chat(String agent, String message) {
        return ChatCompletionCreateParams.builder().model(agent).addUserMessage(message);
    }

    private ChatCompletion complete(ChatCompletionCreateParams.Builder request, boolean streamed) {
        if (!streamed) return client.chat().completions().create(request.build());
        ChatCompletionAccumulator accumulator = ChatCompletionAccumulator.create();
        try (var chunks = client.chat()
                .completions()
                .createStreaming(request.streamOptions(ChatCompletionStreamOptions.builder()
                                .includeUsage(true)
                                .build())
                        .build())) {
            chunks.stream().forEach(accumulator::accumulate);
        }
        return accumulator.chatCompletion();
    }

    private String reply(ChatCompletionCreateParams.Builder request, boolean streamed) {
        return complete(request, streamed)
                .choices()
                .getFirst()
                .message()
                .content()
                .orElseThrow();
    }

    private List<String> runs() {
        return each(api.get("/runs?limit=100").get("data"), "id");
    }

    @Test
    void theAgentsAreListedAsModels() {
        assertThat(client.models().list().data())
                .extracting(listed -> listed.id())
                .contains("assistant", "support_agent", "code_review");
        assertThat(client.models().retrieve("Code-Review").id()).isEqualTo("code_review");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void twoPeopleWithTheSameWordsAnswerTheirOwnQuestionsOnce(boolean streamed) {
        String first = reply(chat("support_agent", "An outage"), streamed);
        String second = reply(chat("support_agent", "An outage"), streamed);
        assertThat(first).matches("(?s).*\\(question ref: [a-z0-9]{16}\\)").isNotEqualTo(second);

        assertThat(reply(
                        chat("support_agent", "An outage")
                                .addAssistantMessage(second)
                                .addUserMessage("no"),
                        streamed))
                .contains("declined");
        var approval = chat("support_agent", "An outage")
                .addAssistantMessage(first + "\r\n")
                .addUserMessage("yes");
        assertThat(reply(approval, streamed)).contains("TKT-");

        List<String> before = runs();
        assertThat(reply(approval, streamed)).contains("settled", "with \"yes\"");
        assertThat(reply(
                        chat("support_agent", "x")
                                .addAssistantMessage("(question ref: 0000000000000000)")
                                .addUserMessage("yes"),
                        streamed))
                .contains("not known");
        assertThat(runs()).isEqualTo(before);
    }

    @Test
    void anOlderReferenceIsNeitherAnsweredNorShownToTheModel() {
        FakeModel.Script script = model.script();
        List<String> before = runs();
        reply(
                chat("assistant", script.tag())
                        .addAssistantMessage("Approve? (question ref: abc)")
                        .addUserMessage("yes")
                        .addAssistantMessage("Done.")
                        .addUserMessage("more"),
                false);
        assertThat(script.call(0).messages()).contains("assistant: Approve?");
        assertThat(runs()).as("a chat that asked nothing is not kept").isEqualTo(before);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void theCallerRunsItsFunctions(boolean streamed) {
        FakeModel.Script script = model.script(Act.callFunctions("weather"));
        var request = chat("gpt-4o", script.tag())
                .addFunctionTool(FunctionDefinition.builder().name("weather").build());
        ChatCompletion calls = complete(request, streamed);
        assertThat(calls.choices().getFirst().finishReason()).isEqualTo(ChatCompletion.Choice.FinishReason.TOOL_CALLS);
        assertThat(calls.usage().orElseThrow().totalTokens()).isEqualTo(15);

        request.addMessage(calls.choices().getFirst().message())
                .addMessage(ChatCompletionToolMessageParam.builder()
                        .toolCallId("call_weather")
                        .content("rain")
                        .build());
        assertThat(reply(request, streamed)).isEqualTo(Act.USUAL_TEXT);
        assertThat(script.call(1)
                        .body()
                        .at("/messages/1/tool_calls/0/function/arguments")
                        .asText())
                .isEqualTo("{\"city\":\"Oslo\"}");
        assertThat(script.call(1).messages()).endsWith("tool: rain");
    }

    @Test
    void aReplyThatIsNotWholeSaysSo() {
        assertThat(complete(
                                chat(
                                        "assistant",
                                        model.script(Act.stopFor("length", "half"))
                                                .tag()),
                                true)
                        .choices()
                        .getFirst()
                        .finishReason())
                .isEqualTo(ChatCompletion.Choice.FinishReason.LENGTH);
        assertThat(reply(
                        chat(
                                "assistant",
                                model.script(call -> call.text("half")).tag()),
                        true))
                .isEqualTo("half\n\n[The reply broke off, and starts again.]\n\n" + Act.USUAL_TEXT);

        Act refusal = Act.refuse(401, "", "");
        assertThatThrownBy(
                        () -> complete(chat("assistant", model.script(refusal).tag()), true))
                .isInstanceOf(SseException.class)
                .hasMessageContaining("credentials");
        assertThat(catchThrowableOfType(
                                OpenAIServiceException.class,
                                () -> complete(
                                        chat("assistant", model.script(refusal).tag()), false))
                        .statusCode())
                .isEqualTo(502);
    }

    @Test
    void repliesFitTheDocument() {
        api.post("/chat/completions", json("{'messages': [{'role': 'user', 'content': 'hi'}]}"));
        assertThat(api.stream("/chat/completions", json("{'stream': true, 'messages': [{'content': 'hi'}]}"))
                        .all()
                        .getLast()
                        .data()
                        .asText())
                .isEqualTo("[DONE]");
        assertThat(api.send("POST", "/chat/completions", json("{'n': 2, 'messages': [{}]}"))
                        .expect(400)
                        .at("/error/param")
                        .asText())
                .isEqualTo("n");
        assertThat(api.get("/models").get("data")).contains(api.get("/models/assistant"));
    }
}
