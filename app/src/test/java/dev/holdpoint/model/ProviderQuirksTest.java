package dev.holdpoint.model;

import static dev.holdpoint.rig.Api.json;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.CutShortException;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Model;
import dev.holdpoint.api.ModelException;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.Tool;
import dev.holdpoint.config.ModelDefaults;
import dev.holdpoint.config.ModelSetting;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.FakeModel;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The ways in which providers' streams, errors and rules differ from OpenAI's. */
class ProviderQuirksTest {
    private static final Duration SILENCE = Duration.ofSeconds(30);

    @AutoClose
    private final FakeModel fake = new FakeModel();

    private final Endpoint endpoint = Endpoint.of(new ModelSetting.Compatible(fake.url(), "m", Optional.empty()));
    private final List<Duration> waits = new ArrayList<>();
    private final StringBuilder heard = new StringBuilder();
    private Model model = over(new ChatCompletionsModel(endpoint, SILENCE, false));
    private ModelOptions options = ModelOptions.NONE;
    private JsonNode saved;

    private Model over(Model client) {
        return new RetryingModel(
                new ToolChoiceModel(new AdaptingModel(client, ModelDefaults.NONE)), waits::add, SILENCE);
    }

    private Model.Reply call(FakeModel.Script script, Message... earlier) throws InterruptedException {
        var messages = new ArrayList<>(List.of(earlier));
        messages.add(new Message.User(script.tag()));
        return model.call("step", new Prompt(messages, options), new Model.Listener() {
            @Override
            public void text(String piece) {
                heard.append(piece);
            }

            @Override
            public void restart() {
                heard.setLength(0);
            }

            @Override
            public void saveReasoning(JsonNode reasoning) {
                saved = reasoning;
            }

            @Override
            public Optional<JsonNode> savedReasoning(Message.Assistant reply) {
                return Optional.ofNullable(saved);
            }
        });
    }

    private ModelException fault(Act... acts) {
        return catchThrowableOfType(ModelException.class, () -> call(fake.script(acts)));
    }

    private static Act deltas(String... deltas) {
        return call -> {
            for (String delta : deltas) call.delta(json(delta));
            call.finish("stop");
        };
    }

    private static Act events(String... events) {
        return call -> {
            for (String event : events) call.event(event);
        };
    }

    private void offer(ModelOptions.Tools.Use use, String forced) {
        List<Tool> tools = Stream.of("archive", "send")
                .map(name -> new Tool(name, null, null, null))
                .toList();
        options = new ModelOptions(
                null, ModelOptions.Sampling.NONE, null, new ModelOptions.Tools(tools, use, forced, null));
    }

    /** A fragment is an index, an id, a name and arguments, with '-' for one that is left out. */
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            0 a f {"n":1}; 0 b f {"n":2}                        | f{"n":1} f{"n":2}
            0 a f {"n":; 0 b g {"n":; 0 a - 1}; 0 b - 2}        | f{"n":1} g{"n":2}
            0 a f -; 0 a f {"n":; 0 a f 1}; 0 a f -             | f{"n":1}
            0 a f {"n":1}; 1 a f {"n":2}                        | f{"n":1} f{"n":2}
            0 a f {"n":1}; 0 a f {"n":2}                        | f{"n":1} f{"n":2}
            - - f {"n":1}; - - g {"n":; - - - 2}                | f{"n":1} g{"n":2}
            0 a f -; 0 - - {"n":1}; 0 a f -; 0 - - {"n":2}      | f{"n":1} f{"n":2}
            0 a f -; 0 a g {"n":1}                              | f{} g{"n":1}
            0 a get -; 0 - _x -; 0 - - {"n":{; 0 - - }}         | get_x{"n":{}}
            0 a f {"n":; 0 b - 1}                               | f{"n":1}
            0 a f {"n":; 1 b g -; 0 - - 1}                      | f{"n":1} g{}
            """)
    void streamedCallsKeepTheirOwnArgumentsAndIds(String fragments, String expected) throws InterruptedException {
        Act act = call -> {
            for (String fragment : fragments.split("; ", -1)) {
                List<String> parts = Stream.of(fragment.split(" ", -1))
                        .map(part -> part.equals("-") ? null : part)
                        .toList();
                ObjectNode piece = Json.object().put("id", parts.get(1));
                if (parts.get(0) != null) piece.put("index", Integer.parseInt(parts.get(0)));
                piece.putObject("function").put("name", parts.get(2)).put("arguments", parts.get(3));
                call.delta(Map.of("tool_calls", List.of(piece)));
            }
            call.finish("tool_calls");
        };

        List<Message.ToolCall> calls = call(fake.script(act)).message().toolCalls();

        assertThat(calls).map(call -> call.name() + call.arguments()).containsExactly(expected.split(" ", -1));
        assertThat(calls).map(Message.ToolCall::id).doesNotHaveDuplicates().allMatch(id -> id.matches("\\w{1,40}"));
    }

    @ParameterizedTest
    @CsvSource({"' <think>a </thi b</think>  Yes <think>', 'Yes <think>'", "<th, <th", "' <b>No', ' <b>No'"})
    void aLeadingThinkBlockIsDroppedWhereverTheStreamIsCut(String sent, String expected) throws InterruptedException {
        for (int cut = 0; cut <= sent.length(); cut++) {
            heard.setLength(0);
            Model.Reply reply = call(fake.script(Act.say(sent.substring(0, cut), sent.substring(cut))));
            assertThat(reply.message().text()).isEqualTo(expected).isEqualTo(heard.toString());
        }
    }

    @Test
    void contentInPartsIsReadWithoutItsThinking() throws InterruptedException {
        Act parts = deltas(
                "{'content': [{'type': 'thinking', 'thinking': [{'type': 'text', 'text': 'Hm'}]}, {'type': 'text', 'text': 'Hi'}]}");
        assertThat(call(fake.script(parts)).message().text()).isEqualTo("Hi");
    }

    @Test
    void aRefusalEndsAsFilteredInTheModelsWords() {
        assertThatThrownBy(() -> call(fake.script(deltas("{'refusal': 'I will '}", "{'refusal': 'not.'}"))))
                .isInstanceOfSatisfying(
                        CutShortException.class, e -> assertThat(e.code()).isEqualTo("content_filter"))
                .hasMessageContaining("I will not.");
    }

    @ParameterizedTest
    @CsvSource({
        "model_length, LENGTH, 1",
        "repetition, LENGTH, 1",
        "eos, WHOLE, 1",
        "content_filter: PROHIBITED_CONTENT, FILTERED, 1",
        "abort, WHOLE, 2",
        "insufficient_system_resource, WHOLE, 2"
    })
    void otherFinishReasons(String reason, Model.Finish finish, int calls) throws InterruptedException {
        FakeModel.Script script = fake.script(Act.stopFor(reason, "half"));
        assertThat(call(script).finish()).isEqualTo(finish);
        assertThat(script.calls()).hasSize(calls);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "This model's maximum context length is 8192 tokens",
                "Input tokens exceed the configured limit of 272000",
                "Your input exceeds the context window of this model",
                "prompt is too long: 213462 tokens > 200000 maximum",
                "The input token count (1196265) exceeds the maximum number of tokens allowed",
                "request (5019 tokens) exceeds the available context size (4096 tokens)",
                "tokens to keep from the initial prompt is greater than the context length",
                "Please reduce the length of the messages or completion",
                "This model's maximum prompt length is 131072"
            })
    void anOverflowIsRecognisedBeforeAndInsideAStream(String words) {
        String error = Json.text(Map.of("error", Map.of("code", 400, "message", words)));
        assertThat(List.of(
                        fault(call -> call.refuse(400, "[" + error + "]", Map.of())), fault(call -> call.chunk(error))))
                .allSatisfy(fault -> assertThat(fault).hasMessageContaining(words))
                .map(ModelException::code)
                .containsOnly("context_length_exceeded");
    }

    @Test
    void theServersDefaultEffortIsDroppedForAModelThatRefusesItButAnAgentsOwnIsNot() throws InterruptedException {
        model = new AdaptingModel(
                new ChatCompletionsModel(endpoint, SILENCE, false),
                new ModelDefaults(Optional.empty(), Optional.of(ModelDefaults.Effort.LOW), Optional.empty()));
        Act refusal = Act.refuse(400, "", "Unsupported parameter: 'reasoning_effort'");
        FakeModel.Script script = fake.script(refusal);
        call(script);
        call(script);
        assertThat(script.calls())
                .map(call -> call.body().has("reasoning_effort"))
                .containsExactly(true, false, false);

        options = new ModelOptions(
                null,
                new ModelOptions.Sampling(null, null, null, null, null, "high", null, List.of()),
                null,
                ModelOptions.Tools.NONE);
        assertThat(fault(refusal)).hasMessageContaining("reasoning_effort");
    }

    @Test
    void aRefusalNamesItsCause() {
        assertThat(fault(Act.refuse(400, "", "x".repeat(900) + " the cause"))).hasMessageContaining("the cause");
        assertThat(fault(Act.refuse(401, "PermissionDenied", "principal 42 lacks it")))
                .hasMessageContaining("Foundry User")
                .hasMessageNotContaining("42");
        assertThat(fault(Act.refuse(400, "array_above_max_length", "Invalid 'tools': array too long.")))
                .hasMessageContaining("allowed_tools");
        assertThat(fault(Act.refuse(429, "insufficient_quota", "No credit")).code())
                .isEqualTo("insufficient_quota");
    }

    @Test
    void aModelThatIsLoadingIsWaitedForWithinTheTimeout() throws InterruptedException {
        Act loading = Act.refuse(503, "503", "Loading model");
        assertThat(call(fake.script(Collections.nCopies(8, loading).toArray(Act[]::new)))
                        .finish())
                .isEqualTo(Model.Finish.WHOLE);
        assertThat(waits).hasSize(8);
        assertThat(fault(Collections.nCopies(31, loading).toArray(Act[]::new)))
                .hasMessageContaining("still loading after 30 s");
    }

    @Test
    void reasoningAndSignaturesGoBackWithTheirCallsOrAreReplacedWhenMissing() throws InterruptedException {
        Message.Assistant reply = call(fake.script(
                        deltas(
                                "{'reasoning_content': 'I '}",
                                "{'reasoning_content': 'look.', 'tool_calls': [{'id': 'a', 'function': {'name': 'f'}, 'extra_content': {'google': {'thought_signature': 'sig'}}}]}")))
                .message();
        var result = new Message.ToolResult("a", "done");
        FakeModel.Script next = fake.script(Act.refuse(400, "", "property 'reasoning_content' is unsupported"));
        call(next, reply, result);
        assertThat(next.call(0).body().at("/messages/0").toString())
                .contains("\"reasoning_content\":\"I look.\"", "\"thought_signature\":\"sig\"");
        assertThat(next.call(1).body().toString()).doesNotContain("reasoning_content");

        saved = null;
        FakeModel.Script gemini = fake.script(Act.refuse(400, "", "Function call is missing a thought_signature"));
        call(gemini, reply, result);
        assertThat(gemini.call(1).body().toString()).contains("skip_thought_signature_validator");
    }

    @Test
    void aMalformedCallInTheHistoryIsSentInAFormThatParses() throws InterruptedException {
        FakeModel.Script script = fake.script();
        call(
                script,
                new Message.Assistant("", List.of(new Message.ToolCall("a", "x.y", "{\"cut"))),
                new Message.ToolResult("a", "half \uD83D"));
        assertThat(script.call(0).body().at("/messages/0/tool_calls/0/function"))
                .isEqualTo(json("{'name': 'x_y', 'arguments': '{}'}"));
        assertThat(script.call(0).toolResults()).containsExactly("half ?");
    }

    @Test
    void aStrictTemplateGetsOneSystemMessageAndAlternatingRolesFromThenOn() throws InterruptedException {
        options = ModelOptions.NONE.withInstructions("Be brief.");
        Message[] history = {
            new Message.Summary("Earlier", 0),
            new Message.User("One"),
            new Message.Instruction("In English."),
            new Message.Assistant("", List.of(new Message.ToolCall("a", "f", "{}"))),
            new Message.ToolResult("a", "done"),
            new Message.User("Two")
        };
        FakeModel.Script script =
                fake.script(Act.refuse(500, "500", "Jinja Exception: Conversation roles must alternate"));

        call(script, history);
        call(script, history);

        assertThat(script.calls()).hasSize(3);
        assertThat(script.call(2).messages())
                .map(message -> message.replaceFirst(":(?s).*", ""))
                .containsExactly("system", "user", "assistant", "tool", "assistant", "user");
        assertThat(script.call(2).messages())
                .startsWith("system: Be brief.\n\nIn English.")
                .endsWith("user: Two\n\n" + script.tag());
    }

    @Test
    void aRefusedImageFailsOneTurnAndLaterOnesKeepTheImagesThatWereRead() throws InterruptedException {
        Act noImages = Act.refuse(500, "500", "image input is not supported");
        FakeModel.Script script = fake.script(noImages, noImages);
        var read = new Message.User("A", List.of(new Message.Image("data:read", Message.Image.Detail.AUTO)));
        var bad = new Message.User(script.tag(), List.of(new Message.Image("data:bad", Message.Image.Detail.AUTO)));

        ModelException fault = catchThrowableOfType(
                ModelException.class, () -> model.call("step", new Prompt(List.of(bad), options), Model.Listener.DEAF));
        call(script, read, new Message.Assistant("Seen"), bad);

        assertThat(fault.code()).isEqualTo("image_rejected");
        assertThat(waits).isEmpty();
        assertThat(script.call(2).body().toString())
                .contains("data:read", "is left out")
                .doesNotContain("data:bad");
    }

    @Test
    void aModelThatRefusesAToolsImageIsAskedAgainWithoutIt() throws InterruptedException {
        FakeModel.Script script = fake.script(Act.refuse(500, "500", "image input is not supported"));
        List<Message> messages = List.of(
                new Message.User(script.tag()),
                new Message.Assistant("", List.of(new Message.ToolCall("1", "shoot", "{}"))),
                new Message.ToolResult("1", "Taken"),
                new Message.User("From shoot", List.of(new Message.Image("data:shot", Message.Image.Detail.AUTO))));

        model.call("step", new Prompt(messages, options), Model.Listener.DEAF);

        assertThat(script.call(1).body().toString()).contains("is left out").doesNotContain("data:shot");
    }

    @Test
    void aForcedFunctionIsCalledByAProviderThatIgnoresItsNameOrAllChoice() throws InterruptedException {
        offer(ModelOptions.Tools.Use.REQUIRED, "send");
        FakeModel.Script llama = fake.script(Act.callFunctions("archive"), Act.callFunctions("send"));
        assertThat(call(llama).message().toolCalls())
                .map(Message.ToolCall::name)
                .containsExactly("send");
        assertThat(llama.call(1).body().toString())
                .contains("\"tool_choice\":\"required\"")
                .doesNotContain("archive");

        Model.Reply reply = call(fake.script(Act.say("No"), Act.say("{\"to\": 1}")));
        assertThat(reply.message().toolCalls())
                .map(call -> call.name() + call.arguments())
                .containsExactly("send{\"to\":1}");
        assertThat(reply.usage().inputTokens()).isEqualTo(20);
        assertThat(heard).isEmpty();
        assertThat(fault(Act.say("No"), Act.say("No"))).hasMessageContaining("tool_choice");
    }

    @Test
    void ollamaIsRecognisedAndThenGetsMaxTokensAndNoToolsThatItMayNotCall() throws InterruptedException {
        offer(ModelOptions.Tools.Use.NONE, null);
        options = new ModelOptions(
                null,
                new ModelOptions.Sampling(null, null, null, null, 3, null, null, List.of()),
                null,
                options.tools());
        FakeModel.Script script =
                fake.script(events("{'system_fingerprint': 'fp_ollama', 'choices': [{'finish_reason': 'stop'}]}"));
        call(script);
        call(script);
        assertThat(script.call(1).body().toString())
                .contains("\"max_tokens\":3")
                .doesNotContain("max_completion_tokens", "archive");
    }

    @ParameterizedTest
    @CsvSource({
        "20000, 4096, true",
        "20000, 4095, true",
        "40000, 3500, true",
        "20000, 4800, false",
        "200, 12, false",
        "9000, 0, false"
    })
    void ollamasSilentCutIsNoticed(long characters, long tokens, boolean cut) {
        assertThat(OllamaTruncation.looksCut(characters, tokens)).isEqualTo(cut);
    }

    @Test
    void responsesErrorsAreClassifiedByTheirCode() throws InterruptedException {
        model = over(new ResponsesModel(endpoint, SILENCE));
        Act cut = events(
                "{'type': 'response.incomplete', 'response': {'incomplete_details': {'reason': 'max_output_tokens'}}}");
        assertThat(call(fake.script(events("{'type': 'error', 'error': {'code': 'too_many_requests'}}"), cut))
                        .finish())
                .isEqualTo(Model.Finish.LENGTH);
        assertThat(waits.getFirst()).isGreaterThanOrEqualTo(Duration.ofSeconds(5));
        assertThat(fault(events("{'type': 'error', 'code': 'context_length_exceeded'}"))
                        .code())
                .isEqualTo("context_length_exceeded");
        assertThat(fault(events("{'type': 'response.failed', 'response': {'error': {'code': 'insufficient_quota'}}}"))
                        .code())
                .isEqualTo("insufficient_quota");
        Act unended = events("{'type': 'response.output_text.delta', 'delta': 'half'}");
        assertThat(fault(unended, unended, unended).code()).isEqualTo("model_stream_broken");
    }

    @Test
    void responsesIsAskedAgainWithoutAnIncludeOrReasoningThatItRefuses() throws InterruptedException {
        model = over(new ResponsesModel(endpoint, SILENCE));
        Act calls = events(
                "{'type': 'response.output_item.done', 'item': {'type': 'reasoning', 'encrypted_content': 'secret'}}",
                "{'type': 'response.output_item.done', 'item': {'type': 'function_call', 'call_id': 'a', 'name': 'f'}}",
                "{'type': 'response.output_item.done', 'item': {'type': 'reasoning', 'encrypted_content': 'trailing'}}",
                "{'type': 'response.completed', 'response': {}}");
        FakeModel.Script script = fake.script(
                Act.refuse(400, "", "Encrypted content is not supported with this model."), calls,
                Act.refuse(400, "invalid_encrypted_content", "It could not be verified."), calls);

        call(script, call(script).message(), new Message.ToolResult("a", "done"));

        assertThat(script.calls()).map(call -> call.body().has("include")).containsExactly(true, false, false, false);
        assertThat(script.call(2).body().toString()).contains("secret").doesNotContain("trailing");
        assertThat(script.call(3).body().toString())
                .contains("function_call_output")
                .doesNotContain("secret");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            {'a': {'anyOf': [{'type': ['array', 'null']}]}}     | {'a': {'anyOf': [{'type': ['array', 'null'], 'items': {}}]}}
            {'pattern': {'type': 'file'}}                       | {'pattern': {'type': 'string'}}
            {'a': {'pattern': '[a-z]+', 'description': 'Id.'}}  | {'a': {'description': 'Id. (pattern: [a-z]+)'}}
            {'a': {'pattern': '^[a-z]+$', 'maxLength': 2000}}   | {'a': {'pattern': '^[a-z]+$', 'description': '(maxLength: 2000)'}}
            {'a': {'properties': {'b': {'required': true}}}}    | {'a': {'properties': {'b': {}}, 'required': ['b']}}
            {'a': {'minimum': 0, 'exclusiveMinimum': true}}     | {'a': {'exclusiveMinimum': 0}}
            """)
    void toolSchemasAreSentInAPortableForm(String given, String sent) {
        assertThat(portable("{'properties': %s}".formatted(given)))
                .isEqualTo(json("{'type': 'object', 'properties': %s}", json(sent)));
    }

    @Test
    void aRootCombinatorIsFoldedIntoTheRoot() {
        JsonNode folded = portable("""
                {'oneOf': [{'$ref': '#/$defs/x'}, {'properties': {'id': {}, 'b': {}}, 'required': ['id', 'b']}],
                 '$defs': {'x': {'properties': {'id': {}, 'a': {}}, 'required': ['id', 'a']}}}""");
        assertThat(folded.has("oneOf")).isFalse();
        assertThat(folded.get("properties")).isEqualTo(json("{'id': {}, 'a': {}, 'b': {}}"));
        assertThat(folded.get("required")).isEqualTo(json("['id']"));
    }

    private static JsonNode portable(String schema) {
        return ToolSchemas.portable(new Tool("t", null, (ObjectNode) json(schema), null))
                .parameters();
    }
}
