package dev.holdpoint.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.InputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MainTest {
    /** Without an exit code, any thread that had been started would keep the process alive. */
    @ParameterizedTest
    @ValueSource(strings = {"serve", "serve --watch"})
    void anUnexpectedFailureToServeIsPrintedAndGivesAnExitCode(String line) {
        var text = new StringWriter();
        var out = new PrintWriter(text, true);
        var terminal = new Terminal(
                () -> {
                    throw new IllegalStateException("unexpected");
                },
                InputStream.nullInputStream(),
                false,
                out,
                out,
                _ -> {},
                List.of());

        assertThat(Main.execute(terminal, line.split(" "))).isOne();
        assertThat(text.toString()).contains("IllegalStateException: unexpected", "ServeCommand.run");
    }
}
