package dev.holdpoint.tools;

import static dev.holdpoint.rig.Api.textOf;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.crypto.RSASSASigner;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import com.sun.net.httpserver.HttpExchange;
import dev.holdpoint.json.Json;
import dev.holdpoint.repository.StoredText;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeEntra;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.Loopback;
import dev.holdpoint.rig.Receiver;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.RsaKeys;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import dev.holdpoint.store.Store;
import java.io.IOException;
import java.net.URLDecoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class OpenApiToolsTest {
    private static final String SHOP = """
            openapi: 3.0.3
            paths:
              /orders/{id}:
                parameters: [{name: id, in: path, schema: {type: string}}]
                get:
                  operationId: getOrder
                  parameters: [{name: q, in: query}, {name: X-Note, in: header}]
                post:
                  operationId: refund
                  requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/Refund'}}}}
            components:
              schemas:
                Refund: {type: object, properties: {cents: {type: integer}, earlier: {$ref: '#/components/schemas/Refund'}}}
            """;

    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE);

    private final List<String> seen = new CopyOnWriteArrayList<>();
    private final List<String> signIns = new CopyOnWriteArrayList<>();
    private final List<String> exchanged = new CopyOnWriteArrayList<>();
    private final Receiver elsewhere = rig.own(new Receiver());
    private final Loopback shop = rig.own(new Loopback(this::shop));
    private final Loopback issuer = rig.own(new Loopback(this::issuer));
    private final FakeEntra entra = new FakeEntra(InstantSource.system(), _ -> "managed-token");
    private final RSAKey key = RsaKeys.SHARED;

    private void shop(HttpExchange exchange) throws IOException {
        seen.add(exchange.getRequestMethod() + " " + exchange.getRequestURI() + " "
                + new String(exchange.getRequestBody().readAllBytes(), UTF_8));
        signIns.add(String.valueOf(exchange.getRequestHeaders().getFirst("Authorization")));
        String location = switch (exchange.getRequestURI().getPath()) {
            case "/v1/orders/moved" -> "/v1/orders/7";
            case "/v1/orders/away" -> elsewhere.url();
            case "/v1/orders/beside" -> "/v1-admin";
            case "/v1/orders/up" -> "/v1/%2e%2e/admin";
            default -> null;
        };
        if (location != null) exchange.getResponseHeaders().set("Location", location);
        send(
                exchange,
                location == null ? 200 : 302,
                "shipped" + requireNonNullElse(exchange.getRequestHeaders().getFirst("X-Shop"), ""));
    }

    private void issuer(HttpExchange exchange) throws IOException {
        String path = exchange.getRequestURI().getPath();
        if (path.equals("/token"))
            exchanged.add(URLDecoder.decode(new String(exchange.getRequestBody().readAllBytes(), UTF_8), UTF_8));
        send(
                exchange,
                200,
                path.equals("/keys")
                        ? new JWKSet(key).toString()
                        : Json.text(Map.of(
                                "issuer",
                                issuer.url(),
                                "jwks_uri",
                                issuer.url() + "/keys",
                                "access_token",
                                "exchanged-token")));
    }

    private static void send(HttpExchange exchange, int status, String body) throws IOException {
        exchange.sendResponseHeaders(status, 0);
        exchange.getResponseBody().write(body.getBytes(UTF_8));
        exchange.close();
    }

    private Api serve(String auth) {
        return rig.set("SHOP", shop.url())
                .file("shop.yaml", SHOP)
                .file(
                        "clerk.yaml",
                        "{name: clerk, instructions: Help., tools: [{type: openapi, spec: shop.yaml, base_url: '${SHOP}/v1/', auth: "
                                + auth + "}]}")
                .serve(entra.tokens())
                .api();
    }

    private List<String> results(String auth, String... calls) {
        Api api = serve(auth);
        FakeModel.Script script = rig.model().script(Act.useTools(calls));
        api.turn(api.session("clerk"), script.tag());
        return script.call(1).toolResults();
    }

    @Test
    void argumentsStayData() {
        List<String> results = results(
                "{type: header, value: Basic c2hvcA==}",
                "getOrder {'id':'../a b?x=1#y','q':'1&admin=true'}",
                "getOrder {'id':'..'}",
                "getOrder {'id':'1','X-Note':'a\\r\\nHost: b'}",
                "getOrder {}");

        assertThat(seen).containsExactly("GET /v1/orders/..%2Fa%20b%3Fx%3D1%23y?q=1%26admin%3Dtrue ");
        assertThat(signIns).containsExactly("Basic c2hvcA==");
        assertThat(results)
                .containsExactlyInAnyOrder(
                        "shipped",
                        "Error: The argument id cannot be \"..\".",
                        "Error: The argument X-Note must be one line of ASCII.",
                        "Error: The argument id is missing.");
    }

    @Test
    void aRedirectIsFollowedOnlyUnderTheBaseUrl() {
        List<String> results = results(
                "{type: managed_identity, audience: 'api://shop'}",
                "getOrder {'id':'moved'}",
                "getOrder {'id':'away'}",
                "getOrder {'id':'beside'}",
                "getOrder {'id':'up'}");

        assertThat(results)
                .contains("shipped")
                .filteredOn(result -> result.contains("outside its base_url"))
                .hasSize(3);
        assertThat(seen).hasSize(5).allMatch(request -> request.startsWith("GET /v1/orders/"));
        assertThat(elsewhere.received()).isEmpty();
        assertThat(entra.scopes()).containsOnly("api://shop/.default");
        assertThat(signIns).containsOnly("Bearer managed-token");
    }

    @Test
    void aRedirectedWriteIsNotReportedAsDone() {
        assertThat(results("none, require_approval: never", "refund {'id':'moved','body':{}}"))
                .singleElement()
                .asString()
                .startsWith("Error: The API answered 302");
        assertThat(seen).hasSize(1);
    }

    @Test
    void aSecretThatTheApiQuotesIsTakenOutWhateverItsHeaderIsCalled() {
        rig.set("PASS", "open-sesame");

        assertThat(results("none, headers: {X-Shop: '-to-${PASS}'}", "getOrder {'id':'7'}"))
                .containsExactly("shipped-to-***");
    }

    @Test
    void anOwnersTokenDoesNotActInARunThatAnAdminStarted() throws Exception {
        Api api = serveOnBehalf();
        Api owner = api.with("Authorization", "Bearer " + token("alice"));
        String session = owner.session("clerk");
        FakeModel.Script script = rig.model().script(Act.useTools("getOrder {'id':'7'}"));
        api.with("Authorization", "Bearer " + token("root", "admin")).turn(session, script.tag());
        script.call(0);

        owner.turn(session, "Hello");

        assertThat(exchanged).isEmpty();
    }

    private Api serveOnBehalf() {
        rig.set("HOLDPOINT_JWT_ISSUER", issuer.url())
                .set("HOLDPOINT_JWT_AUDIENCE", "us")
                .set("HOLDPOINT_NEEDS_APPROVER", "tool_approval");
        return serve("{type: on_behalf_of, audience: 'api://shop', client_id: us, client_secret: hush, token_url: '"
                + issuer.url() + "/token'}");
    }

    @Test
    void anythingButGetWaitsForApproval() {
        Api api = serve("none");
        FakeModel.Script script = rig.model().script(Act.useTools("refund {'id':'7','body':{'cents':250}}"));
        String session = api.session("clerk");

        assertThat(textOf(api.turn(session, script.tag()))).contains("refund", "250");
        assertThat(seen).isEmpty();
        api.turn(session, "yes");

        assertThat(seen).containsExactly("POST /v1/orders/7 {\"cents\":250}");
    }

    @Test
    void aUsersTokenServesOnlyTheirOwnTurnAndIsNeverStored() throws Exception {
        Api api = serveOnBehalf();
        String ownersToken = token("alice");
        Api owner = api.with("Authorization", "Bearer " + ownersToken);
        Api approver = api.with("Authorization", "Bearer " + token("carol", "approver"));
        FakeModel.Script script = rig.model()
                .script(Act.useTools("getOrder {'id':'7'}", "refund {'id':'7','body':{}}"), Act.say("Refunded."));
        String session = owner.session("clerk");
        owner.turn(session, script.tag());
        assertThat(seen).containsExactly("GET /v1/orders/7 ");

        JsonNode question = approver.get("/questions").at("/data/0");
        approver.post("/questions/" + question.get("id").asText() + "/answer", Map.of("value", true));
        Wait.until(() -> owner.get("/questions").toString().contains("tool_needs_owner"));
        assertThat(seen).hasSize(1);

        assertThat(textOf(owner.turn(session, "Any news?"))).endsWith("Refunded.");
        assertThat(signIns).containsExactly("Bearer exchanged-token", "Bearer exchanged-token");
        assertThat(exchanged)
                .hasSize(2)
                .allSatisfy(form -> assertThat(form)
                        .contains(
                                "assertion=" + ownersToken,
                                "requested_token_use=on_behalf_of",
                                "scope=api://shop/.default"));
        try (Stream<Path> files = Files.list(rig.dataFolder())) {
            var stored = new StringBuilder();
            for (Path file : files.filter(Files::isRegularFile).toList())
                stored.append(new String(Files.readAllBytes(file), UTF_8));
            assertThat(stored).contains("Refunded.").doesNotContain(ownersToken, "exchanged-token");
        }
        try (Store store = rig.readStore()) {
            StoredText inflated = StoredText.of(store);
            assertThat(inflated.find(ownersToken)).isEmpty();
            assertThat(inflated.find("exchanged-token")).isEmpty();
        }
    }

    @SuppressWarnings("JavaUtilDate")
    private String token(String person, String... roles) throws JOSEException {
        var token = new SignedJWT(
                new JWSHeader.Builder(JWSAlgorithm.RS256).keyID(key.getKeyID()).build(),
                new JWTClaimsSet.Builder()
                        .issuer(issuer.url())
                        .audience("us")
                        .subject(person)
                        .claim("roles", List.of(roles))
                        .expirationTime(Date.from(Instant.now().plusSeconds(3_600)))
                        .build());
        token.sign(new RSASSASigner(key));
        return token.serialize();
    }
}
