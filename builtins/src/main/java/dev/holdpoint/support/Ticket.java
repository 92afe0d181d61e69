package dev.holdpoint.support;

import java.util.Locale;

/** An escalated issue. Nothing in it depends on the time or the attempt, so a retry makes the same ticket. */
public record Ticket(String id, String userName, Severity severity, String issue) {
    static Ticket under(String effectKey, String userName, Severity severity, String issue) {
        return new Ticket("TKT-" + effectKey.substring(0, 8).toUpperCase(Locale.ROOT), userName, severity, issue);
    }
}
