package dev.holdpoint.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.server.Version;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HelpTest {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "serve ",
                "chat ",
                "register ",
                "unregister ",
                "check ",
                "doctor ",
                "rehearse ",
                "backup ",
                "restore ",
                "audit ",
                "audit verify ",
                "reindex "
            })
    void everyCommandNamesItsOptionsAndKnowsTheVersion(String command) {
        assertThat(Command.run(Map.of(), command + "--help").expect(0))
                .contains("Usage: holdpoint " + command, "-h, --help", "-V, --version")
                .doesNotContain("${");
        assertThat(Command.run(Map.of(), command + "--version").expect(0))
                .contains(Version.number())
                .doesNotContain("${");
    }
}
