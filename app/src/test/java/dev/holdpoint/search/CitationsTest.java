package dev.holdpoint.search;

import static dev.holdpoint.rig.Api.json;
import static dev.holdpoint.rig.Api.textOf;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.openai.models.responses.ResponseCreateParams;
import dev.holdpoint.api.Card;
import dev.holdpoint.api.Findings;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.Frames;
import dev.holdpoint.rig.OnBothStores;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.toolagent.ServerTool;
import dev.holdpoint.toolagent.ToolAgent;
import java.net.URI;
import java.net.URL;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class CitationsTest extends OnBothStores {
    private static final String URL = "https://docs.test/kettle.md#descaling";
    private static final Act CITING = Act.say("Use vinegar [", "1]. It sings [", "7].");
    private static final String CITED = "Use vinegar [1]. It sings.";
    private static final String LISTED = CITED + "\n\nSources:\n- [1] Kettle › Descaling: " + URL;

    record Search(String customer) {}

    @Override
    protected Api serve() {
        rig.file("kettle.md", "# Kettle\n## Descaling\nDescale with vinegar.")
                .file(
                        "clerk.yaml",
                        "{name: clerk, instructions: Help., tools: [{type: file_search, sources: [.], base_url: 'https://docs.test'}]}")
                .set("HOLDPOINT_DOCS", rig.settings().get("HOLDPOINT_AGENTS_DIR"))
                .set("HOLDPOINT_DOCS_BASE_URL", "https://docs.test/");
        var orders = ServerTool.finding(
                "orders",
                "Finds orders",
                Search.class,
                _ -> Findings.of(
                        "Two orders.",
                        new Card("order", "A-1", Json.object().put("total", 5)),
                        new Card("order", "A-2")));
        return rig.serve(new ToolAgent("shop", "", "Help.", orders)).api();
    }

    private String question(Act... acts) {
        return "Descale with vinegar? " + model.script(acts).tag();
    }

    @Test
    void responsesCarryAnnotationsThatTheOfficialClientReads() {
        var response = api.openAi("/v1")
                .responses()
                .create(ResponseCreateParams.builder()
                        .model("ask_docs")
                        .input(question(CITING))
                        .conversation("kettles")
                        .build());
        var text = response.output().getFirst().asMessage().content().getFirst().asOutputText();
        var citation = text.annotations().getFirst().asUrlCitation();
        assertThat(text.text()).isEqualTo(CITED);
        assertThat(text.annotations()).hasSize(1);
        assertThat(citation.url()).isEqualTo(URL);
        assertThat(CITED.substring((int) citation.startIndex(), (int) citation.endIndex()))
                .isEqualTo("[1]");
        assertThat(api.get("/conversations/kettles/items")
                        .at("/data/0/content/0/annotations/0/url")
                        .asText())
                .isEqualTo(URL);

        List<Frames.Frame> frames = api.stream(
                        "/responses", Map.of("model", "ask_docs", "input", question(CITING), "stream", true))
                .all();
        assertThat(Frames.kinds(frames)).containsOnlyOnce("response.output_text.annotation.added");
        assertThat(textOf(Frames.finalResponse(frames))).isEqualTo(CITED);
    }

    @Test
    void theOtherProtocolsListTheSources() {
        JsonNode sources = json("[{'number': 1, 'title': 'Kettle › Descaling', 'url': '%s'}]", URL);
        String run = api.start("ask_docs", Map.of("message", question(CITING)));
        assertThat(api.settled(run).get("sources")).isEqualTo(sources);
        assertThat(api.stream("/runs/" + run + "/stream")
                        .until(frame -> frame.kind().equals("sources"))
                        .data()
                        .at("/data/sources"))
                .isEqualTo(sources);
        JsonNode turn = api.turn(api.session("ask_docs"), question(CITING));
        assertThat(textOf(turn)).isEqualTo(LISTED);
        assertThat(turn.get("sources")).isEqualTo(sources);
        JsonNode chat = api.post(
                        "/chat/completions",
                        json(
                                "{'model': 'ask_docs', 'messages': [{'role': 'user', 'content': '%s'}]}",
                                question(CITING)))
                .at("/choices/0/message");
        assertThat(chat.get("content").asText()).isEqualTo(LISTED);
        assertThat(chat.at("/annotations/0/url_citation/url").asText()).isEqualTo(URL);
        JsonNode task = api.post(
                "/a2a/ask_docs",
                json(
                        "{'jsonrpc': '2.0', 'id': 1, 'method': 'SendMessage', 'params': {'message': {'parts': [{'text': '%s'}]}}}",
                        question(CITING)));
        assertThat(task.at("/result/task/artifacts/0/metadata/sources")).isEqualTo(sources);
    }

    @Test
    void withNothingRelevantTheModelIsNotAsked() {
        FakeModel.Script script = model.script();
        assertThat(textOf(api.respond("{'model': 'ask_docs', 'input': 'Who won the cup? %s'}", script.tag())))
                .contains("could not find");
        assertThat(script.calls()).isEmpty();
    }

    @Test
    void aFileAgentCitesOnlyWhatThisTurnFound() {
        FakeModel.Script script = model.script(Act.useTools("file_search {'query':'descaling'}"), CITING, CITING);
        String session = api.session("clerk");
        assertThat(textOf(api.turn(session, script.tag()))).isEqualTo(LISTED);
        assertThat(textOf(api.turn(session, "Again"))).isEqualTo("Use vinegar. It sings.");
        assertThat(script.call(2).messages()).contains("assistant: Use vinegar . It sings.");
    }

    @Test
    void cardsAreThoseThatAToolSurfacedAndTheModelNamed() {
        FakeModel.Script script = model.script(
                Act.useTools("orders {'customer':'Ada'}"), Act.say("Here. [card:order:A-1] [card:order:Z-9]"));
        JsonNode response = api.respond("{'model': 'shop', 'input': '%s'}", script.tag());
        assertThat(textOf(response)).isEqualTo("Here.");
        assertThat(response.get("cards")).isEqualTo(json("[{'type': 'order', 'id': 'A-1', 'data': {'total': 5}}]"));
        assertThat(api.state(response.get("run_id").asText()).get("cards")).isEqualTo(response.get("cards"));
    }

    @Test
    void offlineItReturnsTheBestPassagesOfTheManualWhoseLinksOpen() throws Exception {
        try (var bare = new Rig(StoreKind.SQLITE)) {
            Api offline = bare.set("HOLDPOINT_MODEL", "offline").serve().api();
            JsonNode response = offline.respond("{'model': 'ask_docs', 'input': 'What does HOLDPOINT_LEASE do?'}");
            assertThat(textOf(response)).contains("HOLDPOINT_LEASE");
            URI cited = URI.create(
                    response.at("/output/0/content/0/annotations/0/url").asText());
            assertThat(offline.send("GET", cited.getPath(), null).text())
                    .contains("id=\"" + cited.getFragment() + "\"");
        }
    }
}
