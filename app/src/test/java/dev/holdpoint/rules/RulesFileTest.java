package dev.holdpoint.rules;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdpoint.config.SettingException;
import dev.holdpoint.thread.People;
import dev.holdpoint.thread.Rule;
import dev.holdpoint.thread.Rules;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RulesFileTest {
    private static final String CLEAN = """
            rules:
              - name: large
                when: tool == "refund" && args.body.amount > 1000
                approvers: {groups: [finance], users: [grace], count: 2}
                remind_every: 4h
                escalate: {after: 1d, groups: [directors]}
                deadline: 3d
                channel: "#trésorerie"
              - name: small
                when: tool == "refund" && args.body.amount <= 20
                approve: true
              - name: rest
                deadline: 3d
            """;
    private static final long HOUR = 3_600_000;
    private static final List<Rule> RULES = List.of(
            new Rule(
                    "large",
                    false,
                    new Rule.Approvers(new People(List.of("finance"), List.of("grace")), 2),
                    4 * HOUR,
                    new Rule.Escalation(24 * HOUR, new People(List.of("directors"), List.of())),
                    72 * HOUR,
                    "#trésorerie"),
            new Rule("small", true, null, null, null, null, null),
            new Rule("rest", false, null, null, null, 72 * HOUR, null));

    private final RulesFolder folder;

    RulesFileTest(@TempDir Path folder) {
        this.folder = new RulesFolder(folder);
    }

    private static List<Rule> rules(RulesFile file) {
        return file.rules().entries().stream().map(Rules.Entry::rule).toList();
    }

    /** A rule whose fields start on line 3. A ¶ starts a new line. */
    private static String rule(String fields) {
        return "rules:\n- name: a\n  " + fields.replace("¶", "\n  ") + "\n";
    }

    @Test
    void everyFieldIsRead() throws IOException {
        RulesFile file = folder.read(CLEAN);

        assertThat(rules(file)).isEqualTo(RULES);
        assertThat(file.warnings()).isEmpty();
        assertThat(folder.read("rules: []").rules().isEmpty()).isTrue();
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
    void aFileAsPeopleSaveItReadsTheSame(String charset) throws IOException {
        String saved = "\uFEFF---\n"
                + CLEAN.replace("true", "True")
                        .replace("[finance]", "finance")
                        .replace("> 1000", "> 1000  # in euros")
                        .replace("3d\n    channel", "&wait 3D\n    channel")
                        .replace("deadline: 3d", "<<: {deadline: *wait}");

        assertThat(rules(folder.read(
                        saved.replace("\n", "\r\n").getBytes(Charset.forName(charset)),
                        Map.of("HOLDPOINT_API_KEYS", RulesFolder.KEYS))))
                .isEqualTo(RULES);
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', quoteCharacter = '`', textBlock = """
            aprovers: {count: 1}; 3; Did you mean approvers?
            approvers: {group: finance}; 3; Did you mean groups?
            approvers:¶deadline: 1d; 3; approvers with no value
            approvers: {}; 3; is empty
            approvers: {groups: [], users: grace}; 3; groups is empty
            approvers: {groups: , count: 1}; 3; groups with no value
            approvers: {users: [~]}; 3; is empty
            approvers: {users: ""}; 3; is empty
            approvers: finance; 3; must be a mapping
            approvers: {count: 0}; 3; from 1
            approvers: {count: 1.5}; 3; whole number
            approvers: {count: 1}¶approve: true; 4; cannot be true
            approve: maybe; 3; has no value
            approve: false; 2; does nothing
            when: tool == "a"; 2; does nothing
            deadline: 3; 3; must be a duration
            remind_every: 0s; 3; must be a duration
            deadline: 1d¶deadline: 2d; 4; twice
            <<: {channel: a}¶deadline: 1d¶deadline: 2d; 5; twice
            escalate: {after: 1d, users: dan}; 3; this rule has none
            approvers: {count: 1}¶escalate: {after: 1d}; 4; needs groups or users
            approvers: {count: 1}¶escalate: {after: 24h, users: dan}¶deadline: 1d; 4; shorter than the deadline
            approvers: {groups: finance, count: 3}; 3; has 2 who may answer
            approvers: {groups: finance, users: fay, count: 3}; 3; has 2 who may answer
            approvers: {count: 2}; 3; has 1 who may answer
            """)
    void aMistakeNamesItsLine(String fields, int line, String problem) {
        assertThatThrownBy(() -> folder.read(rule(fields)))
                .isInstanceOf(SettingException.class)
                .hasMessageContainingAll("rules.yaml:" + line + ": ", problem);
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', quoteCharacter = '`', textBlock = """
            ``; when with no value
            ""; is empty
            `# tool == "a"`; when with no value
            tol == "a"; Did you mean tool?
            tool.beginsWith("a"); no function "beginsWith"
            tool = "a"; not valid CEL
            tool; must be true or false
            args.a + 1; must be true or false
            tool == 5; compares string with int
            tool in [1, 2]; compares string with int
            tool in "refund"; contains()
            args.a > 1000.0000000000000001; would round
            args.note == "order #5"; YAML took that for a comment
            !has(args.a); leading !
            ! has(args.a); leading !
            !(tool == "a"); leading !
            !args.a && args.b; leading !
            !!args.a; leading !
            >¶  tool == "a" // refunds¶  && args.a <= 20; // comment
            """)
    void aConditionThatWouldBeMisreadIsRefused(String when, String problem) {
        assertThatThrownBy(() -> folder.read(rule("when: " + when + "¶approve: true")))
                .isInstanceOf(SettingException.class)
                .hasMessageContainingAll("rules.yaml:3: ", problem);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "'!has(args.a) && args.note == \"order #5\"'",
                "args.url.startsWith(\"https://1.00000000000000000001\")",
                "|¶  tool == \"a\" // it's for refunds¶  && args.a <= 20",
                "True"
            })
    void aSoundConditionIsAccepted(String when) throws IOException {
        assertThat(rules(folder.read(rule("when: " + when + "¶approve: true")))).hasSize(1);
    }

    @Test
    void theFileIsOneDocumentOfRulesWithTheirOwnNames() {
        assertThatThrownBy(() -> folder.read(CLEAN + "---\n" + CLEAN)).hasMessageContainingAll(":14: ", "second doc");
        assertThatThrownBy(() -> folder.read(CLEAN + CLEAN)).hasMessageContainingAll(":14: ", "rules twice");
        assertThatThrownBy(() -> folder.read(CLEAN.replace("rest", "Large")))
                .hasMessageContainingAll(":12: ", "earlier rule");
        assertThatThrownBy(() -> folder.read("rules:\n")).hasMessageContaining("no value");
        assertThatThrownBy(() -> folder.read("")).hasMessageContaining("is empty");
    }

    @Test
    void theKeysLimitACountUnlessThereIsAnIssuer() throws IOException {
        String two = rule("approvers: {groups: finance, count: 2}");

        assertThatThrownBy(() -> folder.read(two, Map.of())).hasMessageContaining("needs people who sign in");
        assertThatThrownBy(() -> folder.read(two, Map.of("HOLDPOINT_API_KEYS", "fay:a::finance,Fay:b::finance")))
                .hasMessageContaining("has 1 who may answer");
        assertThat(folder.read(two, Map.of("HOLDPOINT_API_KEYS", "fay:a::finance,finn:b::Finance"))
                        .warnings())
                .singleElement()
                .asString()
                .contains("besides the requester");
        assertThat(folder.read(
                                two,
                                Map.of(
                                        "HOLDPOINT_JWT_ISSUER",
                                        "https://id.example.test",
                                        "HOLDPOINT_JWT_AUDIENCE",
                                        "a"))
                        .warnings())
                .isEmpty();
        assertThat(rules(folder.read(rule("approve: true"), Map.of()))).hasSize(1);
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', textBlock = """
            approvers: {groups: finance, count: 3}¶escalate: {after: 1d, users: dan}; only after it escalates
            approvers: {groups: [finance, finanse]}; names finanse
            approvers: {count: 1}¶escalate: {after: 1d, users: don}; names don
            when: agent in ["critic", "nobody"]¶approve: true; "nobody", which is not an agent
            when: owner == "bob"¶approve: true; "key:bob", which is no key
            when: type == "tool_aproval"¶approve: true; misspelling of tool_approval
            approve: true¶deadline: 1d; approves at once
            """)
    void aLikelyMistakeIsWarnedOf(String fields, String warning) throws IOException {
        assertThat(folder.read(rule(fields)).warnings())
                .singleElement()
                .asString()
                .contains("rules.yaml:", warning);
    }

    @Test
    void aRuleThatHidesLaterOnesIsWarnedOf() throws IOException {
        assertThat(folder.read(rule("deadline: 1d") + "- {name: b, approvers: {count: 1}}")
                        .warnings())
                .singleElement()
                .asString()
                .contains("rules.yaml:2: ", "hides the rules after it");
    }

    @Test
    void textThatOnlyLooksLikeWhatACallHoldsIsWarnedOf() throws IOException {
        String rules = "rules: [{name: a, when: 'args.to == \"%s\"', approve: true}]";

        assertThat(folder.read(rules.formatted("caf\u00E9")).warnings()).isEmpty();
        assertThat(folder.read(rules.formatted("cafe\u0301")).warnings())
                .singleElement()
                .asString()
                .contains("as two characters");
        assertThat(folder.read(rules.formatted("New\u00A0York")).warnings())
                .singleElement()
                .asString()
                .contains("U+00A0");
    }
}
