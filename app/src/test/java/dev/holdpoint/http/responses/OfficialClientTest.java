package dev.holdpoint.http.responses;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import com.openai.client.OpenAIClient;
import com.openai.core.JsonValue;
import com.openai.core.http.ResponseConnection;
import com.openai.core.http.StreamResponse;
import com.openai.errors.BadRequestException;
import com.openai.errors.NotFoundException;
import com.openai.errors.OpenAIServiceException;
import com.openai.helpers.ResponseAccumulator;
import com.openai.models.conversations.ConversationCreateParams;
import com.openai.models.conversations.ConversationUpdateParams;
import com.openai.models.conversations.items.ItemCreateParams;
import com.openai.models.conversations.items.ItemDeleteParams;
import com.openai.models.conversations.items.ItemRetrieveParams;
import com.openai.models.responses.EasyInputMessage;
import com.openai.models.responses.FunctionTool;
import com.openai.models.responses.Response;
import com.openai.models.responses.ResponseCompactParams;
import com.openai.models.responses.ResponseCreateParams;
import com.openai.models.responses.ResponseInputItem;
import com.openai.models.responses.ResponseRetrieveParams;
import com.openai.models.responses.ResponseStatus;
import com.openai.models.responses.ResponseStreamEvent;
import com.openai.models.responses.ResponsesClientEvent;
import com.openai.models.responses.WebSearchTool;
import com.openai.models.responses.inputitems.InputItemListParams;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.Frames;
import dev.holdpoint.rig.OnBothStores;
import dev.holdpoint.rig.Wait;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The Responses protocol through openai-java, with its own validation of replies switched on. */
class OfficialClientTest extends OnBothStores {
    private OpenAIClient client;

    @Override
    protected Api serve() {
        Api served = rig.set("SSE_KEEPALIVE_INTERVAL", "20ms").serve().api();
        client = served.openAi("/v1");
        rig.own(client::close);
        return served;
    }

    private static ResponseCreateParams.Builder ask(String agent, String input) {
        return ResponseCreateParams.builder().model(agent).input(input);
    }

    private static ResponseCreateParams.Builder after(Response previous) {
        return ResponseCreateParams.builder().model("gpt-4o-mini").previousResponseId(previous.id());
    }

    private static ResponseInputItem user(String text) {
        return ResponseInputItem.ofEasyInputMessage(EasyInputMessage.builder()
                .role(EasyInputMessage.Role.USER)
                .content(text)
                .build());
    }

    private static ResponseInputItem output(String callId, String output) {
        return ResponseInputItem.ofFunctionCallOutput(ResponseInputItem.FunctionCallOutput.builder()
                .callId(callId)
                .output(output)
                .build());
    }

    private static String text(Response response) {
        return response.output().stream()
                .flatMap(item -> item.message().stream())
                .map(message -> message.content().getFirst().asOutputText().text())
                .collect(Collectors.joining());
    }

    private Response create(ResponseCreateParams.Builder request) {
        return client.responses().create(request.build());
    }

    private Response streamed(ResponseCreateParams.Builder request) {
        ResponseAccumulator accumulator = ResponseAccumulator.create();
        try (StreamResponse<ResponseStreamEvent> events = client.responses().createStreaming(request.build())) {
            events.stream().forEach(accumulator::accumulate);
        }
        return accumulator.response();
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "/v1", "/openai/v1"})
    void aResponseIsCreatedReadAndDeletedUnderEachPrefix(String prefix) {
        OpenAIClient prefixed = api.openAi(prefix);
        Response response = prefixed.responses().create(ask("gpt-4o-mini", "hi").build());
        assertThat(text(response)).isEqualTo(Act.USUAL_TEXT);
        assertThat(prefixed.responses().retrieve(response.id())).isEqualTo(response);

        prefixed.responses().delete(response.id());
        assertThatThrownBy(() -> prefixed.responses().retrieve(response.id())).isInstanceOf(NotFoundException.class);
        prefixed.close();
    }

    @Test
    void theSocketTakesAnEscalationToItsTicketAndTheHistoryIsThenCompacted() {
        try (ResponseConnection socket = client.responses().connect()) {
            var create = ResponsesClientEvent.ResponseCreate.builder().model("support_agent");
            socket.send(ResponsesClientEvent.ofResponseCreate(
                    create.input("An outage").build()));
            socket.send(ResponsesClientEvent.ofResponseCreate(
                    create.previousResponseId(socket.finalResponse().id())
                            .input("yes")
                            .build()));
            Response done = socket.finalResponse();
            assertThat(done.output().toString()).contains("TKT-");

            var compact = ResponseCompactParams.builder().model("support_agent").previousResponseId(done.id());
            // The client types a compaction's messages as the assistant's, so its validation refuses a user's
            // input_text.
            OpenAIClient lenient = client.withOptions(options -> options.responseValidation(false));
            assertThat(lenient.responses()
                            .compact(compact.build())
                            .output()
                            .getLast()
                            .isCompaction())
                    .isTrue();
        }
    }

    @Test
    void aPauseIsTwoTurnsAndItsAnswerCountsOnce() {
        Response asked = streamed(ask("Support-Agent", "An outage"));
        assertThat(asked.status()).contains(ResponseStatus.COMPLETED);
        assertThat(text(asked)).contains("yes or no").doesNotContain("internal");
        assertThat(asked.usage().orElseThrow().totalTokens()).isEqualTo(45);

        Response again = create(after(asked).input("who is on call?"));
        assertThat(text(again)).contains("Do you approve");
        assertThat(text(streamed(after(asked).input("Yes.")))).contains("TKT-");
        for (Response paused : List.of(asked, again)) {
            OpenAIServiceException refused = catchThrowableOfType(
                    OpenAIServiceException.class, () -> create(after(paused).input("anything")));
            assertThat(refused.statusCode()).isEqualTo(409);
            assertThat(refused.headers().values("x-should-retry")).containsExactly("false");
        }
    }

    @Test
    void anInterruptItemIsAnsweredByItsOutputOrByAnApproval() {
        var style = ResponseCreateParams.Metadata.builder()
                .putAdditionalProperty("pause_style", JsonValue.from("function_call"))
                .build();
        Response asked = streamed(ask("support_agent", "An outage").metadata(style));
        String call = asked.output().getLast().asFunctionCall().callId();
        assertThat(text(create(after(asked).inputOfResponse(List.of(output(call, "{\"resume\": true}"))))))
                .contains("TKT-");

        Response other = create(ask("support_agent", "An outage").metadata(style));
        var refusal = ResponseInputItem.McpApprovalResponse.builder()
                .approvalRequestId(other.output().getLast().asFunctionCall().callId())
                .approve(false)
                .build();
        assertThat(text(create(
                        after(other).inputOfResponse(List.of(ResponseInputItem.ofMcpApprovalResponse(refusal))))))
                .contains("declined");
    }

    @Test
    void theCallerRunsParallelFunctionCalls() {
        FakeModel.Script script = model.script(Act.callFunctions("weather", "time"));
        var parameters = FunctionTool.Parameters.builder()
                .putAdditionalProperty("type", JsonValue.from("object"))
                .build();
        Response calls = streamed(ask("assistant", script.tag())
                .addTool(FunctionTool.builder()
                        .name("weather")
                        .parameters(parameters)
                        .strict(false)
                        .build())
                .addTool(FunctionTool.builder()
                        .name("time")
                        .parameters(parameters)
                        .strict(true)
                        .build()));
        assertThat(calls.output())
                .extracting(item -> item.asFunctionCall().name())
                .containsExactly("weather", "time");

        create(after(calls).inputOfResponse(List.of(output("call_time", "noon"), output("call_weather", "rain"))));
        assertThat(script.call(1).messages()).endsWith("assistant: ", "tool: rain", "tool: noon");
    }

    @Test
    void anOlderResponseBranchesAndAnItemReferenceReplays() {
        FakeModel.Script script = model.script(Act.say("root reply"));
        Response root = create(ask("assistant", script.tag()));
        Response left = create(after(root).input("left"));
        create(after(root).input("right"));
        create(after(left).input("left again"));
        var reference = ResponseInputItem.ItemReference.builder()
                .id(root.output().getFirst().asMessage().id())
                .build();
        create(ResponseCreateParams.builder()
                .inputOfResponse(List.of(
                        user(script.tag()), ResponseInputItem.ofItemReference(reference), user("by reference"))));

        String start = "user: " + script.tag();
        assertThat(script.call(2).messages()).containsExactly(start, "assistant: root reply", "user: right");
        assertThat(script.call(3).messages())
                .containsExactly(
                        start,
                        "assistant: root reply",
                        "user: left",
                        "assistant: " + Act.USUAL_TEXT,
                        "user: left again");
        assertThat(script.call(4).messages()).containsExactly(start, "assistant: root reply", "user: by reference");

        var oldestFirst = InputItemListParams.builder()
                .responseId(left.id())
                .order(InputItemListParams.Order.ASC)
                .limit(2)
                .build();
        assertThat(client.responses().inputItems().list(oldestFirst).autoPager())
                .hasSize(3);
    }

    @Test
    void aConversationKeepsItsItems() {
        FakeModel.Script script = model.script();
        String id = client.conversations()
                .create(ConversationCreateParams.builder()
                        .addItem(user(script.tag()))
                        .build())
                .id();
        var metadata = ConversationUpdateParams.Metadata.builder()
                .putAdditionalProperty("topic", JsonValue.from("tests"))
                .build();
        client.conversations()
                .update(ConversationUpdateParams.builder()
                        .conversationId(id)
                        .metadata(metadata)
                        .build());
        assertThat(client.conversations().retrieve(id)._metadata()).isEqualTo(JsonValue.from(Map.of("topic", "tests")));

        String regretted = client.conversations()
                .items()
                .create(ItemCreateParams.builder()
                        .conversationId(id)
                        .addItem(user("regretted"))
                        .build())
                .firstId();
        client.conversations()
                .items()
                .delete(ItemDeleteParams.builder()
                        .conversationId(id)
                        .itemId(regretted)
                        .build());
        Response response = create(ask("assistant", "second").conversation(id));
        assertThat(script.call(0).messages()).containsExactly("user: " + script.tag(), "user: second");

        String said = response.output().getFirst().asMessage().id();
        assertThat(client.conversations().items().list(id).data())
                .hasSize(3)
                .first()
                .matches(item -> item.asMessage().id().equals(said));
        assertThat(client.conversations()
                        .items()
                        .retrieve(ItemRetrieveParams.builder()
                                .conversationId(id)
                                .itemId(said)
                                .build())
                        .isMessage())
                .isTrue();
        assertThat(client.conversations().delete(id).deleted()).isTrue();
        assertThatThrownBy(() -> client.responses().retrieve(response.id())).isInstanceOf(NotFoundException.class);
    }

    @Test
    void aBackgroundStreamIsPickedUpAgainThroughKeepAlives() {
        FakeModel.Script script = model.script(Act.hold("first ", "second"));
        List<ResponseStreamEvent> head;
        try (var events = client.responses()
                .createStreaming(ask("assistant", script.tag()).background(true).build())) {
            head = events.stream().limit(5).toList();
        }
        String id = head.getFirst().asCreated().response().id();
        assertThat(client.responses().retrieve(id).status()).contains(ResponseStatus.IN_PROGRESS);

        try (var events = client.responses()
                        .retrieveStreaming(ResponseRetrieveParams.builder()
                                .responseId(id)
                                .startingAfter(4)
                                .build());
                Frames witness = api.stream("/responses/" + id + "?stream=true")) {
            witness.untilComments(3);
            script.call(0).release();
            List<ResponseStreamEvent> tail = events.stream().toList();
            assertThat(tail.getFirst().asOutputTextDelta().delta()).isEqualTo("second");
            assertThat(text(tail.getLast().asCompleted().response())).isEqualTo("first second");
        }
    }

    @Test
    void aCancelHangsUpAndKeepsTheTextThatWasSeen() {
        FakeModel.Script script = model.script(Act.hold("seen", "never"));
        String id = create(ask("assistant", script.tag()).background(true)).id();
        Wait.until(() -> text(client.responses().retrieve(id)).equals("seen"));

        Response cancelled = client.responses().cancel(id);
        assertThat(cancelled.status()).contains(ResponseStatus.CANCELLED);
        assertThat(text(cancelled)).isEqualTo("seen");
        assertThat(client.responses().cancel(id)).isEqualTo(cancelled);
        script.call(0).awaitHangUp();
    }

    @Test
    void whatWeLackIsNamed() {
        assertThatThrownBy(() -> create(ask("assistant", "hi")
                        .addTool(WebSearchTool.builder()
                                .type(WebSearchTool.Type.WEB_SEARCH)
                                .build())))
                .isInstanceOf(BadRequestException.class)
                .hasMessageContaining("web_search");
        assertThatThrownBy(() -> create(ask("code_reveiw", "x")))
                .isInstanceOf(NotFoundException.class)
                .hasMessageContaining("Did you mean code_review?");
    }
}
