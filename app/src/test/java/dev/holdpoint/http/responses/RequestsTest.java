package dev.holdpoint.http.responses;

import static dev.holdpoint.rig.Api.json;
import static dev.holdpoint.rig.Api.textOf;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.OnBothStores;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a request may hold, and what of it reaches the model. */
class RequestsTest extends OnBothStores {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "{'input': [{'content': 'hi'}]}",
                "{'input': {'role': 'User', 'content': [{'text': 'hi'}]}}",
                "{'input': [{'role': 'assistant', 'content': []}, {'role': 'system', 'content': ''}, {'role': 'user', 'content': null}, 'hi']}",
                "{'input': [{'type': 'reasoning', 'summary': []}, {'role': 'assistant', 'phase': 'commentary', 'content': 'a'}, 'hi']}",
                "{'input': 'hi', 'text': {}, 'reasoning': {}, 'tools': [], 'tool_choice': {}, 'metadata': {}, 'conversation': {}, 'prompt': {}, 'agent_reference': {}}",
                "{'input': 'hi', 'model': null, 'tools': null, 'text': {'format': null}, 'store': null, 'previous_response_id': '', 'top_logprobs': 0}",
                "{'input': 'hi', 'never_heard_of': [1], 'include': ['reasoning.encrypted_content'], 'reasoning': {'effort': 'minimal'}}"
            })
    void inputIsTakenAsClientsSendIt(String request) {
        assertThat(textOf(api.respond(request))).isEqualTo(Act.USUAL_TEXT);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            {}                                                                     | input
            {'input': 5}                                                           | input
            {'input': [{'role': 'robot', 'content': 'x'}]}                         | input[0].role
            {'input': [{'type': 'computer_call'}]}                                 | input[0].type
            {'input': [{'content': [{'type': 'input_audio'}]}]}                    | input[0].content[0].type
            {'input': [{'content': [{'type': 'input_file'}]}]}                     | input[0].content[0].file_data
            {'input': [{'content': [{'image_url': 'file:///etc/passwd'}]}]}        | input[0].content[0].image_url
            {'input': [{'call_id': 'nobody', 'output': 'x'}]}                      | input
            {'input': 'x', 'tools': [{'type': 'code_interpreter'}]}                | tools[0].type
            {'input': 'x', 'tool_choice': {'type': 'function', 'name': 'absent'}}  | tool_choice.name
            {'input': 'x', 'include': ['message.output_text.logprobs']}            | include[0]
            {'input': 'x', 'temperature': 9}                                       | temperature
            {'input': 'x', 'prompt': {'id': 'p'}}                                  | prompt
            {'input': 'x', 'metadata': {'a': {}}}                                  | metadata.a
            {'input': 'x', 'background': true, 'store': false}                     | background
            {'input': 'x', 'previous_response_id': 'resp_1'}                       | previous_response_id
            {'input': ' ', 'model': 'code_review'}                                 | input
            {'model': 'code_review', 'structured_inputs': {'code_snippet': 5}}     | structured_inputs.code_snippet
            """)
    void whatCannotBeHonouredIsNamed(String request, String param) {
        assertThat(api.tryToRespond(request).expect(400).at("/error/param").asText())
                .isEqualTo(param);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            'model': 'CodeReview'                                              | code_review
            'model': 'code_review', 'agent_reference': {'name': 'Assistant'}   | assistant
            'model': 'gpt-4o', 'agent': {'name': 'support-agent'}              | support_agent
            'model': 'gpt-4o', 'agent_reference': {'name': 'my-foundry-agent'} | assistant
            """)
    void theAgentIsChosenByName(String fields, String agent) {
        assertThat(api.state(api.respond("{'input': 'x', " + fields + "}")
                                .get("run_id")
                                .asText())
                        .get("graph_id")
                        .asText())
                .isEqualTo(agent);
    }

    @Test
    void declaredInputsComeAsJsonTextOrStructured() {
        JsonNode inputs = json("{'code_snippet': 'x = 1', 'language': 'python'}");
        for (Map<String, ?> fields : List.of(
                Map.of("input", inputs.toString()),
                Map.of("structured_inputs", inputs),
                Map.of("input", "Review this", "structured_inputs", inputs))) {
            JsonNode response = api.post(
                    "/responses", Json.object().put("model", "code_review").setAll((ObjectNode) Json.tree(fields)));
            assertThat(api.state(response.get("run_id").asText())
                            .get("state_values")
                            .properties())
                    .containsAll(inputs.properties());
        }
        String file = json("{'language': 'en'}").toString();
        JsonNode response = api.post("/responses", Map.of("model", "code_review", "input", file));
        assertThat(api.state(response.get("run_id").asText())
                        .at("/state_values/code_snippet")
                        .asText())
                .isEqualTo(file);
    }

    @Test
    void theAssistantPassesOnWhatTheCallerGaveForThatTurnOnly() {
        FakeModel.Script script = model.script(Act.callFunctions("look"));
        JsonNode first = api.respond("""
                {'instructions': 'Be brief.', 'temperature': 0.5, 'max_output_tokens': 99, 'parallel_tool_calls': false,
                 'text': {'format': {'type': 'json_schema', 'name': 'shape', 'strict': true, 'schema': {'type': 'object', 'minProperties': 1}}},
                 'tools': [{'type': 'function', 'name': 'look'}], 'tool_choice': {'type': 'function', 'name': 'look'},
                 'input': [{'role': 'developer', 'content': '%s'}, {'role': 'user', 'content': [
                   {'type': 'input_text', 'text': 'What is it?'}, {'type': 'input_image', 'image_url': 'data:image/png;base64,AAAA'}]}]}""", script.tag());
        assertThat(script.call(0).body()).isEqualTo(json("""
                {'model': 'fake', 'stream': true, 'stream_options': {'include_usage': true},
                 'temperature': 0.5, 'max_completion_tokens': 99, 'parallel_tool_calls': false,
                 'response_format': {'type': 'json_schema', 'json_schema': {'name': 'shape', 'strict': true, 'schema': {'type': 'object', 'minProperties': 1}}},
                 'tools': [{'type': 'function', 'function': {'name': 'look'}}], 'tool_choice': {'type': 'function', 'function': {'name': 'look'}},
                 'messages': [{'role': 'system', 'content': 'Be brief.'}, {'role': 'system', 'content': '%s'}, {'role': 'user', 'content': [
                   {'type': 'text', 'text': 'What is it?'}, {'type': 'image_url', 'image_url': {'url': 'data:image/png;base64,AAAA', 'detail': 'auto'}}]}]}""", script.tag()));

        api.respond("{'previous_response_id': %s, 'input': 'more'}", first.get("id"));
        assertThat(script.call(1).body().toString())
                .doesNotContain("Be brief", "temperature", "tools", "response_format");
    }

    @ParameterizedTest
    @CsvSource({"length, max_output_tokens, true", "content_filter, content_filter, false"})
    void anUnfinishedReplyIsIncompleteAndTheConversationGoesOn(String finish, String reason, boolean remembered) {
        FakeModel.Script script = model.script(Act.stopFor(finish, "half"));
        JsonNode cut = api.respond("{'input': '%s'}", script.tag());
        assertThat(cut.get("status").asText()).isEqualTo("incomplete");
        assertThat(cut.at("/incomplete_details/reason").asText()).isEqualTo(reason);
        assertThat(textOf(cut)).isEqualTo("half");

        assertThat(textOf(api.respond("{'previous_response_id': %s, 'input': 'go on'}", cut.get("id"))))
                .isEqualTo(Act.USUAL_TEXT);
        assertThat(script.call(1).messages().contains("assistant: half")).isEqualTo(remembered);
    }

    @Test
    void aBlockedPromptDoesNotBlockTheNextOne() {
        FakeModel.Script script = model.script(Act.usual(), Act.refuse(400, "content_filter", ""));
        for (String input : List.of(script.tag(), "forbidden", "harmless"))
            api.respond("{'conversation': '%s', 'input': '%s'}", script.tag(), input);
        assertThat(script.call(2).messages())
                .containsExactly("user: " + script.tag(), "assistant: " + Act.USUAL_TEXT, "user: harmless");
    }

    @Test
    void aBlockedToolResultDoesNotBlockTheNextPromptEither() {
        FakeModel.Script script = model.script(Act.callFunctions("look"), Act.refuse(400, "content_filter", ""));
        api.respond("{'conversation': '%1$s', 'input': '%1$s'}", script.tag());
        api.respond(
                "{'conversation': '%s', 'input': [{'call_id': 'call_look', 'output': 'forbidden'}, {'role': 'developer', 'content': 'rule'}]}",
                script.tag());
        api.respond("{'conversation': '%s', 'input': 'harmless'}", script.tag());
        assertThat(script.call(2).messages())
                .endsWith("tool: No result was given for this call.", "system: rule", "user: harmless");
    }

    @Test
    void aCallThatWasNeverAnsweredStillHasAResult() {
        FakeModel.Script script = model.script(Act.callFunctions("weather", "time"));
        JsonNode calls = api.respond("{'input': '%s'}", script.tag());
        api.respond(
                "{'previous_response_id': %s, 'input': ['never mind', {'call_id': 'call_time', 'output': {'hour': 12}}]}",
                calls.get("id"));
        assertThat(script.call(1).messages())
                .endsWith("tool: No result was given for this call.", "tool: {\"hour\":12}", "user: never mind");
    }

    @Test
    void aHistoryThatIsReplayedOntoItsOwnThreadIsNotDoubled() {
        FakeModel.Script script = model.script();
        JsonNode first = api.respond("{'input': '%s'}", script.tag());
        api.respond(
                "{'previous_response_id': %s, 'input': ['%s', %s, 'next']}",
                first.get("id"), script.tag(), first.at("/output/0"));
        assertThat(script.call(1).messages()).hasSize(3);

        api.respond("{'conversation': '%1$s', 'input': 'one %1$s'}", script.tag());
        api.respond("{'conversation': '%s', 'input': 'two'}", script.tag());
        api.respond(
                "{'conversation': '%1$s', 'input': [{'role': 'developer', 'content': 'rule'}, 'one %1$s', %2$s, 'edited']}",
                script.tag(), first.at("/output/0"));
        assertThat(script.call(4).messages()).hasSize(6).endsWith("system: rule", "user: edited");
    }
}
