package dev.holdpoint.thread;

import java.util.List;
import java.util.stream.Stream;

/** The events of one commit, or of several that added tokens. {@code first} is the number of the first. */
public record LogPage(int first, List<Event> events) {
    /** A page is written whole each time that it grows, so it must stay small. */
    private static final int MAX_GROWING_SIZE = 1_600;

    private static final int SIZE_OF_EMPTY_TOKEN = 40;

    /** Whether this is a small page of tokens, which the next commit's events can join. */
    public boolean hasRoom() {
        long size = 0;
        for (Event event : events) {
            if (!(event instanceof Event.Token token)) return false;
            size += SIZE_OF_EMPTY_TOKEN + token.node().length() + token.text().length();
        }
        return size < MAX_GROWING_SIZE;
    }

    public LogPage plus(List<Event> more) {
        return new LogPage(first, Stream.concat(events.stream(), more.stream()).toList());
    }
}
