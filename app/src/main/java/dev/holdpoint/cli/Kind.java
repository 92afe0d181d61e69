package dev.holdpoint.cli;

import java.util.Arrays;
import java.util.Locale;
import picocli.CommandLine;

/** The values of {@code --kind}. */
enum Kind {
    HOSTED,
    CONTAINER_APP,
    A2A,
    OPENAPI,
    EXTERNAL;

    static Kind parse(String text) {
        return Arrays.stream(values())
                .filter(kind -> kind.name().equalsIgnoreCase(text.strip().replace('-', '_')))
                .findFirst()
                .orElseThrow(() -> new CommandLine.TypeConversionException(
                        "choose hosted, container_app, a2a, openapi or external"));
    }

    String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
