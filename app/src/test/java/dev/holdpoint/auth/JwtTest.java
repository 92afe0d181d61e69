package dev.holdpoint.auth;

import static dev.holdpoint.rig.Api.json;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.crypto.MACSigner;
import com.nimbusds.jose.crypto.RSASSASigner;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.PlainJWT;
import com.nimbusds.jwt.SignedJWT;
import com.sun.net.httpserver.HttpExchange;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Loopback;
import dev.holdpoint.rig.ResponseSocketClient;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.RsaKeys;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Date;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Against a loopback issuer that, like Entra, has one address for v1 tokens and one for v2. */
class JwtTest {
    private static final String CLIENT = "11112222-bbbb-3333-cccc-4444dddd5555";

    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE);

    private final Loopback issuer = rig.own(new Loopback(this::serve));
    private volatile RSAKey key = RsaKeys.SHARED;
    private volatile boolean down;

    private final Api api = rig.set("HOLDPOINT_JWT_ISSUER", issuer.url() + "/v2.0, " + issuer.url() + "/v1")
            .set("HOLDPOINT_JWT_AUDIENCE", "our-id, api://holdpoint")
            .set("HOLDPOINT_JWT_CLIENTS", CLIENT.toUpperCase(Locale.ROOT))
            .set("HOLDPOINT_NEEDS_APPROVER", "escalation_approval")
            .serve()
            .api();

    private void serve(HttpExchange exchange) throws IOException {
        String path = exchange.getRequestURI().getPath();
        String body = path.equals("/keys")
                ? new JWKSet(key).toString()
                : Json.text(Map.of(
                        "issuer",
                        issuer.url() + (path.startsWith("/v1") ? "/v1/" : "/v2.0"),
                        "jwks_uri",
                        issuer.url() + "/keys"));
        exchange.sendResponseHeaders(down ? 503 : 200, 0);
        exchange.getResponseBody().write(body.getBytes(UTF_8));
        exchange.close();
    }

    @SuppressWarnings("JavaUtilDate")
    private static Date in(Duration time) {
        return Date.from(Instant.now().plus(time));
    }

    private JWTClaimsSet.Builder v2(String person) {
        return new JWTClaimsSet.Builder()
                .issuer(issuer.url() + "/v2.0")
                .audience("our-id")
                .expirationTime(in(Duration.ofHours(1)))
                .subject("pairwise-" + UUID.randomUUID())
                .claim("oid", "oid-" + person)
                .claim("tid", "tenant")
                .claim("azp", CLIENT)
                .claim("preferred_username", person + "@example.com");
    }

    private JWTClaimsSet.Builder v1(String person) {
        return v2(person)
                .issuer(issuer.url() + "/v1/")
                .audience("api://holdpoint")
                .claim("azp", null)
                .claim("appid", CLIENT)
                .claim("preferred_username", null)
                .claim("upn", person + "@example.com");
    }

    private static String bearer(JWTClaimsSet.Builder claims, RSAKey by) throws JOSEException {
        var token = new SignedJWT(
                new JWSHeader.Builder(JWSAlgorithm.RS256).keyID(by.getKeyID()).build(), claims.build());
        token.sign(new RSASSASigner(by));
        return "Bearer " + token.serialize();
    }

    private Api signed(JWTClaimsSet.Builder claims, RSAKey by) throws JOSEException {
        return api.with("Authorization", bearer(claims, by));
    }

    private Api signed(JWTClaimsSet.Builder claims) throws JOSEException {
        return signed(claims, key);
    }

    private static int status(Api caller) {
        return caller.send("GET", "/runs", null).status();
    }

    @Test
    void aSocketIsClosedByItsFirstMessageAfterItsTokenHasExpired() throws JOSEException {
        signed(v2("ada")).socket().close();
        // A token is accepted for 30 seconds past its time, so this one has a few left.
        Api ada = signed(v2("ada").expirationTime(in(Duration.ofSeconds(-26))));
        ResponseSocketClient socket = rig.own(ada.socket());
        Wait.until(() -> status(ada) == 401);

        socket.create("{'model': 'assistant', 'input': 'Hello'}").error(401);
        assertThat(socket.closeCode()).isEqualTo(1008);
        assertThat(signed(v2("ada")).get("/runs").get("data")).isEmpty();
    }

    @Test
    void anMcpClientIsLedFromItsRefusalToTheIssuer() {
        String path = "/.well-known/oauth-protected-resource/mcp";

        assertThat(api.send("POST", "/mcp", Map.of()).header("WWW-Authenticate"))
                .isEqualTo("Bearer resource_metadata=\"" + api.url() + path + "\"");
        assertThat(api.get(path).get("resource").asText()).isEqualTo(api.url() + "/mcp");
        assertThat(api.get(path).at("/authorization_servers/0").asText()).isEqualTo(issuer.url() + "/v2.0");
    }

    @Test
    void aRequesterIsShownAndFoundByTheNameInTheirToken() throws JOSEException {
        Api ada = signed(v2("ada"));
        ada.settled(ada.start("support_agent", Map.of("message", "An outage")));

        JsonNode question = ada.get("/questions?requester=ADA@example").at("/data/0");

        assertThat(question.path("requester").asText()).isEqualTo("ada@example.com");
        assertThat(question.path("prompt").asText()).startsWith("ada@example.com reports");
    }

    @Test
    void onePersonIsOneOwnerInEitherVersionAndCannotApproveThemselves() throws JOSEException {
        String run = signed(v2("ada")).report("An outage");
        String answer = "/questions/"
                + signed(v1("ada")).settled(run).get("question_id").asText() + "/answer";
        JsonNode yes = json("{'value': true}");
        signed(v2("bob")).send("POST", answer, yes).expect(404);
        signed(v2("ada").claim("tid", "another")).send("POST", answer, yes).expect(404);
        signed(v1("ada").claim("roles", List.of("Admin")))
                .send("POST", answer, yes)
                .expect(403);

        JsonNode answered =
                signed(v1("bob").claim("roles", List.of("other", "Approver"))).post(answer, yes);
        assertThat(answered.get("answered_by").asText()).isEqualTo("bob@example.com");
        assertThat(answered.get("answered_by_id").asText()).isEqualTo("jwt:tenant#oid-bob");
    }

    @Test
    void aTokenThatIsWrongInAnyWayIsRefused() throws JOSEException {
        assertThat(status(signed(v2("ada").claim("oid", null)))).isEqualTo(200);
        for (JWTClaimsSet.Builder claims : List.of(
                v2("ada").audience("another"),
                v2("ada").audience(List.of()),
                v2("ada").issuer(issuer.url() + "/other"),
                v2("ada").expirationTime(in(Duration.ofMinutes(-1))),
                v2("ada").expirationTime(null),
                v2("ada").notBeforeTime(in(Duration.ofHours(1))),
                v2("ada").subject(null).claim("oid", null))) {
            assertThat(status(signed(claims))).as(claims.build().toString()).isEqualTo(401);
        }
        assertThat(status(signed(v2("ada").claim("azp", "another")))).isEqualTo(403);
        assertThat(status(signed(v2("ada"), RsaKeys.generate(key.getKeyID())))).isEqualTo(401);

        var keyedByThePublicKey =
                new SignedJWT(new JWSHeader(JWSAlgorithm.HS256), v2("ada").build());
        keyedByThePublicKey.sign(new MACSigner(key.toPublicKey().getEncoded()));
        for (String token :
                List.of(keyedByThePublicKey.serialize(), new PlainJWT(v2("ada").build()).serialize(), "a.b.c")) {
            assertThat(status(api.with("Authorization", "Bearer " + token))).isEqualTo(401);
        }
    }

    @Test
    void anIssuerThatIsDownIsTriedAgainAndItsNewKeyIsFound() throws JOSEException {
        down = true;
        Api old = signed(v2("ada"));
        assertThat(status(old)).isEqualTo(503);
        down = false;
        Wait.until(() -> status(old) == 200);

        key = RsaKeys.generate("second");
        assertThat(status(signed(v2("ada")))).isEqualTo(200);
        assertThat(status(old)).isEqualTo(401);
    }

    @Test
    void aRuleKnowsPeopleByTheirGroupsRolesAndIdsButNeverByTheirNames() throws Exception {
        Path rules = Files.writeString(
                rig.folder().resolve("rules.yaml"),
                "rules: [{name: all, approvers: {groups: [finance], users: [oid-gil, Sub-Hal, eve@example.com], count: 4}}]");
        Api ruled = rig.set("HOLDPOINT_APPROVALS", rules.toString())
                .set("HOLDPOINT_DATA_DIR", rig.folder().toString())
                .serve()
                .api();
        Api ada = ruled.with("Authorization", bearer(v2("ada").claim("groups", List.of("finance")), key));
        String id = ada.settled(ada.report("An outage")).get("question_id").asText();
        String answer = "/questions/" + id + "/answer";
        JsonNode yes = json("{'value': true}");

        ada.send("POST", answer, yes).expect(403);
        for (JWTClaimsSet.Builder stranger : List.of(v2("eve"), v2("ivy").subject("sub-hal"))) {
            Api caller = ruled.with("Authorization", bearer(stranger, key));
            assertThat(caller.get("/questions").get("data")).isEmpty();
            caller.send("POST", answer, yes).expect(404);
        }
        for (JWTClaimsSet.Builder voter : List.of(
                v2("fay").claim("groups", List.of("Finance")),
                v1("finn").claim("roles", List.of("finance")),
                v2("gil"),
                v2("hal").subject("Sub-Hal"))) {
            Api caller = ruled.with("Authorization", bearer(voter, key));
            assertThat(Api.each(caller.get("/questions?status=open").get("data"), "id"))
                    .containsExactly(id);
            caller.send("POST", answer, yes).expect(200);
        }
        assertThat(ada.get("/questions/" + id).get("status").asText()).isEqualTo("answered");
    }
}
