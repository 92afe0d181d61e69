package dev.holdpoint.tools;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.Loopback;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import dev.holdpoint.toolagent.ServerTool;
import dev.holdpoint.toolagent.ToolAgent;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A tool call is carried out as it was shown, or asked about again. */
class ApprovalBindingTest {
    private static final String REFUND = """
            {operationId: refund, parameters: [{name: amount, in: query}], requestBody: {content: {"%s": {schema: {type: object}}}}}""";
    private static final String JSON_REFUND = REFUND.formatted("application/json");

    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE);

    private final List<String> received = new CopyOnWriteArrayList<>();
    private final Loopback shop = rig.own(new Loopback(exchange -> {
        received.add((exchange.getRequestMethod() + " " + exchange.getRequestURI() + " "
                        + new String(exchange.getRequestBody().readAllBytes(), UTF_8))
                .strip());
        exchange.sendResponseHeaders(204, -1);
    }));
    private Rig.Local server;
    private Api api;
    private FakeModel.Script script;

    private void deploy(String paths, String base, String more) {
        if (server != null) server.server().close();
        server = rig.file("shop.yaml", "{openapi: 3.0.3, paths: {%s}}".formatted(paths))
                .file(
                        "clerk.yaml",
                        "{name: clerk, instructions: Help., tools: [{type: openapi, spec: shop.yaml, base_url: '%s'%s}]}"
                                .formatted(shop.url() + base, more))
                .serve();
        api = server.api();
    }

    private void deploy(String paths) {
        deploy(paths, "", "");
    }

    private JsonNode use(String... calls) {
        script = rig.model().script(Act.useTools(calls));
        return api.settled(api.start("clerk", Map.of("message", script.tag())));
    }

    private JsonNode approve(JsonNode paused) {
        String run = paused.get("run_id").asText();
        api.post("/questions/" + paused.at("/questions/0/id").asText() + "/answer", Map.of("value", true));
        return api.settled(run);
    }

    @ParameterizedTest
    @CsvSource({"delete, /refunds, ''", "post, /payouts, ''", "post, /refunds, /v2"})
    void aDeployThatChangesTheMethodPathOrServerAsksAgain(String method, String path, String base) {
        deploy("/refunds: {post: %s}".formatted(JSON_REFUND));
        JsonNode first = use("refund {'amount': 20}");
        assertThat(first.at("/interrupt_payload/operation").asText())
                .isEqualTo("POST " + shop.url() + "/refunds?amount=20");
        deploy("%s: {%s: %s}".formatted(path, method, JSON_REFUND), base, "");

        JsonNode second = approve(first);

        assertThat(received).isEmpty();
        assertThat(second.at("/questions/0/prompt").asText()).contains("has changed", base + path);
        assertThat(approve(second).get("status").asText()).isEqualTo("complete");
        assertThat(received)
                .singleElement()
                .asString()
                .isEqualToIgnoringCase(method + " " + base + path + "?amount=20");
    }

    @Test
    void aCallThatWasMadeIsNotAskedAboutAgainAndOneWhoseToolIsGoneIsNotMade() {
        deploy("/refunds: {post: %s}, /notes: {post: {operationId: note}}".formatted(JSON_REFUND));
        JsonNode second = approve(use("refund {'amount': 1}", "note {}"));
        deploy("/payouts: {post: %s}".formatted(JSON_REFUND));

        assertThat(approve(second).get("status").asText()).isEqualTo("complete");
        assertThat(received).containsExactly("POST /refunds?amount=1");
        assertThat(script.call(1).toolResults().getLast()).contains("no longer offered");
    }

    @Test
    void whetherACallNeedsApprovalIsDecidedAgainWhenItIsDue() {
        // The first server stops after the model has planned the call, and while the call is being made.
        var stalled = new Loopback(exchange -> received.add("stalled"));
        String paths = "/refunds: {get: {operationId: look}}";
        server = rig.file("shop.yaml", "{openapi: 3.0.3, paths: {%s}}".formatted(paths))
                .file(
                        "clerk.yaml",
                        "{name: clerk, instructions: Help., tools: [{type: openapi, spec: shop.yaml, base_url: '%s'}]}"
                                .formatted(rig.own(stalled).url()))
                .serve();
        String run = server.api()
                .start(
                        "clerk",
                        Map.of(
                                "message",
                                rig.model().script(Act.useTools("look {}")).tag()));
        Wait.until(() -> !received.isEmpty());
        deploy(paths, "", ", require_approval: always");

        JsonNode paused = api.settled(run);

        assertThat(received).containsExactly("stalled");
        assertThat(approve(paused).get("status").asText()).isEqualTo("complete");
        assertThat(received).containsExactly("stalled", "GET /refunds");
    }

    @Test
    void operationsThatShareAnIdKeepTheirOwnRequestsAndApprovals() {
        deploy("/a: {delete: {operationId: cache}}, /b: {get: {operationId: cache}}");

        JsonNode paused = use("cache {}", "shop_cache {}");

        assertThat(received).containsExactly("GET /b");
        assertThat(paused.at("/questions/0/prompt").asText()).contains("DELETE");
        approve(paused);
        assertThat(received).containsExactly("GET /b", "DELETE /a");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            application/json                  | {'n': 1.1234567890123456780}           | {"n":1.1234567890123456780}
            application/x-www-form-urlencoded | {'a': 'x & y', 'b': [1, 2], 'c': {'d': 20.50}} | a=x%20%26%20y&b=1&b=2&c%5Bd%5D=20.50
            multipart/form-data               | {'a': 'x & y'}                         | name="a"
            application/xml                   | '<a/>'                                 | <a/>
            """)
    void argumentsAreSentWithEveryDigitAndField(String type, String body, String sent) {
        deploy("/refunds: {post: %s}".formatted(REFUND.formatted(type)));
        JsonNode paused = use("refund {'amount': 0.00000001, 'body': %s}".formatted(body));

        approve(paused);

        assertThat(paused.at("/interrupt_payload/arguments").asText()).contains("0.00000001");
        assertThat(received)
                .singleElement()
                .asString()
                .startsWith("POST /refunds?amount=0.00000001 ")
                .contains(sent);
    }

    @Test
    void anArgumentThatWouldNotBeSentIsNotPutUpForApproval() {
        deploy("/refunds: {post: %s}".formatted(REFUND.formatted("image/png")));

        assertThat(use("refund {'body': 'x'}").get("status").asText()).isEqualTo("complete");
        assertThat(received).isEmpty();
        assertThat(script.call(1).toolResults()).singleElement().asString().contains("no argument body");
    }

    @Test
    void aKeyInThePathOfABaseUrlIsNotShown() {
        rig.set("BOT", "bot-secret");
        deploy("/refunds: {post: {operationId: refund}}", "/${BOT}", "");

        assertThat(use("refund {}").toString()).contains("/***/refunds").doesNotContain("bot-secret");
    }

    @Test
    void aHeaderThatTheFileSetsIsNoArgumentAndAPathsOwnQueryOrFragmentLosesNone() {
        String parameters = "[{name: dry, in: query}, {name: X-Account, in: header}]";
        deploy(
                "'/orders?do=cancel#one': {post: {operationId: cancel, parameters: %s}}".formatted(parameters),
                "",
                ", headers: {x-account: A}");

        approve(use("cancel {'dry': true}"));

        assertThat(script.call(0).body().get("tools").toString()).doesNotContain("X-Account");
        assertThat(received).containsExactly("POST /orders?do=cancel&dry=true");
    }

    record Payment(int euros) {}

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '`',
            value = {"{'euros': 20.9} | round", "{'euros': 20, 'dry_run': true} | field"})
    void aJavaToolIsNotCalledWithLessThanWouldBeShown(String arguments, String told) {
        ServerTool pay = ServerTool.of("pay", "", Payment.class, payment -> received.add("paid"));
        api = rig.serve(new ToolAgent("clerk", "", "Help.", pay)).api();

        assertThat(use("pay " + arguments).get("status").asText()).isEqualTo("complete");
        assertThat(script.call(1).toolResults()).singleElement().asString().contains(told);
        assertThat(received).isEmpty();
    }
}
