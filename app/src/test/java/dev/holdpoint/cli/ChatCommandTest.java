package dev.holdpoint.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.api.Update;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.OneNode;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import java.time.Duration;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class ChatCommandTest {
    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE);

    private Command chat(String line, String piped) {
        return Command.run(rig.settings(), "chat " + line, piped.getBytes(UTF_8));
    }

    @Test
    void pipedLinesAreMessagesAndAnswersWhileAServerHasTheStore() {
        Api api = rig.serve().api();
        assertThat(chat("Support-Agent", "\uFEFFAn outage, déjà\r\n\r\nhm\r\nYes\r\n")
                        .expect(0))
                .containsSubsequence(
                        "Looks good to me.", "user reports", "déjà", "Reply yes or no", "could not take that", "TKT-")
                .containsOnlyOnce("Looks good");
        assertThat(api.get("/runs").get("data")).isEmpty();
    }

    @Test
    void aFencedBlockOrTheWholeInputIsOneMessage() {
        FakeModel.Script script = rig.model().script();
        assertThat(chat("code_review", "```py\na\n" + script.tag() + "\n```\naccept\n")
                        .expect(0))
                .contains("Review accepted. Language: py");
        assertThat(chat("code_review --whole", "b\n" + script.tag()).expect(0)).contains("ended with a question open");
        assertThat(script.call(1).messages().getLast()).endsWith("b\n" + script.tag());
    }

    @Test
    void inputThatEndsWhileTheRunWaitsIsReported() {
        Api api = rig.serve(new OneNode((_, run) -> {
                    run.sleep("nap", Duration.ofDays(1));
                    return Update.none();
                }))
                .api();
        assertThat(chat("custom --url " + api.url(), "go\nwell?\n").expect(0))
                .contains("This is waiting until", "I have not acted", "ended while the run waits");
    }

    @Test
    void aModelCannotDriveTheTerminal() {
        FakeModel.Script script = rig.model().script(Act.say("a\033]0;title\007b", "\033[2J\r\u009B31m\u202Ec\td\b"));
        assertThat(chat("assistant", script.tag()).expect(0)).isEqualTo("a]0;titleb[2J31mc\td\n");
    }

    @Test
    void aRemoteServerKeepsTheConversationAndAFailureSetsTheExitCode() {
        Api api = rig.withTeam().serve().api();
        String remote = "--url " + api.url() + " --key secret-of-alice";
        assertThat(chat("--url " + api.url(), "hi").expect(1)).contains("--key");
        assertThat(chat("nobody " + remote, "hi").expect(1)).contains("The agents are:");
        assertThat(chat(remote, rig.model().script(Act.refuse(401, "", "")).tag() + "\nAgain")
                        .expect(1))
                .containsSubsequence("credentials", "Looks good");
        assertThat(api.as("alice").get("/sessions").at("/data/0/title").asText())
                .startsWith("tag");
        assertThat(api.as("bob").get("/sessions").get("data")).isEmpty();
    }
}
