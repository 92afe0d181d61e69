package dev.holdpoint.tools;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.budget.Pool;
import dev.holdpoint.config.Scrubber;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BiFunction;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;

/** MCP servers that are started as a command. The server is a script for Node.js, which the pages' checks need too. */
class McpCommandTest {
    private static final String TOKEN = "db://tmp:password-0123@host";
    /** Its first argument is its era. A fragile one dies of any request before the handshake, as early Python servers do. */
    private static final String SERVER = """
            const [era, journal] = process.argv.slice(2);
            const send = (message) => console.log(JSON.stringify({ jsonrpc: "2.0", ...message }));
            const words = (text) => ({ content: [{ type: "text", text: String(text) }] });
            const tools = {
              env: () => words(Object.entries(process.env).map((pair) => pair.join("=")).join()),
              spawn: () => words(process.pid + " " + require("child_process").spawn(process.execPath, ["-e", "setInterval(() => {}, 1e3)"]).pid),
              die: () => void process.stderr.write("x".repeat(200_000) + "\\nBad key " + process.env.API + "\\n", () => process.exit(3)),
              pay: (id) => void send({ id, error: { code: -32042, message: "Sign in", data: { elicitations: [{ mode: "url", elicitationId: "1", url: "https://pay.example.com/1", message: "Sign in." }] } } }),
              hang: () => {},
              flood: () => words("a".repeat(17 << 20)),
              ask: (id) => send({ id: "ask" + id, method: "elicitation/create", params: { message: "Which?", requestedSchema: { type: "object", properties: { pick: { oneOf: [{ const: "a", title: "A" }] }, size: { type: "string", enum: ["s1"], enumNames: ["Small"] }, city: { anyOf: [{ type: "string", oneOf: [{ const: "q", title: "Quito" }] }, { type: "null" }] }, note: { anyOf: [{ type: "string" }, { type: "null" }] }, tags: { type: "array", items: { anyOf: [{ const: "t", title: "Tea" }] } } } } } }),
            };
            let ready = false;
            console.log("A banner, with a stray \\"");
            require("readline").createInterface({ input: process.stdin }).on("line", (line) => {
              const { id, method, params, result, error } = JSON.parse(line);
              if (!method) return send({ id: Number(id.slice(3)), result: words(JSON.stringify(result ?? error)) });
              if (method === "notifications/initialized") ready = true;
              if (id === undefined) return;
              const reply = (result) => result && send({ id, result: era === "modern" ? { resultType: "complete", ttlMs: 0, cacheScope: "private", ...result } : result });
              if (era === "modern") {
                if (params._meta?.["io.modelcontextprotocol/protocolVersion"] !== "2026-07-28") return send({ id, error: { code: -32022, message: "Too old" } });
                if (method === "server/discover") return reply({ supportedVersions: ["2026-07-28"], capabilities: { tools: {} } });
              } else if (method === "initialize") {
                return reply({ protocolVersion: "2025-06-18", capabilities: { tools: {} }, serverInfo: { name: "files", version: "1" } });
              } else if (!ready) {
                return era === "fragile" ? process.exit(1) : send({ id, error: { code: -32601, message: "Not found" } });
              }
              if (method === "tools/list") return reply({ tools: Object.keys(tools).map((name) => ({ name, inputSchema: { type: "object" } })) });
              require("fs").appendFileSync(journal, params.name + "\\n");
              reply(tools[params.name](id));
            });
            """;

    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE);

    @TempDir
    private Path folder;

    private Rig.Local server;
    private FakeModel.Script script;

    private void serve(String fields) {
        if (server != null) server.server().close();
        server = rig.set("FILES_TOKEN", TOKEN)
                .file("server.cjs", SERVER)
                .file(
                        "clerk.yaml",
                        "{name: clerk, instructions: Help., tools: [{type: mcp, server_label: files, %s}]}"
                                .formatted(fields))
                .serve();
    }

    private void serve(String era, String approval) {
        serve("command: node, args: [server.cjs, %s, '%s'], env: {API: '${FILES_TOKEN}', MODE: 1}, require_approval: %s"
                .formatted(era, folder.resolve("journal"), approval));
    }

    private String start(String tool) {
        script = rig.model().script(Act.useTools(tool + " {}"));
        return server.api().start("clerk", Map.of("message", script.tag()));
    }

    private String use(String tool) {
        server.api().settled(start(tool));
        return script.call(1).toolResults().getFirst();
    }

    @ParameterizedTest
    @ValueSource(strings = {"old", "fragile", "modern"})
    void itGetsOnlyItsOwnEnvironmentAndEndsWithTheServer(String era) {
        serve(era, "never");

        assertThat(use("env").split(",")).containsExactlyInAnyOrder("API=***", "MODE=1");
        List<ProcessHandle> processes = processesOf(use("spawn"));
        server.server().close();

        Wait.until(() -> processes.stream().noneMatch(McpCommandTest::runs));
    }

    private static List<ProcessHandle> processesOf(String ids) {
        return Stream.of(ids.split(" "))
                .map(id -> ProcessHandle.of(Long.parseLong(id)).orElseThrow())
                .toList();
    }

    /** An orphan that has ended counts as alive until it is reaped, but no longer has a command. */
    private static boolean runs(ProcessHandle process) {
        return process.isAlive() && process.info().command().isPresent();
    }

    @Test
    void itIsStartedAgainAfterItsDeathAndTheCallIsNotRepeated() throws IOException {
        serve("old", "never");
        var logged = new CopyOnWriteArrayList<LogRecord>();
        Logger log = Logger.getLogger(ChildProcess.class.getName());
        log.setLevel(Level.WARNING);
        log.setFilter(record -> !logged.add(record));
        try {
            List<ProcessHandle> processes = processesOf(use("spawn"));
            assertThat(use("die")).contains("exit status 3", "may or may not have happened");
            Wait.until(() -> processes.stream().noneMatch(McpCommandTest::runs));
        } finally {
            log.setFilter(null);
            log.setLevel(null);
        }
        assertThat(logged)
                .map(LogRecord::getMessage)
                .anyMatch(line -> line.contains("Bad key ***"))
                .noneMatch(line -> line.contains(TOKEN));

        assertThat(use("flood")).contains("over the limit of 16 MB");
        assertThat(use("env")).contains("MODE=1");
        assertThat(Files.readAllLines(folder.resolve("journal"))).containsExactly("spawn", "die", "flood", "env");
    }

    @Test
    void anApprovalCoversTheArgumentsAndTheToolMayThenAsk() {
        serve("old", "always");
        String run = start("ask");
        assertThat(server.api().settled(run).toString())
                .contains("MCP command node")
                .doesNotContain("server.cjs");

        serve("older", "always");
        Api api = server.api();
        assertThat(api.answer(run, true).at("/questions/0/prompt").asText()).contains("has changed");
        JsonNode form = api.answer(run, true);
        assertThat(form.at("/questions/0/answer_schema/properties/pick/enum/0").asText())
                .isEqualTo("a");
        assertThat(form.at("/questions/0/prompt").asText())
                .contains(
                        "In pick, \"a\" is A.",
                        "In tags, \"t\" is Tea.",
                        "In size, \"s1\" is Small.",
                        "In city, \"q\" is Quito.");
        assertThat(api.resume(run, "a").expect(422).at("/detail/0/msg").asText())
                .contains("note (string, optional)", "tags (a list from [\"t\"], optional)");
        api.answer(run, Map.of("pick", "a"));

        assertThat(script.call(1).toolResults())
                .containsExactly("{\"action\":\"accept\",\"content\":{\"pick\":\"a\"}}");
    }

    @Test
    void aCallThatNeedsAVisitIsSentAgainOnlyAfterAYes() throws IOException {
        serve("old", "never");
        Api api = server.api();
        String run = start("pay");

        assertThat(api.settled(run).at("/questions/0/prompt").asText())
                .contains("Sign in.", "sends the whole call again", "https://pay.example.com/1");
        api.resume(run, "What is that page?").expect(422);
        assertThat(api.answer(run, "yes").at("/questions/0/type").asText()).isEqualTo("tool_consent");
        api.answer(run, "no");

        assertThat(script.call(1).toolResults()).singleElement().asString().contains("not sent again");
        assertThat(Files.readAllLines(folder.resolve("journal"))).containsExactly("pay", "pay");
    }

    @Test
    void aRequestForInputGoesToNobodyWhileAnotherCallMayHaveCausedIt() throws IOException {
        Path program = Files.writeString(folder.resolve("server.cjs"), SERVER);
        var command = new McpCommand(Path.of("node"), List.of(program.toString(), "old", "journal"), Map.of(), folder);
        Duration patience = Duration.ofSeconds(30);
        McpPeer peer =
                McpPeer.start("files", command, new ReplyRules(new Pool(64 << 20), 1_000, Scrubber.NONE), patience);
        var asked = new CopyOnWriteArrayList<String>();
        BiFunction<String, String, Mono<ObjectNode>> call =
                (user, tool) -> peer.request("tools/call", Json.object().put("name", tool), 1_000, _ -> {
                    asked.add(user);
                    return CompletableFuture.completedFuture(McpExchange.Asker.cancelled());
                });
        try {
            peer.announce("notifications/initialized", Json.object());
            call.apply("ada", "ask").block(patience);
            assertThat(asked).containsExactly("ada");

            var open = call.apply("ada", "hang").subscribe();
            assertThat(call.apply("bob", "ask").block(patience)).asString().contains("exactly one call");
            // The server may still be working on a cancelled call.
            open.dispose();
            assertThat(call.apply("bob", "ask").block(patience)).asString().contains("exactly one call");
            assertThat(asked).containsExactly("ada");
        } finally {
            peer.stop();
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            command: node server.cjs                  | is no program on the server's PATH. Its arguments go in args.
            command: ./server.cjs                     | is no program that can be run.
            command: node, args: server.cjs           | tools[0].args must be a list
            command: node, env: {A: }                 | has A with no value
            command: node, headers: {A: b}            | tools[0].headers cannot go with command
            server_url: "http://localhost", args: [a] | tools[0].args is only for a server that is started
            """)
    void aMistakeIsNamed(String fields, String told) {
        assertThatThrownBy(() -> serve(fields)).hasMessageContaining(told);
    }
}
