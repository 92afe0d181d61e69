package dev.holdpoint.server;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class WatchTest {
    private static final String CLERK =
            "name: clerk\ninstructions_file: clerk.md\ntools: [{type: agent, name: code_review}]\n";

    private final Rig rig = new Rig(StoreKind.SQLITE);
    private Api api;

    @AfterEach
    void close() throws Exception {
        rig.close();
    }

    private String version(String agent) {
        return api.get("/watch").get("versions").path(agent).asText();
    }

    private String mistakes() {
        return api.get("/watch").get("mistakes").toString();
    }

    private String instructionsOf(String agent) {
        FakeModel.Script script = rig.model().script();
        api.settled(api.start(agent, Map.of("message", script.tag())));
        return script.call(0).body().at("/messages/0/content").asText();
    }

    @Test
    void anEditIsServedAMistakeIsShownAndAPausedRunResumes() throws IOException {
        api = rig.file("clerk.md", "Be brief.")
                .file("clerk.yaml", CLERK)
                .file("fixed.yaml", "{name: fixed, version: 3, instructions: One.}")
                .watch()
                .api();
        String first = version("clerk");
        assertThat(version("fixed")).isEqualTo("3");
        FakeModel.Script script =
                rig.model().script(Act.useTools("code_review {'message':'int a;'}"), Act.say("Reviewed."));
        String paused = api.start("clerk", Map.of("message", script.tag()));
        assertThat(api.settled(paused).get("status").asText()).isEqualTo("interrupted");

        rig.file("clerk.md", "Be thorough.");
        Wait.until(() -> !version("clerk").equals(first));
        assertThat(instructionsOf("clerk")).isEqualTo("Be thorough.");
        assertThat(api.answer(paused, "accept").get("status").asText()).isEqualTo("complete");

        rig.file("clerk.yaml", CLERK + "modle: x")
                .file("fixed.yaml", "{name: fixed, version: 3, instructions: Second.}");
        Wait.until(() -> mistakes().contains("clerk.yaml:4") && version("fixed").startsWith("3+"));
        assertThat(instructionsOf("clerk")).isEqualTo("Be thorough.");
        assertThat(instructionsOf("fixed")).isEqualTo("Second.");

        rig.file("clerk.yaml", CLERK)
                .file("clerk.md", "Be brief.")
                .file("a copy.yaml", "{name: fixed, instructions: Copy.}");
        Wait.until(() -> version("clerk").equals(first) && mistakes().contains("a copy.yaml:1"));
        assertThat(mistakes()).doesNotContain("clerk.yaml");
        assertThat(instructionsOf("fixed")).isEqualTo("Second.");

        Files.delete(Path.of(rig.settings().get("HOLDPOINT_AGENTS_DIR"), "clerk.yaml"));
        rig.file(
                "a copy.yaml",
                "{name: timed, instructions: Hi., schedules: [{name: daily, every: 24h, input: {message: Go}}]}");
        Wait.until(() ->
                version("clerk").isEmpty() && api.get("/schedules").get("data").size() == 1);
        assertThat(mistakes()).isEqualTo("[]");
    }

    @Test
    void editedRulesApplyAndBrokenOnesLeaveTheLastGoodOnesInForce() throws IOException {
        Path rules = Files.writeString(rig.folder().resolve("rules.yaml"), "rules: []");
        Api anyone = rig.withTeam()
                .set("HOLDPOINT_APPROVALS", rules.toString())
                .file("clerk.yaml", "{name: clerk, instructions: Hi.}")
                .watch()
                .api();
        api = anyone.as("root");
        Api alice = anyone.as("alice");
        alice.send("GET", "/watch", null).expect(403);
        String early = alice.review("int a;");
        String question =
                "/questions/" + alice.settled(early).get("question_id").asText();

        Files.writeString(rules, "rules: [{name: reviews, approvers: {users: [bob]}}]");
        Wait.until(() -> !alice.get(question).get("may_answer").asBoolean());

        Files.writeString(rules, "rules: [{name: reviews, aprovers: {users: [bob]}}]");
        Wait.until(() -> mistakes().contains("rules.yaml:1"));
        rig.file("clerk.yaml", "{name: renamed, instructions: Hi.}");
        Wait.until(() -> mistakes().contains("edited agents wait"));
        assertThat(version("renamed")).isEmpty();
        String late = alice.review("int b;");
        alice.settled(late);
        alice.resume(late, "accept").expect(403);

        Files.writeString(rules, "rules: []");
        Wait.until(() -> !version("renamed").isEmpty() && mistakes().equals("[]"));
    }
}
