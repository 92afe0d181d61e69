package dev.holdpoint.history;

import dev.holdpoint.api.Grounds;
import dev.holdpoint.api.Message;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.thread.Event;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.Turn;
import java.util.stream.Collectors;

/** What an agent says in a turn, as one text. Every protocol joins messages through this, so all show the same. */
public final class Transcript {
    private static final String BETWEEN_MESSAGES = "\n\n";

    private final StringBuilder text = new StringBuilder();
    /** Where the text ended before the latest message began. */
    private int settled;

    private Grounds grounds = Grounds.NONE;

    /** The text of a reply that a cancel interrupted, or an empty string. */
    public static String cutOff(ThreadView thread, Turn turn) {
        if (turn.status() != RunStatus.CANCELLED || turn.log().streaming() == null) return "";
        var transcript = new Transcript();
        thread.events(turn).forEach(transcript::add);
        return transcript.lastMessage();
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
            case Event.Grounded grounded -> {
                ground(grounded.grounds());
                yield "";
            }
            case Event.NodeDone _, Event.ToolCalled _, Event.ToolRan _ -> "";
        };
    }

    public void addWhole(Message message) {
        var _ = addWhole(message.text());
        if (message.grounds() != null) ground(message.grounds());
    }

    private void ground(Grounds latest) {
        grounds = grounds.followedBy(
                latest, text.codePointCount(0, text.length() - lastMessage().length()));
    }

    /** The citations and cards of the whole text. */
    public Grounds grounds() {
        return grounds;
    }

    /** Ends the text with a list of its sources, for a protocol whose readers see only text. Returns what it added. */
    public String listSources() {
        if (grounds.citations().isEmpty()) return "";
        return addWhole(grounds.sources().stream()
                .map(source -> "[" + source.number() + "] " + source.title() + ": " + source.url())
                .collect(Collectors.joining("\n- ", "Sources:\n- ", "")));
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

    private String lastMessage() {
        return text.substring(settled == 0 ? 0 : Math.min(text.length(), settled + BETWEEN_MESSAGES.length()));
    }
}
