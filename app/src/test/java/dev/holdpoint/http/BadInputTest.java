package dev.holdpoint.http;

import static dev.holdpoint.rig.Api.json;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Reply;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class BadInputTest {
    private static final String GOOD = "{\"graph_id\": \"code_review\",\r\n \"input\": {\"code_snippet\": \"é\"}}";

    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE)
            .set("HOLDPOINT_MAX_BODY", "100KB")
            .set("HOLDPOINT_CORS_ORIGINS", "https://App.example/");

    private final Api api = rig.serve().api();

    private String filled(String path) {
        return path.replace("RUN", api.review("x")).replace("SESSION", api.session("support_agent"));
    }

    private static String location(Reply reply) {
        return reply.expect(422)
                .at("/detail/0/loc")
                .valueStream()
                .map(JsonNode::asText)
                .collect(Collectors.joining(" "));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            /runs                   | {'input': {}}                                                | body graph_id
            /runs                   | {'graph_id': 5, 'input': {}}                                 | body graph_id
            /runs                   | {'graph_id': 'code_review'}                                  | body input
            /runs                   | {'graph_id': 'code_review', 'input': null}                   | body input
            /runs                   | {'graph_id': 'code_review', 'input': 'x'}                    | body input
            /runs                   | {'graph_id': 'code_review', 'input': {}}                     | body input code_snippet
            /runs                   | {'graph_id': 'code_review', 'input': {'code_snippet': []}}   | body input code_snippet
            /runs                   | {'graph_id': 'support_agent', 'input': {'messages': [1]}}    | body input messages
            /runs                   | {'graph_id': 'support_agent', 'input': {'messages': {}}}     | body input messages
            /runs                   | []                                                           | body
            /runs                   | {not json                                                    | body
            /runs                   | {} {}                                                        | body
            /runs                   | {'input': 1e9999999999}                                      | body
            /runs/RUN/feedback      | {'score': '1e9999999999'}                                    | body score
            /runs/RUN/resume        | {}                                                           | body resume_value
            /runs/RUN/feedback      | {'score': 7}                                                 | body score
            /runs/RUN/feedback      | {'score': 1, 'comment': {}}                                  | body comment
            /sessions               | ""                                                           | body
            /sessions               | {'metadata': null}                                           | body metadata
            /sessions               | {'metadata': {'user_name': 5}}                               | body metadata user_name
            /sessions/SESSION/turns | {'input': []}                                                | body input
            /sessions/SESSION/turns | {'input': [{'role': 'user', 'content': ' '}]}                | body input 0 content
            /sessions/SESSION/turns | {'input': [{'role': 'user', 'content': [{'type': 'file'}]}]} | body input 0 content 0 type
            """)
    void aWrongBodyNamesItsField(String path, String body, String location) {
        assertThat(location(api.send("POST", filled(path), body.replace('\'', '"'))))
                .isEqualTo(location);
    }

    @ParameterizedTest
    @CsvSource({
        "/runs?limit=0, limit",
        "/runs?limit=x, limit",
        "/runs?status=done, status",
        "/runs?after=x, after",
        "/runs/RUN/history?after=-1, after",
        "/sessions/SESSION?after=RUN, after"
    })
    void aWrongQueryNamesItsParameter(String path, String name) {
        assertThat(location(api.send("GET", filled(path), null))).isEqualTo("query " + name);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "/runs/x/state",
                "/runs/SESSION/state",
                "/runs/00000000-0000-0000-0000-0000ffffffff/stream",
                "/sessions/RUN",
                "/sessions/SESSION/turns/RUN",
                "/agents/nobody",
                "/nothing"
            })
    void whatDoesNotExistIsA404(String path) {
        assertThat(api.send("GET", filled(path), null).expect(404).get("detail").asText())
                .startsWith("There is no");
    }

    @Test
    void anUnknownAgentListsTheKnownOnes() {
        assertThat(api.send("POST", "/runs", json("{'graph_id': 'nope', 'input': {}}"))
                        .expect(400)
                        .get("detail")
                        .asText())
                .contains("nope", "support_agent", "code_review");
    }

    @Test
    void jsonIsReadWhateverItsTypeAndEncoding() {
        for (String type : List.of("application/x-www-form-urlencoded", "text/plain; charset=ISO-8859-1")) {
            for (byte[] body :
                    List.of(GOOD.getBytes(UTF_8), ("\uFEFF" + GOOD).getBytes(UTF_8), GOOD.getBytes(UTF_16))) {
                String run = api.with("Content-Type", type)
                        .post("/runs", body)
                        .get("run_id")
                        .asText();
                assertThat(api.state(run).at("/state_values/code_snippet").asText())
                        .isEqualTo("é");
            }
        }
    }

    @Test
    void aBodyPastALimitNamesIt() {
        assertThat(api.send("POST", "/runs", " ".repeat(200_000))
                        .expect(413)
                        .get("detail")
                        .asText())
                .contains("HOLDPOINT_MAX_BODY");
        assertThat(api.send("POST", "/runs", "[".repeat(5_000))
                        .expect(422)
                        .at("/detail/0/msg")
                        .asText())
                .contains("depth limit");
    }

    @Test
    void onlyListedOriginsMayCall() {
        api.with("Origin", "https://other.example").send("POST", "/runs", GOOD).expect(403);
        api.with("Origin", api.url()).post("/runs", GOOD);
        Reply preflight = api.with("Origin", "https://app.example").send("OPTIONS", "/runs", null);
        assertThat(preflight.status()).isEqualTo(204);
        assertThat(preflight.header("Access-Control-Allow-Origin")).isEqualTo("https://app.example");
        assertThat(preflight.header("Access-Control-Allow-Credentials")).isNull();
    }
}
