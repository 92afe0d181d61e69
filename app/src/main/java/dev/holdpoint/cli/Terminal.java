package dev.holdpoint.cli;

import dev.holdpoint.config.Environment;
import dev.holdpoint.config.TelemetrySettings;
import java.io.PrintWriter;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** What a command reads its settings from and writes to. The settings are read when first needed, so that help needs none. */
record Terminal(
        Supplier<Environment> settings,
        PrintWriter out,
        PrintWriter err,
        Consumer<Optional<TelemetrySettings.LogFormat>> logs) {
    Environment environment() {
        return settings.get();
    }

    void say(String line) {
        out.println(line);
    }
}
