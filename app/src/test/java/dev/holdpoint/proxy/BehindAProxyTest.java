package dev.holdpoint.proxy;

import static dev.holdpoint.rig.ForwardProxy.outside;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.crypto.RSASSASigner;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import com.sun.net.httpserver.HttpExchange;
import dev.holdpoint.cli.Main;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Authority;
import dev.holdpoint.rig.Child;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.ForwardProxy;
import dev.holdpoint.rig.Loopback;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.RsaKeys;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Tracker;
import dev.holdpoint.rig.Wait;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A server that can reach its services only through a proxy, since it cannot resolve their name. */
class BehindAProxyTest {
    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE);

    private final ForwardProxy proxy = rig.own(new ForwardProxy());
    private final RSAKey key = RsaKeys.SHARED;
    private final List<String> paths = new CopyOnWriteArrayList<>();
    private final List<String> headerNames = new CopyOnWriteArrayList<>();
    private final int port = Loopback.freePort();

    BehindAProxyTest() throws IOException {}

    private void serve(HttpExchange exchange) throws IOException {
        String path = exchange.getRequestURI().getPath();
        exchange.getRequestBody().readAllBytes();
        headerNames.addAll(exchange.getRequestHeaders().keySet());
        paths.add(path);
        String here = "https://" + exchange.getRequestHeaders().getFirst("Host");
        String body = switch (path) {
            case "/.well-known/openid-configuration" -> Json.text(Map.of("issuer", here, "jwks_uri", here + "/keys"));
            case "/keys" -> new JWKSet(key).toString();
            default -> "fine";
        };
        exchange.sendResponseHeaders(path.equals("/locked") ? 401 : 200, 0);
        exchange.getResponseBody().write(body.getBytes(UTF_8));
        exchange.close();
    }

    private Child start(String dotEnv) throws IOException {
        Path folder = rig.folder();
        Files.writeString(folder.resolve(".env"), dotEnv);
        return rig.own(ForwardProxy.jvm(Main.class, rig.set("PORT", "" + port).settings(), folder, "serve"));
    }

    private String token(String issuer) throws Exception {
        var token = new SignedJWT(
                new JWSHeader.Builder(JWSAlgorithm.RS256).keyID(key.getKeyID()).build(),
                JWTClaimsSet.parse(Map.of(
                        "iss",
                        issuer,
                        "aud",
                        "us",
                        "sub",
                        "ada",
                        "exp",
                        Instant.now().getEpochSecond() + 3_600)));
        token.sign(new RSASSASigner(key));
        return token.serialize();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void everyClientGoesThroughItWithItsPassword(boolean tls) throws Exception {
        Authority authority = Authority.in(rig.folder(), "dns:" + ForwardProxy.HOST);
        String issuer = outside(rig.own(new Loopback(this::serve, authority)).url());
        String services = outside(
                rig.own(new Loopback(this::serve, tls ? authority : null)).url());
        FakeModel model = rig.own(new FakeModel(tls ? authority : null));
        Tracker tracker = rig.own(new Tracker("/mcp")).start();
        rig.set("SSL_CERT_FILE", authority.pem().toString())
                .set("HTTP_PROXY", proxy.url())
                .set("OPENAI_BASE_URL", outside(model.url()))
                .set("HOLDPOINT_JWT_ISSUER", issuer)
                .set("HOLDPOINT_JWT_AUDIENCE", "us")
                .set("HOLDPOINT_DOCS", services + "/manual/")
                .set("HOLDPOINT_WEBHOOK_URL", services + "/hook")
                .set("HOLDPOINT_WEBHOOK_SECRET", "whsec_" + "a".repeat(32))
                .set("OTEL_EXPORTER_OTLP_ENDPOINT", services)
                .set("APPLICATIONINSIGHTS_CONNECTION_STRING", "InstrumentationKey=k;IngestionEndpoint=" + services)
                .file("shop.yaml", """
                        openapi: 3.0.3
                        paths:
                          /order: {get: {operationId: order}}
                          /locked: {get: {operationId: locked}}
                        """)
                .file("clerk.yaml", """
                        name: clerk
                        instructions: Help.
                        tools:
                          - {type: openapi, spec: shop.yaml, base_url: '%s'}
                          - {type: mcp, server_label: tracker, server_url: '%s', require_approval: never}
                        """.formatted(services, outside(tracker.url())));
        Child server = start("https_proxy=" + proxy.url()).awaitOutput("is listening");

        Api api = new Api("http://127.0.0.1:" + port).with("Authorization", "Bearer " + token(issuer));
        FakeModel.Script script = model.script(Act.useTools("order {}", "locked {}", "get_issue {'id':'1'}"));
        api.turn(api.session("clerk"), script.tag());

        assertThat(script.call(1).toolResults())
                .anyMatch(result -> result.equals("fine"))
                .anyMatch(result -> result.contains("answered 401"))
                .anyMatch(result -> result.contains("open"));
        Wait.until(() -> paths, seen -> seen.containsAll(List.of("/manual/", "/hook", "/v1/traces", "/v2.1/track")));
        assertThat(headerNames).noneMatch(name -> name.equalsIgnoreCase("Proxy-Authorization"));
        assertThat(proxy.requests()).anyMatch(line -> line.startsWith(tls ? "CONNECT" : "POST " + services));
        assertThat(server.output()).doesNotContain("p@ss", "p%40ss");
    }

    @Test
    void loopbackIsDirect() throws IOException {
        start("HTTP_PROXY=" + proxy.url()).awaitOutput("is listening");
        var api = new Api("http://127.0.0.1:" + port);
        assertThat(api.settled(api.review("x")).get("status").asText()).isEqualTo("interrupted");
        assertThat(proxy.requests()).isEmpty();
    }

    @Test
    void aWrongPasswordIsNamedAsTheCause() throws IOException {
        rig.set("OPENAI_BASE_URL", outside(rig.model().url()).replace("http:", "https:"));
        start("HTTPS_PROXY=" + proxy.url().replace("ada:", "ada:hunter2")).awaitOutput("is listening");
        var api = new Api("http://127.0.0.1:" + port);
        assertThat(api.settled(api.review("x")).toString())
                .contains("407", "HTTPS_PROXY")
                .doesNotContain("hunter2");
    }

    @Test
    void aBadAddressStopsTheStart() throws IOException {
        Child server = start("HTTPS_PROXY=socks5://ada:hunter2@127.0.0.1:1");
        assertThat(server.awaitExit()).isOne();
        assertThat(server.output()).contains("holdpoint: HTTPS_PROXY").doesNotContain("hunter2");
    }
}
