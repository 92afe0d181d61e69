package dev.holdpoint.history;

import dev.holdpoint.api.Message;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.ThreadDraft;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.runtime.Audience;
import dev.holdpoint.thread.Extent;
import dev.holdpoint.thread.StoredMessage;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;

/** The part of a thread's messages that a run loads: none that a summary replaces, and only the newest images. */
public final class HistoryWindow {
    private static final String IMAGE_LEFT_OUT =
            "\n\n[An image was sent here. It is left out, since newer images take up the "
                    + (Extent.MAX_IMAGES_SENT >> 20) + " MB that are sent.]";
    private static final StoredMessage BLANK = new StoredMessage(new Message.User(""), 0, Audience.ALL);
    private static final StoredMessage BLANK_RESULT =
            new StoredMessage(new Message.ToolResult("", ""), 0, Audience.ALL);

    private HistoryWindow() {}

    /** Blank messages stand for the skipped ones, because checkpoints and summaries count messages from the start. */
    public static MessageHistory load(ThreadView thread) {
        Extent.Window window = windowOf(thread);
        var messages = new ArrayList<>(Collections.nCopies(window.skipped() - window.toolResults(), BLANK));
        messages.addAll(Collections.nCopies(window.toolResults(), BLANK_RESULT));
        messages.addAll(
                thread.all(window.instructions().stream().map(Doc::message).toList()));
        messages.addAll(withNewestImages(thread, window.from(), thread.header().messages()));
        return new MessageHistory(messages);
    }

    /** The position from which {@link #load} reads every message. */
    static int start(ThreadView thread) {
        return windowOf(thread).from();
    }

    /** How many messages {@link #load} shows to models. */
    public static int size(ThreadView thread) {
        Extent.Window window = windowOf(thread);
        return window.skipped()
                + window.instructions().size()
                + new MessageHistory(
                                thread.messages(window.from(), thread.header().messages()))
                        .forModel()
                        .size();
    }

    /** Images are read from the newest back, up to a bound. A note takes the place of the others. */
    public static List<StoredMessage> withNewestImages(ThreadView thread, int from, int to) {
        var messages = new ArrayList<>(thread.messages(from, to));
        long size = 0;
        for (int i = messages.size() - 1; i >= 0; i--) {
            StoredMessage message = messages.get(i);
            if (message.imageSize() == 0) continue;
            boolean newest = size == 0;
            size += message.imageSize();
            messages.set(
                    i,
                    newest || size <= Extent.MAX_IMAGES_SENT
                            ? thread.withImages(from + i)
                            : message.editedTo(
                                    new Message.User((message.message().text() + IMAGE_LEFT_OUT).strip())));
        }
        return messages;
    }

    /** Moves the window's start past the messages that the latest summary replaces. */
    public static void advance(ThreadDraft thread) {
        Extent.Window old = windowOf(thread);
        List<StoredMessage> messages =
                thread.messages(old.from(), thread.header().messages());
        int summarised = new MessageHistory(messages).summarised();
        if (summarised == 0) return;

        List<StoredMessage> passed = messages.subList(0, summarised);
        var instructions = new ArrayList<>(old.instructions());
        int skipped = old.skipped();
        int toolResults = old.toolResults();
        long text = old.text();
        for (int i = 0; i < summarised; i++) {
            List<Message> seen = new MessageHistory(List.of(passed.get(i))).forModel();
            if (!seen.isEmpty() && seen.getFirst() instanceof Message.Instruction) {
                instructions.add(old.from() + i);
                continue;
            }
            text += passed.get(i).textSize();
            skipped += seen.size();
            if (!seen.isEmpty() && seen.getFirst() instanceof Message.ToolResult) toolResults++;
        }
        Extent extent = thread.extent();
        thread.update(new Extent(
                extent.text(),
                extent.images() - Extent.of(passed).images(),
                extent.state(),
                new Extent.Window(old.from() + summarised, text, skipped, toolResults, instructions)));
    }

    /** Opens the window to the whole conversation. */
    public static void reset(ThreadDraft thread) {
        if (windowOf(thread).from() > 0) thread.replace(Map.of());
    }

    private static Extent.Window windowOf(ThreadView thread) {
        Extent extent = thread.header().extent();
        return extent == null || extent.window() == null ? Extent.Window.WHOLE : extent.window();
    }
}
