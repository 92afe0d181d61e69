package dev.holdpoint.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Child;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

/** A limit on the size of the server's files stands in for a full disk, since a test may not mount one. */
@EnabledOnOs(OS.LINUX)
class FullDiskIT {
    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE);

    private final Rig.Forked server = rig.fork();

    private void limitFiles(String bytes) {
        List<String> command =
                List.of("prlimit", "--pid", "" + server.process().handle().pid(), "--fsize=" + bytes + ":");
        assertThat(rig.own(new Child(command, Map.of(), rig.folder())).awaitExit())
                .isZero();
    }

    @Test
    void aFullDiskIsA503AndLosesNothing() {
        Api api = server.api();
        String paused = api.report("An outage");
        JsonNode before = api.settled(paused);
        FakeModel.Script script = rig.model().script(Act.hold("a", "b"));
        String running = api.review(script.tag());
        script.call(0);

        limitFiles("1");
        script.call(0).release();
        assertThat(api.resume(paused, "yes").expect(503).get("detail").asText()).contains("SQLite could not write");
        api.send("GET", "/readiness", null).expect(503);
        assertThat(api.state(paused)).isEqualTo(before);

        limitFiles("unlimited");
        assertThat(api.answer(paused, "yes").get("status").asText()).isEqualTo("complete");
        assertThat(api.settled(running).at("/interrupt_payload/review").asText())
                .isEqualTo("ab");
        api.get("/readiness");
    }
}
