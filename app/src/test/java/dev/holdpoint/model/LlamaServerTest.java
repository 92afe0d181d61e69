package dev.holdpoint.model;

import static dev.holdpoint.rig.Api.each;
import static dev.holdpoint.rig.Api.json;
import static dev.holdpoint.rig.Api.textOf;
import static dev.holdpoint.rig.LlamaServer.CONTEXT_TOKENS;
import static dev.holdpoint.rig.ScriptedGguf.REPLY;
import static dev.holdpoint.rig.ScriptedGguf.VALUE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.cli.Main;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Child;
import dev.holdpoint.rig.LlamaServer;
import dev.holdpoint.rig.LlamaServer.Exchange;
import dev.holdpoint.rig.Loopback;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.ScriptedGguf;
import dev.holdpoint.rig.StoreKind;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.AfterTestExecutionCallback;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The model's words are scripted. The protocol, templates, grammars, limits and errors are llama.cpp's own. */
class LlamaServerTest {
    private static final String SKIPPED = "LlamaServerTest is skipped, so no test meets a real model server."
            + " Install llama.cpp, and put llama-server on the PATH or name it in LLAMA_SERVER.";
    private static final String TOO_LONG = "exceed_context_size_error";
    private static final String HOTEL = """
            openapi: 3.0.3
            paths:
              /bookings:
                post:
                  operationId: book
                  requestBody:
                    required: true
                    content:
                      application/json:
                        schema:
                          type: object
                          required: [guest, nights]
                          properties: {guest: {type: string}, nights: {type: integer}}
            """;

    private static LlamaServer lenient;
    private static LlamaServer strict;

    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE);

    private final List<JsonNode> bookings = new CopyOnWriteArrayList<>();
    private LlamaServer.Recorder llama;
    private Api api;

    @RegisterExtension
    final AfterTestExecutionCallback printExchangesOnFailure = context -> {
        if (context.getExecutionException().isPresent() && llama != null)
            llama.exchanges().forEach(System.err::println);
    };

    @BeforeAll
    static void startServers(@TempDir Path folder) throws IOException {
        Optional<Path> program = LlamaServer.program();
        if (program.isEmpty()) {
            System.err.println(SKIPPED);
            return;
        }
        lenient = new LlamaServer(program.get(), ScriptedGguf.lenient(), folder);
        strict = new LlamaServer(program.get(), ScriptedGguf.strict(), folder);
        lenient.awaitReady();
        strict.awaitReady();
    }

    @AfterAll
    static void stopServers() {
        if (lenient != null) lenient.close();
        if (strict != null) strict.close();
    }

    @BeforeEach
    void skipWithoutAServer() {
        assumeTrue(lenient != null, SKIPPED);
    }

    @ParameterizedTest
    @CsvSource({"chat, /v1/chat/completions", "responses, /v1/responses"})
    void aReviewRunsToItsApproval(String modelApi, String path) {
        rig.set("HOLDPOINT_MODEL_API", modelApi);
        serve(lenient);
        String run = api.review("print(1 / 0)");
        JsonNode paused = api.settled(run);
        assertThat(paused.get("status").asText()).as("%s", paused).isEqualTo("interrupted");
        assertThat(paused.at("/state_values/review_output").asText()).isEqualTo(REPLY);
        assertThat(api.answer(run, "accept").get("status").asText()).isEqualTo("complete");
        assertThat(llama.exchanges()).extracting(Exchange::path).containsOnly(path);
    }

    @ParameterizedTest
    @CsvSource({"chat, /v1/chat/completions", "responses, /v1/responses"})
    void anApprovedCallIsSentOnceWithTheArgumentsShown(String modelApi, String path) {
        rig.set("HOLDPOINT_MODEL_API", modelApi);
        addConcierge("", "Booked.");
        serve(lenient);
        JsonNode shown = askToBook();
        assertThat(shown).isEqualTo(json("{'guest': '%s', 'nights': 1}", VALUE));
        assertThat(bookings).isEmpty();

        assertThat(answerOf(say("concierge", "yes"))).isEqualTo(REPLY);
        assertThat(bookings).containsExactly(shown);
        assertThat(llama.exchanges()).extracting(Exchange::path).containsOnly(path);
        assertThat(llama.exchanges().getLast().request()).contains("Booked.");
    }

    @ParameterizedTest
    @ValueSource(strings = {"chat", "responses"})
    void aConversationGoesOnWhenItOutgrowsTheContext(String modelApi) {
        rig.set("HOLDPOINT_MODEL_API", modelApi);
        serve(lenient);
        for (int turn = 1; turn <= 8; turn++) {
            String message = "Part " + turn + ": " + filler(CONTEXT_TOKENS / 5);
            assertThat(answerOf(say("assistant", message))).isEqualTo(REPLY);
            assertThat(llama.exchanges().getLast().request()).contains(message);
        }
        assertServerSaid(TOO_LONG);
    }

    @Test
    void aHugeMessageDoesNotEndItsConversation() {
        serve(lenient);
        say("assistant", filler(2 * CONTEXT_TOKENS));
        assertServerSaid(TOO_LONG);
        assertThat(answerOf(say("assistant", "Are you there?"))).isEqualTo(REPLY);
    }

    @Test
    void aHugeToolResultDoesNotEndItsConversation() {
        addConcierge("", filler(4 * CONTEXT_TOKENS));
        serve(lenient);
        askToBook();
        assertThat(answerOf(say("concierge", "yes"))).isEqualTo(REPLY);
        assertServerSaid(TOO_LONG);
        answerOf(say("concierge", "Is it booked?"));
        assertThat(bookings).hasSize(1);
    }

    @Test
    void aRefusedImageDoesNotEndItsConversation() {
        serve(lenient);
        api.respond("""
                {'model': 'assistant', 'conversation': 'stay', 'input': [{'role': 'user', 'content': [
                  {'type': 'input_text', 'text': 'Which room is this?'},
                  {'type': 'input_image', 'image_url': 'data:image/gif;base64,R0lGODlh'}]}]}""");
        assertThat(llama.exchanges())
                .as("The refusal comes as a 500, but is not worth a retry")
                .filteredOn(exchange -> exchange.answer().contains("image input is not supported"))
                .hasSize(1);
        assertThat(answerOf(say("assistant", "Are you there?"))).isEqualTo(REPLY);
    }

    @ParameterizedTest
    @ValueSource(strings = {"['system', 'system', 'user']", "['user', 'user']"})
    void theStrictTemplateRefusesNeighboursOfOneRole(String roles) throws IOException {
        var request = Json.object();
        json(roles)
                .forEach(
                        role -> request.withArrayProperty("messages").add(json("{'role': %s, 'content': 'Hi'}", role)));
        assertThat(strict.complete(request).answer()).contains("Jinja Exception");
        assertThat(lenient.complete(request).answer()).contains(REPLY);
    }

    @ParameterizedTest
    @ValueSource(strings = {"chat", "responses"})
    void aStrictTemplateTakesADeveloperMessage(String modelApi) {
        rig.set("HOLDPOINT_MODEL_API", modelApi);
        serve(strict);
        JsonNode response = api.respond("""
                {'model': 'assistant', 'instructions': 'Use few words.', 'input': [
                  {'role': 'developer', 'content': 'Prices are in euros.'}, {'role': 'user', 'content': 'Good day'}]}""");
        assertThat(answerOf(response)).isEqualTo(REPLY);
        assertThat(llama.exchanges().getLast().request())
                .contains("Use few words.", "Prices are in euros.", "Good day");
    }

    @ParameterizedTest
    @ValueSource(strings = {"chat", "responses"})
    void aStrictTemplateTakesTheMessageAfterAFailedTurn(String modelApi) {
        rig.set("HOLDPOINT_MODEL_API", modelApi);
        serve(strict);
        llama.denyNext();
        assertThat(say("assistant", "Good day").get("status").asText()).isEqualTo("failed");
        assertThat(answerOf(say("assistant", "Are you there?"))).isEqualTo(REPLY);
    }

    @Test
    void anAgentWithAnOutputSchemaCallsItsToolFirst() {
        addConcierge("output_schema: {type: object, required: [room], properties: {room: {type: string}}}", "Booked.");
        serve(lenient);
        askToBook();
        assertThat(Json.parse(answerOf(say("concierge", "yes")))).contains(json("{'room': '%s'}", VALUE));
        assertThat(bookings).hasSize(1);
    }

    @ParameterizedTest
    @ValueSource(strings = {"chat", "responses"})
    void aForcedToolChoiceOverridesTheModelsOwn(String modelApi) {
        rig.set("HOLDPOINT_MODEL_API", modelApi);
        serve(lenient);
        String request = """
                {'model': 'assistant', 'input': 'Good night', 'tool_choice': %s, 'tools': [
                  {'type': 'function', 'name': 'dim', 'parameters': {'type': 'object', 'properties': {}}},
                  {'type': 'function', 'name': 'lock', 'parameters': {'type': 'object', 'properties': {}}}]}""";
        assertThat(each(api.respond(request, "\"auto\"").get("output"), "name")).containsExactly("dim");
        JsonNode forced = api.respond(request, json("{'type': 'function', 'name': 'lock'}"));
        assertThat(each(forced.get("output"), "name")).as("%s", forced).containsExactly("lock");
    }

    @Test
    void doctorFindsNothingToFix() {
        connect(lenient);
        String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
        String classPath = System.getProperty("java.class.path");
        Child doctor = rig.own(new Child(
                List.of(java, "-XX:TieredStopAtLevel=1", "-cp", classPath, Main.class.getName(), "doctor"),
                rig.settings(),
                rig.folder()));
        assertThat(doctor.awaitExit()).as(doctor::output).isZero();
        assertThat(doctor.output()).contains("ok   model").doesNotContain("FIX");
        assertServerSaid("\"tool_calls\"");
    }

    private void connect(LlamaServer server) {
        llama = rig.own(server.recorder());
        rig.set("OPENAI_BASE_URL", llama.url()).set("HOLDPOINT_MODEL", "scripted");
    }

    private void serve(LlamaServer server) {
        connect(server);
        api = rig.serve().api();
    }

    /** An agent whose one tool books a room, and returns the given result. */
    private void addConcierge(String moreYaml, String result) {
        Loopback hotel = rig.own(new Loopback(exchange -> {
            try (exchange) {
                bookings.add(Json.parse(new String(exchange.getRequestBody().readAllBytes(), UTF_8))
                        .orElseThrow());
                exchange.sendResponseHeaders(200, 0);
                exchange.getResponseBody().write(result.getBytes(UTF_8));
            }
        }));
        rig.file("hotel.openapi", HOTEL).file("concierge.yaml", """
                name: concierge
                instructions: You book rooms.
                tools: [{type: openapi, spec: hotel.openapi, base_url: '%s'}]
                %s
                """.formatted(hotel.url(), moreYaml));
    }

    /** Returns the request body that is shown for approval. */
    private JsonNode askToBook() {
        JsonNode response = say("concierge", "One night, please");
        JsonNode approval = response.get("output")
                .valueStream()
                .filter(item -> item.get("type").asText().equals("mcp_approval_request"))
                .findFirst()
                .orElseThrow(() -> new AssertionError("No approval was asked for: " + response));
        assertThat(approval.get("name").asText()).isEqualTo("book");
        return Json.parse(approval.get("arguments").asText()).orElseThrow().get("body");
    }

    private JsonNode say(String agent, String text) {
        return api.respond("{'model': '%s', 'conversation': 'stay', 'input': '%s'}", agent, text);
    }

    private void assertServerSaid(String text) {
        assertThat(llama.exchanges()).extracting(Exchange::answer).anyMatch(answer -> answer.contains(text), text);
    }

    private static String answerOf(JsonNode response) {
        assertThat(response.get("status").asText()).as("%s", response).isEqualTo("completed");
        return textOf(response);
    }

    private static String filler(int tokens) {
        return "and so on ".repeat(tokens / 10).strip();
    }
}
