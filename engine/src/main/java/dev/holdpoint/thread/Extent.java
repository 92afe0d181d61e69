package dev.holdpoint.thread;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The size of a large thread, from which a turn's memory is estimated before anything is read. Sizes are in bytes.
 *
 * @param text the size of all messages, without their images
 * @param images the size of the images from the window's start on
 * @param state the size of the latest run's state, with the steps of its current node
 * @param window null unless the latest run leaves summarised messages unread
 */
public record Extent(
        long text, long images, long state, @Nullable Window window) {
    /** A thread has no extent until one message or its state has this size, or it has {@link #MIN_MESSAGES}. */
    public static final int MIN_BYTES = 8 << 10;

    public static final int MIN_MESSAGES = 32;
    /** A thread takes no input that would bring its text over this size, so that it can always be read back. */
    public static final int MAX_TEXT = 32 << 20;
    /** The most bytes of images that a run is given, besides those of its latest message. */
    public static final int MAX_IMAGES_SENT = 24 << 20;

    /**
     * Where the messages begin that no summary replaces.
     *
     * @param from the position of the first such message
     * @param text the size of the messages before it
     * @param skipped how many of those messages models could see, not counting instructions
     * @param toolResults how many of the skipped messages are tool results
     * @param instructions the positions of the instructions before it, which are always sent
     */
    public record Window(int from, long text, int skipped, int toolResults, List<Integer> instructions) {
        public static final Window WHOLE = new Window(0, 0, 0, 0, List.of());
    }

    public static Extent of(List<StoredMessage> messages) {
        var extent = new Extent(0, 0, 0, null);
        for (StoredMessage message : messages) extent = extent.plus(message);
        return extent;
    }

    public Extent plus(StoredMessage message) {
        return new Extent(text + message.textSize(), images + message.imageSize(), state, window);
    }

    public Extent withState(long size) {
        return new Extent(text, images, size, window);
    }

    /** About how much a turn of the latest run loads. */
    public long loadedByATurn() {
        return text - (window == null ? 0 : window.text()) + Math.min(images, MAX_IMAGES_SENT) + state;
    }
}
