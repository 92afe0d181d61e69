package dev.holdpoint.rules;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdpoint.config.SettingException;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class RulesAtStartTest {
    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE);

    @Test
    void aMistakeInTheRulesStopsTheStart() throws IOException {
        Path file = Files.writeString(
                rig.folder().resolve("rules.yaml"), "rules:\n- {name: a, approve: true, when: tol == 'a'}");
        rig.set("HOLDPOINT_APPROVALS", file.toString());

        assertThatThrownBy(rig::serve)
                .isInstanceOf(SettingException.class)
                .hasMessageContainingAll("rules.yaml:2: ", "Did you mean tool?");
    }
}
