package dev.holdpoint.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CheckRulesTest {
    private static final String RULES = """
            rules:
              - name: large
                when: tool == "refund" && args.amount > 1000
                approvers: {groups: [finance], users: [grace], count: 2}
                escalate: {after: 36h, groups: [directors]}
                deadline: 3d
              - name: small
                when: tool == "refund" && args.amount <= 20
                approve: true
              - name: launches
                when: type == "launch" && owner == "ada" && agent == "assistant" && state.live && payload.n == 1
                approvers: {count: 1}
            """;

    private final Path file;
    private final Map<String, String> settings = new HashMap<>();

    CheckRulesTest(@TempDir Path folder) throws IOException {
        file = Files.writeString(folder.resolve("approvals.yaml"), RULES);
        settings.put("HOLDPOINT_API_KEYS", "ada:s1,fay:s2::finance,grace:s3:approver");
        settings.put("HOLDPOINT_APPROVALS", file.toString());
        settings.put("HOLDPOINT_DATA_DIR", folder.resolve("data").toString());
    }

    private String check(String options, int exit) {
        return Command.run(settings, ("check " + options).strip()).expect(exit);
    }

    @Test
    void theFileComesFromTheSettingAPathOrAFlag() {
        assertThat(check("", 0))
                .contains("No mistakes", "The rules are: large, small, launches.")
                .contains("Warning: " + file + ":5: ", "names directors");

        settings.put("HOLDPOINT_APPROVALS", file + ".missing");
        assertThat(check("", 1)).contains("no file of approval rules", ".missing");
        assertThat(check(file.toString(), 0)).contains("The rules are");
        assertThat(check("--rules " + file, 0)).contains("The rules are");
        assertThat(check("--rules " + file + " " + file, 1)).contains("one at a time");
    }

    @Test
    void aMistakeFailsTheCheck() throws IOException {
        Files.writeString(file, RULES.replace("args.amount <=", "arg.amount <="));

        assertThat(check(file.toString(), 1))
                .contains(file + ":8: ", "Did you mean args?")
                .doesNotContain("No mistakes");
    }

    @Test
    void aSampleCallShowsWhichRuleApplies() {
        assertThat(check("--call refund --args {\"amount\":5000}", 0))
                .contains("large: matches", "small: does not match", "The rule large applies.")
                .contains("2 different people", "group finance, user grace", "After 36h", "Deadline: 3d");
        assertThat(check("--call refund --args {\"amount\":20}", 0)).contains("small applies", "nobody is asked");
        assertThat(check("--call refund --args {\"amount\":20.01}", 0)).contains("No rule applies.");
        assertThat(check("--type Launch --owner Ada --agent Assistant --state {\"live\":true} --payload {\"n\":1}", 0))
                .contains("launches applies", "the approver role");
    }

    @Test
    void aSampleCallFailsClosed() {
        assertThat(check("--call refund --args {\"amount\":\"5\"}", 0))
                .contains("large: cannot be evaluated (cannot order text and a number), so it matches")
                .contains("small: cannot be evaluated (cannot order text and a number), so it does not match")
                .contains("The rule large applies.");

        settings.put("HOLDPOINT_NEEDS_APPROVER", "tool-approval");
        assertThat(check("--call refund --args {\"amount\":5}", 0)).contains("No rule may approve", "No rule applies");
    }

    @Test
    void noRuleIsSaidToAnswerWhatAToolAsks() throws IOException {
        Files.writeString(file, "rules: [{name: all, when: 'true', approve: true}]");

        for (String type : new String[] {"tool_consent", "tool_input"})
            assertThat(check("--type " + type, 0))
                    .contains("No rule may approve")
                    .doesNotContain("nobody is asked");
    }

    @Test
    void aSampleThatMakesNoSenseIsRefused() {
        assertThat(check("--call refund --args [1]", 1)).contains("--args must be a JSON object");
        assertThat(check("--args {}", 1)).contains("--call");
        assertThat(check("--call refund --agent nobody", 1)).contains("not an agent");

        settings.remove("HOLDPOINT_APPROVALS");
        assertThat(check("--call refund", 1)).contains("no rules to try");
    }

    @Test
    void aToolsNameThatIsCloseToAKnownOneIsWarnedOf() throws IOException {
        Path agents = Files.createDirectory(file.resolveSibling("agents"));
        Files.writeString(
                agents.resolve("api.yaml"), "openapi: 3.0.3\npaths: {/r: {post: {operationId: issueRefund}}}");
        Files.writeString(agents.resolve("shop.yaml"), """
                name: shop
                instructions: Help.
                tools:
                  - {type: openapi, spec: api.yaml, base_url: 'http://localhost'}
                  - {type: mcp, server_label: a, server_url: 'http://localhost', require_approval: {always: close_issue}}
                """);
        Files.writeString(file, """
                rules:
                  - name: all
                    when: tool in ["issueRefund", "issue_refund", "clsoe_issue", "not_listed_yet", ""]
                    deadline: 1d
                """);

        assertThat(check(agents.toString(), 0).lines().filter(line -> line.startsWith("Warning")))
                .map(line -> line.replaceFirst(".*compares tool with ", ""))
                .containsExactly(
                        "\"issue_refund\", which may be a misspelling of issueRefund.",
                        "\"clsoe_issue\", which may be a misspelling of close_issue.");
    }
}
