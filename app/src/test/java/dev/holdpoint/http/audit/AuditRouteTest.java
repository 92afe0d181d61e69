package dev.holdpoint.http.audit;

import static dev.holdpoint.audit.AuditEntries.run;
import static dev.holdpoint.audit.AuditEntries.vote;
import static dev.holdpoint.rig.Api.each;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdpoint.audit.AuditEntries;
import dev.holdpoint.audit.AuditLog;
import dev.holdpoint.audit.Retention;
import dev.holdpoint.audit.Verdict;
import dev.holdpoint.auth.SignIn;
import dev.holdpoint.auth.Visitors;
import dev.holdpoint.budget.RequestMemory;
import dev.holdpoint.config.Environment;
import dev.holdpoint.config.Settings;
import dev.holdpoint.http.WebServer;
import dev.holdpoint.json.Json;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.MovedClock;
import dev.holdpoint.rig.Reply;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.store.ForwardingStore;
import dev.holdpoint.store.MemoryStore;
import dev.holdpoint.store.Snapshot;
import dev.holdpoint.store.StoreException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The route, over a log that the test fills. */
class AuditRouteTest {
    private final Rig rig = new Rig(StoreKind.SQLITE);
    private final MovedClock clock = new MovedClock();
    private final long now = clock.millis();
    private final AtomicInteger readsLeft = new AtomicInteger(Integer.MAX_VALUE);
    private final AuditLog log = new AuditLog(
            new ForwardingStore(new MemoryStore(clock)) {
                @Override
                public Snapshot read(String thread, Collection<String> names) {
                    if (readsLeft.getAndDecrement() <= 0) throw new StoreException("The store is down.");
                    return super.read(thread, names);
                }
            },
            new Retention(Duration.ofDays(1), clock),
            RequestMemory.unlimited());

    @AfterEach
    void close() throws Exception {
        rig.close();
    }

    private Api serve() {
        Settings settings = Settings.read(new Environment(rig.settings()));
        var web = new WebServer(
                settings.http(),
                new SignIn(settings.signIn(), new Visitors(Set.of())),
                "test",
                List.of(new AuditProtocol(log.reader(), new AgentRegistry(List.of(), Map.of()))),
                RequestMemory.unlimited(),
                () -> {});
        var _ = rig.<AutoCloseable>own(web::stop);
        return new Api("http://127.0.0.1:" + web.start());
    }

    @Test
    void onlyAnAdminReadsTheLog() {
        rig.withTeam();
        Api api = serve();
        for (String path : List.of("/audit", "/audit?format=jsonl", "/audit?format=csv", "/audit?type=wrong")) {
            api.as("alice").send("GET", path, null).expect(403);
            api.as("carol").send("GET", path, null).expect(403);
        }
        assertThat(api.as("root").get("/audit"))
                .isEqualTo(Api.json("{'data': [], 'has_more': false, 'last_id': null}"));
    }

    @Test
    void withNoSignInTheLogIsOpenUnlessTheServerHasSeveralUsers() {
        Api api = serve();
        api.send("GET", "/audit", null).expect(200);
        api.with("x-agent-user-id", "someone").send("GET", "/audit", null).expect(403);
        rig.set("FOUNDRY_HOSTING_ENVIRONMENT", "1");
        serve().send("GET", "/audit", null).expect(403);
    }

    @Test
    void filtersAndPagesChooseTheEntries() throws Exception {
        log.append(List.of(vote("a", 0, now), vote("b", 1, now + 1_000), vote("c", 0, now + 2_000)));
        Api api = serve();
        String second = api.get("/audit?limit=2").get("last_id").asText();
        Map.of(
                        "after=" + second,
                        "c",
                        "order=desc&after=" + second,
                        "a",
                        "after=99",
                        "",
                        "run_id=" + run(0).toUpperCase(Locale.ROOT),
                        "ac",
                        "actor=BO&agent=shop&type=question.voted",
                        "abc",
                        "graph_id=retired",
                        "",
                        "agent=retired",
                        "",
                        "type=question.closed",
                        "",
                        "since=2030-01-01T02:00:01+02:00",
                        "bc",
                        "from=2030-01-01t00:00:00.0001z&to=2030-01-01T00:00:02Z",
                        "b")
                .forEach((query, expected) -> assertThat(
                                String.join("", each(api.get("/audit?" + query).get("data"), "comment")))
                        .as(query)
                        .isEqualTo(expected));
        for (String query : List.of(
                "run_id=7",
                "type=voted",
                "since=yesterday",
                "until=2030-01-01",
                "after=x",
                "after=-1",
                "format=xml",
                "limit=0",
                "order=desc&format=csv",
                "until=2030-01-01T00:00:00Z&since=2031-01-01T00:00:00Z")) {
            assertThat(api.send("GET", "/audit?" + query, null).expect(422).at("/detail/0/loc"))
                    .isEqualTo(Json.array().add("query").add(query.substring(0, query.indexOf('='))));
        }
    }

    @Test
    void jsonlIsAsciiAndKeepsEveryCharacterAndDigit() throws Exception {
        log.append(List.of(AuditEntries.awkward("a", 0, now), vote("b", 0, now)));
        String file = serve().send("GET", "/audit?format=jsonl&limit=1", null).text();
        assertThat(file).matches("([ -~]+\n){2}").contains("20.50", "12345678901234567890.000000000000000001");
        assertThat(Json.parse(file.lines().findFirst().orElseThrow())
                        .orElseThrow()
                        .get("comment")
                        .asText())
                .isEqualTo(AuditEntries.AWKWARD);
        assertThat(AuditEntries.verify(file)).isInstanceOf(Verdict.Intact.class);
    }

    @Test
    void inCsvTextStaysText() throws Exception {
        List<String> formulas =
                List.of("=1+1", "+1", "-1", "@SUM(A1)", "\tx", "\rx", "  =1", "\n=1", "\u00a0=1", "\uFF1D1");
        for (String comment : formulas) log.append(List.of(vote(comment, 0, now, comment, Json.object())));
        log.append(List.of(vote(
                "plain", 0, now, "Zo\u00eb said \"a, b\"\n1-1", Json.object().put("a", 1))));
        String file = serve().send("GET", "/audit?format=csv", null).text();
        assertThat(file)
                .startsWith("\uFEFFid,seq,type,at,actor,")
                .contains(formulas.stream()
                        .map(comment -> ",\"'" + comment + "\",")
                        .toList())
                .contains(",\"{\"\"a\"\":1}\",\"true\",\"Zo\u00eb said \"\"a, b\"\"\n1-1\",,,,\"false\",")
                .endsWith("\"\r\n");
    }

    @ParameterizedTest
    @ValueSource(strings = {"jsonl", "csv"})
    void anExportThatFailsNeverLooksComplete(String format) throws Exception {
        log.append(IntStream.range(0, 300).mapToObj(n -> vote("v" + n, n, now)).toList());
        Api api = serve();
        String path = "/audit?format=" + format;
        readsLeft.set(2);
        Reply refused = api.send("GET", path, null);
        assertThat(refused.expect(503).get("code").asText()).isEqualTo("store_unavailable");
        assertThat(refused.header("Content-Disposition")).isNull();

        readsLeft.set(4);
        assertThatThrownBy(() -> api.send("GET", path, null)).hasCauseInstanceOf(IOException.class);

        readsLeft.set(4);
        try (var socket = new Socket(
                InetAddress.getLoopbackAddress(), URI.create(api.url()).getPort())) {
            socket.getOutputStream().write(("GET " + path + " HTTP/1.0\r\nHost: localhost\r\n\r\n").getBytes(UTF_8));
            assertThat(new String(socket.getInputStream().readAllBytes(), UTF_8)
                            .lines()
                            .toList()
                            .getLast())
                    .startsWith("\"This file is incomplete.");
        }
    }
}
