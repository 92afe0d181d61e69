package dev.holdpoint.tools.openapi;

import dev.holdpoint.tools.Operation.Location;
import java.util.List;

/** The names of the headers and cookies that the server sets itself. They are no arguments, since those would not be sent. */
public record OwnHeaders(List<String> headers, List<String> cookies) {
    boolean has(Location in, String name) {
        return switch (in) {
            case HEADER -> headers.stream().anyMatch(name::equalsIgnoreCase);
            case COOKIE -> cookies.contains(name);
            case PATH, QUERY -> false;
        };
    }
}
