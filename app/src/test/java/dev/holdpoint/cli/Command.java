package dev.holdpoint.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.api.Agent;
import dev.holdpoint.config.Environment;
import java.io.ByteArrayInputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.List;
import java.util.Map;

/** What a command printed, run in this JVM with only the given settings. */
record Command(int exit, String output) {
    /** The line is split at its spaces. */
    static Command run(Map<String, String> settings, String line) {
        return run(settings, line, new byte[0]);
    }

    /** As a program with agents of its own. */
    static Command run(Map<String, String> settings, String line, List<Agent> agents) {
        return run(settings, line, new byte[0], agents);
    }

    static Command run(Map<String, String> settings, String line, byte[] piped) {
        return run(settings, line, piped, List.of());
    }

    private static Command run(Map<String, String> settings, String line, byte[] piped, List<Agent> agents) {
        var text = new StringWriter();
        var out = new PrintWriter(text, true);
        return new Command(
                Main.execute(
                        new Terminal(
                                () -> new Environment(settings),
                                new ByteArrayInputStream(piped),
                                false,
                                out,
                                out,
                                _ -> {},
                                agents),
                        line.split(" ", -1)),
                text.toString());
    }

    String expect(int expected) {
        assertThat(exit).as(output).isEqualTo(expected);
        return output;
    }
}
