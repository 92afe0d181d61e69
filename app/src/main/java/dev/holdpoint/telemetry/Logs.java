package dev.holdpoint.telemetry;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.config.TelemetrySettings;
import dev.holdpoint.json.Json;
import dev.holdpoint.report.StackTraces;
import dev.holdpoint.thread.Failure;
import dev.holdpoint.thread.FinishedTurn;
import dev.holdpoint.thread.Turn;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.time.Instant;
import java.util.Optional;
import java.util.logging.Formatter;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogManager;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import java.util.stream.Collectors;

/** The process's log: one line for each entry, as text or as JSON. */
public final class Logs extends Formatter {
    private static final Logger TURNS = Logger.getLogger("dev.holdpoint.Turns");

    private final boolean json;

    Logs(boolean json) {
        this.json = json;
    }

    /** With no format given, logs text on a terminal and JSON elsewhere, as for a container's log collector. */
    public static void configure(Optional<TelemetrySettings.LogFormat> format) {
        try (InputStream levels = requireNonNull(Logs.class.getResourceAsStream("logging.properties"))) {
            LogManager.getLogManager().readConfiguration(levels);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        @SuppressWarnings("SystemConsoleNull") // From JDK 25 on, it is null again unless there is a terminal.
        boolean json = format.map(TelemetrySettings.LogFormat.JSON::equals).orElseGet(() -> System.console() == null);
        for (Handler handler : Logger.getLogger("").getHandlers()) {
            handler.setFormatter(new Logs(json));
            if (format.equals(Optional.of(TelemetrySettings.LogFormat.WARNINGS))) handler.setLevel(Level.WARNING);
        }
    }

    /** Logs one line for a finished turn. The line holds no message content. */
    static void turn(FinishedTurn finished) {
        Turn turn = finished.turn();
        ObjectNode fields = Json.object()
                .put("run_id", finished.thread().id(turn.run()).toString())
                .put("turn_id", finished.thread().id(turn.number()).toString())
                .put("request_id", turn.source().trace().request())
                .put("agent", finished.agent())
                .put("status", turn.status().label())
                .put("error", turn.failure().map(Failure::code).orElse(null))
                .put("duration_ms", finished.time().toMillis())
                .put("input_tokens", turn.usage().inputTokens())
                .put("output_tokens", turn.usage().outputTokens());
        TURNS.logp(Level.INFO, null, null, "Turn finished.", fields.removeNulls());
    }

    @Override
    public String format(LogRecord entry) {
        ObjectNode fields = entry.getParameters() != null
                        && entry.getParameters().length == 1
                        && entry.getParameters()[0] instanceof ObjectNode given
                ? given
                : Json.object();
        String time = Instant.ofEpochMilli(entry.getMillis()).toString();
        String level = entry.getLevel().equals(Level.SEVERE)
                ? "ERROR"
                : entry.getLevel().equals(Level.WARNING)
                        ? "WARN"
                        : entry.getLevel().getName();
        String message = entry.getMessage()
                + (entry.getThrown() == null ? "" : " " + StackTraces.withoutMessages(entry.getThrown()));
        if (json)
            return Json.text(Json.object()
                            .put("time", time)
                            .put("level", level)
                            .put("message", message)
                            .setAll(fields)) + "\n";
        return time + " " + level + " " + message
                + fields.propertyStream()
                        .map(field ->
                                " " + field.getKey() + "=" + field.getValue().asText())
                        .collect(Collectors.joining())
                + "\n";
    }
}
