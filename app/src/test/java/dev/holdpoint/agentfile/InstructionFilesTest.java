package dev.holdpoint.agentfile;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class InstructionFilesTest {
    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE);

    private void override(String path, byte[] bytes) throws IOException {
        Path agents = rig.folder();
        Files.createDirectories(agents.resolve(path).getParent());
        Files.write(agents.resolve(path), bytes);
        rig.set("HOLDPOINT_AGENTS_DIR", agents.toString());
    }

    @ParameterizedTest
    @CsvSource({
        "assistant,reply.md",
        "Code-Review,Review.TXT",
        "support_agent,greet.md",
        "oncall_copilot,common.md",
        "ask_docs,answer.md"
    })
    void everyBuiltInAgentTakesTheOperatorsWords(String agent, String file) throws IOException {
        FakeModel.Script script = rig.model().script();
        override(agent + "/" + file, ("Be brief.\r\n" + script.tag() + "\r\n").getBytes(StandardCharsets.UTF_16));
        rig.serve().api().respond("{'model': '%s', 'input': 'Redis'}", agent);
        assertThat(script.call(0).messages().getFirst()).startsWith("system: ").contains("Be brief.\n" + script.tag());
    }

    @Test
    void aFileThatWouldDoNothingStopsTheStart() throws IOException {
        override("code_review/reviw.md", new byte[1]);
        assertThatThrownBy(rig::serve).hasMessageContainingAll("reviw.md", "It has: review.md, second_look.md");
    }
}
