package dev.holdpoint.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.rig.Receiver;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.logging.Level;
import java.util.logging.Logger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CheckTest {
    @TempDir
    Path folder;

    private Command check(String text) throws IOException {
        Files.writeString(folder.resolve("triage.yaml"), text);
        return Command.run(Map.of("HOLDPOINT_AGENTS_DIR", folder.toString(), "SECRET", "hush\nhush"), "check");
    }

    @Test
    void aSoundFileIsListedWithoutItsToolsBeingCalled() throws IOException {
        try (var tools = new Receiver()) {
            Command checked =
                    check("{name: triage, instructions: Hi, tools: [{type: MCP, server_label: a, server_url: '"
                            + tools.url() + "'}]}");

            assertThat(checked.exit()).isZero();
            assertThat(checked.output()).contains("No mistakes", "triage");
            assertThat(tools.received()).isEmpty();
        }
    }

    @Test
    void documentsThatWouldBeSkippedAreNamedAndNoSiteIsCrawled(@TempDir Path docs) throws IOException {
        Files.writeString(docs.resolve("sound.md"), "Words.");
        Files.writeString(docs.resolve("old.doc"), "Words.");
        Files.writeString(docs.resolve("broken.pdf"), "Words.");
        try (var site = new Receiver()) {
            for (Command checked : List.of(
                    Command.run(Map.of("HOLDPOINT_DOCS", docs + "," + site.url()), "check"),
                    check("{name: triage, instructions: Hi, tools: [{type: file_search, sources: ['%s', '%s']}]}"
                            .formatted(docs, site.url())))) {
                assertThat(checked.exit()).isZero();
                assertThat(checked.output())
                        .contains(
                                "will skip " + docs.resolve("broken.pdf") + ": it is a damaged PDF",
                                "old.doc: it is in Word's old format")
                        .doesNotContain("sound.md");
            }
            assertThat(site.received()).isEmpty();
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            modle: small                                               | :3: the file has no field "modle". Did you mean model?
            name: again                                                | :3: the file has name twice
            temperature: warm                                          | :3: temperature must be a number from 0 to 2.
            description: a: b                                          | :3: this is not valid YAML
            instructions_file: a.md                                    | :3: instructions_file cannot be given together
            output_schema: {type: 7}                                   | :3: output_schema is not a valid JSON Schema
            structured_inputs: {city: {}}                              | :3: structured_inputs.city has no {{city}}
            schedules: [{cron: "0 0 30 2 *", input: Hi}]               | :3: schedules[0].cron names no date that exists
            schedules: [{cron: "@daily", timezone: Bonn, input: Hi}]   | :3: schedules[0].timezone must be a time zone
            schedules: [{evry: 1h, input: Hi}]                         | Did you mean every?
            schedules: [{input: Hi}]                                   | :3: schedules[0] needs cron or every.
            schedules: [{every: 1h, input: {}}]                        | :3: schedules[0].input does not fit the agent: message is required
            schedules: [{every: 1h, input: Hi, owner: ops}]            | :3: schedules[0].owner must be as runs show it
            schedules: [{every: 1h, input: Hi}, {name: 1, every: 2h, input: Hi}] | :3: schedules[1] has the same name
            tools: [{type: mpc}]                                       | :3: tools[0].type has no tool type "mpc". Did you mean mcp?
            tools: [{type: mcp, server_label: a}]                      | :3: tools[0] needs server_url.
            tools: [{type: mcp, server_label: a, server_url: "${NO}"}] | :3: tools[0].server_url needs the environment variable NO
            tools: [{type: agent, name: code_reveiw}]                  | :3: tools[0].name has no agent "code_reveiw". Did you mean code_review?
            tools: [{type: toolbox, name: a}]                          | :3: tools[0] is a toolbox, so FOUNDRY_PROJECT_ENDPOINT must be set.
            tools: [{type: openapi, spec: shop.yaml}]                  | shop.yaml, which is not a file.
            tools: [{type: mcp, server_label: a, server_url: "http://localhost", require_approval: nevr}]     | Did you mean never?
            tools: [{type: mcp, server_label: a, server_url: "http://localhost", headers: {A: "${SECRET}"}}] | :3: tools[0].headers.A is not a header
            """)
    void aMistakeNamesTheFileTheLineAndTheField(String line, String told) throws IOException {
        Command checked = check("name: triage\ninstructions: Hi\n" + line + "\n");

        assertThat(checked.exit()).isNotZero();
        assertThat(checked.output()).contains("triage.yaml", told).doesNotContain("hush");
    }

    @Test
    void agentsThatDelegateInACircleAreRefused() throws IOException {
        Files.writeString(
                folder.resolve("other.yaml"), "{name: other, instructions: Hi, tools: [{type: agent, name: triage}]}");

        Command checked = check("{name: triage, instructions: Hi, tools: [{type: agent, name: other}]}");

        assertThat(checked.exit()).isNotZero();
        assertThat(checked.output()).contains("circle", "other", "triage");
    }

    @Test
    void aJarWithNoAgentIsAMistake() throws IOException {
        Files.writeString(folder.resolve("empty.jar"), "");

        assertThat(check("{name: triage, instructions: Hi}").output()).contains("empty.jar names no agent");
    }

    @Test
    void whatWillNotWorkAsMeantIsWarnedOf() throws IOException {
        String many = IntStream.range(0, 64).mapToObj(i -> "t" + i).toList().toString();
        List<String> logged = warningsOf("""
                    name: triage
                    instructions: Hi
                    tools:
                      - {type: mcp, server_label: a, server_url: 'http://localhost', allowed_tools: %s}
                      - {type: mcp, server_label: b, server_url: 'http://localhost', allowed_tools: %s}
                      - {type: mcp, server_label: c, server_url: 'http://localhost', allowed_tools: 'get, put'}
                      - {type: mcp, server_label: d, server_url: 'http://localhost', allowed_tools: }
                      - {type: mcp, server_label: e, server_url: 'http://localhost', allowed_tools: null}
                    output_schema:
                      {$schema: 'https://json-schema.org/draft/2020-12/schema', title: A, description: B, x-own: 1, $defs: {},
                       properties: {Type: {default: {a: 1}, examples: [], format: date, anyOf: [{maximun: 5}]}}}
                    """.formatted(many, many));

        assertThat(logged)
                .satisfiesExactly(
                        line -> assertThat(line).contains(":6: tools[2].allowed_tools is read as one name"),
                        line -> assertThat(line).contains(":7: tools[3] has allowed_tools with no value"),
                        line -> assertThat(line).contains("has /properties/Type/anyOf/0/maximun, which is no keyword"),
                        line -> assertThat(line).contains("at least 129 tools in all"));
    }

    @Test
    void aPastedFileIsToldWhatThePasteBroughtIn() throws IOException {
        assertThat(check("name:\u00A0triage\ninstructions: Hi").expect(1)).contains("line 1 has a no-break space");
        assertThat(check("```yaml\nname: triage\ninstructions: Hi\n```").expect(1))
                .contains("Markdown fence");
    }

    @Test
    void aFractionWhereAWholeNumberBelongsIsNamedOnce() throws IOException {
        assertThat(warningsOf("""
                name: triage
                instructions: Hi
                max_tool_rounds: 2.5
                history_tokens: 1000.9
                max_result_characters: 200.5
                tools: [{type: mcp, server_label: a, server_url: 'http://localhost', timeout_seconds: 0.5}]
                """))
                .map(line -> line.replaceFirst(".*triage.yaml:", ""))
                .containsExactlyInAnyOrder(
                        "3: max_tool_rounds should be a whole number, and is read as 2.",
                        "4: history_tokens should be a whole number, and is read as 1000.",
                        "5: max_result_characters should be a whole number, and is read as 200.");
        assertThat(warningsOf("{name: triage, instructions: Hi, max_tool_rounds: 2.0, history_tokens: 1e4}"))
                .isEmpty();
        Command refused = check("{name: triage, instructions: Hi, max_output_tokens: 99.5}");
        assertThat(refused.exit()).isNotZero();
        assertThat(refused.output()).contains("max_output_tokens must be a whole number");
    }

    private List<String> warningsOf(String text) throws IOException {
        var logged = new ArrayList<String>();
        List<Logger> logs = Stream.of("AgentFile", "ToolFields", "OutputSchema")
                .map(name -> Logger.getLogger("dev.holdpoint.agentfile." + name))
                .toList();
        for (Logger log : logs) {
            log.setLevel(Level.WARNING);
            log.setFilter(record -> !logged.add(record.getMessage()));
        }
        try {
            check(text).expect(0);
        } finally {
            for (Logger log : logs) {
                log.setFilter(null);
                log.setLevel(null);
            }
        }
        return logged;
    }
}
