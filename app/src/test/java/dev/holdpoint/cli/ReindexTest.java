package dev.holdpoint.cli;

import static dev.holdpoint.rig.Api.textOf;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class ReindexTest {
    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE);

    @Test
    void anAdminHasEveryLibraryReadAgainAndOneThatFailsSaysSo() throws IOException {
        Path docs = rig.folder();
        Path handbook = rig.folder();
        Files.writeString(docs.resolve("old.doc"), "An old Word file");
        Files.writeString(handbook.resolve("old.doc"), "An old Word file");
        Api api = rig.withTeam()
                .set("HOLDPOINT_DOCS", docs.toString())
                .file(
                        "clerk.yaml",
                        "{name: clerk, instructions: Help., tools: [{type: file_search, sources: ['" + handbook
                                + "']}]}")
                .serve()
                .api();
        Api alice = api.as("alice");
        String command = "reindex " + api.url() + " --key secret-of-";

        assertThat(textOf(alice.respond("{'model': 'ask_docs', 'input': 'Where is the walrus?'}")))
                .contains("could not be read");
        assertThat(searchByTool(alice)).contains("could not be read").doesNotContain("Nothing relevant");
        assertThat(Command.run(Map.of(), command + "root").expect(1)).contains("none of its documents could be read");

        Files.writeString(docs.resolve("a.md"), "The kettle sings.");
        Files.writeString(handbook.resolve("a.md"), "The walrus is on the ice.");
        assertThat(Command.run(Map.of(), command + "carol").expect(1)).contains("403", "Only an admin");
        assertThat(Command.run(Map.of(), command + "root").expect(0))
                .contains(handbook + ": 1 documents, 1 new or changed, 1 skipped.");
        assertThat(searchByTool(alice)).contains("on the ice").doesNotContain("could not be read");
        assertThat(api.as("root").post("/reindex", null).findValuesAsText("changed"))
                .containsExactly("0", "0");
    }

    private String searchByTool(Api caller) {
        FakeModel.Script script = rig.model().script(Act.useTools("file_search {'query':'walrus'}"), Act.say("Done."));
        caller.respond("{'model': 'clerk', 'input': '%s'}", script.tag());
        return script.call(1).messages().getLast();
    }
}
