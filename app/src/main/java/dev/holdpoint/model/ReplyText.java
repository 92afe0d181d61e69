package dev.holdpoint.model;

import dev.holdpoint.api.CutShortException;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Model;
import dev.holdpoint.api.Usage;
import dev.holdpoint.model.ReplySize.Part;
import java.util.List;

/** Collects a reply's text and passes it to a listener, without the {@code <think>} block that some models begin with. */
final class ReplyText {
    private static final String OPEN = "<think>";
    private static final String CLOSE = "</think>";

    private enum Phase {
        /** Too little text has arrived to tell whether the reply starts with a think block. */
        UNDECIDED,
        THINKING,
        /** The block has closed, and only white space has followed it. */
        AFTER_THINKING,
        ANSWERING
    }

    private final Model.Listener listener;
    private final ReplySize size;
    private final StringBuilder held = new StringBuilder();
    private final StringBuilder text = new StringBuilder();
    private Phase phase = Phase.UNDECIDED;
    private boolean refused;

    ReplyText(Model.Listener listener, ReplySize size) {
        this.size = size;
        this.listener = listener;
    }

    void add(String piece) {
        size.add(phase == Phase.THINKING ? Part.REASONING : Part.TEXT, piece.length());
        route(piece);
    }

    private void route(String piece) {
        switch (phase) {
            case ANSWERING -> emit(piece);
            case UNDECIDED -> {
                held.append(piece);
                // White space decides nothing, and scanning all of it again for each piece would be quadratic.
                if (piece.isBlank()) return;
                String start = held.toString().stripLeading();
                if (start.startsWith(OPEN)) enter(Phase.THINKING, start.substring(OPEN.length()));
                else if (!OPEN.startsWith(start)) enter(Phase.ANSWERING, held.toString());
            }
            case THINKING -> {
                int close = held.append(piece).indexOf(CLOSE);
                if (close >= 0) enter(Phase.AFTER_THINKING, held.substring(close + CLOSE.length()));
                else held.delete(0, Math.max(0, held.length() - CLOSE.length()));
            }
            case AFTER_THINKING -> {
                if (!piece.isBlank()) enter(Phase.ANSWERING, piece.stripLeading());
            }
        }
    }

    void addRefusal(String piece) {
        refused |= !piece.isEmpty();
        add(piece);
    }

    private void enter(Phase next, String rest) {
        phase = next;
        held.setLength(0);
        route(rest);
    }

    private void emit(String piece) {
        if (piece.isEmpty()) return;
        text.append(piece);
        listener.text(piece);
    }

    /** @throws CutShortException with the reply's text, if the model declined to answer */
    Model.Reply toReply(List<Message.ToolCall> calls, Model.Finish finish, Usage usage) {
        if (phase == Phase.UNDECIDED) enter(Phase.ANSWERING, held.toString());
        if (refused) throw CutShortException.refusal(text.toString(), usage);
        return new Model.Reply(new Message.Assistant(text.toString(), calls), finish, usage);
    }
}
