package dev.holdpoint.run;

import dev.holdpoint.run.data.Event;
import java.util.List;

/** What an agent says in a turn, as one text. Every protocol joins messages through this, so all show the same. */
public final class Transcript {
    private static final String BETWEEN_MESSAGES = "\n\n";

    private final StringBuilder text = new StringBuilder();
    /** Where the text ended before the latest message began. */
    private int settled;

    public static Transcript of(List<Event> events) {
        var transcript = new Transcript();
        events.forEach(transcript::add);
        return transcript;
    }

    /** Returns what the event added to the text. */
    public String add(Event event) {
        return switch (event) {
            case Event.Token token -> add(token.text(), token.opens());
            case Event.Ended ended -> addWhole(ended.wording());
            case Event.Restarted _ -> {
                text.setLength(settled);
                yield "";
            }
            case Event.NodeDone _, Event.ToolCalled _, Event.ToolRan _ -> "";
        };
    }

    public String addWhole(String message) {
        return message.isEmpty() ? "" : add(message, true);
    }

    private String add(String piece, boolean opens) {
        if (opens) settled = text.length();
        String added = opens && !text.isEmpty() ? BETWEEN_MESSAGES + piece : piece;
        text.append(added);
        return added;
    }

    public String text() {
        return text.toString();
    }

    String lastMessage() {
        return text.substring(settled == 0 ? 0 : Math.min(text.length(), settled + BETWEEN_MESSAGES.length()));
    }
}
