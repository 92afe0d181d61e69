package dev.holdpoint.cli;

import org.junit.jupiter.params.provider.ValueSource;
import org.junit.jupiter.params.ParameterizedTest;
import java.util.Map;
import dev.holdpoint.server.Version;
import static org.assertj.core.api.Assertions.assertThat;
class HelpTest {
    @ParameterizedTest
    @ValueSource(strings = {"", "serve ", "chat ", "register ", "unregister ", "check ", "doctor ", "rehearse ", "audit ", "audit verify ", "reindex "})
    void everyCommandNamesItsOptionsAndKnowsTheVersion(String command) {
        assertThat(Command.run(Map.of(), command + "--help").expect(0))
                .contains("Usage: holdpoint " + command, "-h, --help", "-V, --version")
                .doesNotContain("${");
        assertThat(Command.run(Map.of(), command + "--version").expect(0)).contains(Version.number()).doesNotContain("${");
    }
}
