package dev.holdpoint.thread;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.json.SinceFormat;
import dev.holdpoint.runtime.Audience;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A message in a thread. {@code MessageHistory} decides who is shown it.
 *
 * @param turn the turn in which the agent said it; 0 for a message from a caller
 * @param reference that of the question which this message puts in words
 * @param reasoning the provider's own data, which goes back to it with the message's tool calls, and to nobody else
 * @param detachedImages the size of the message's images, if they are stored apart from it as {@link Images}
 */
public record StoredMessage(
        Message message,
        int turn,
        Audience audience,
        @Nullable String reference,
        @SinceFormat(2) @Nullable JsonNode reasoning,
        @SinceFormat(2) long detachedImages) {
    /** Replaces a deleted message, since the others are known by their positions. */
    public static final StoredMessage DELETED = new StoredMessage(new Message.User(""), 0, Audience.NONE);

    public StoredMessage(Message message, int turn, Audience audience) {
        this(message, turn, audience, null, null);
    }

    public StoredMessage(
            Message message, int turn, Audience audience, @Nullable String reference, @Nullable JsonNode reasoning) {
        this(message, turn, audience, reference, reasoning, 0);
    }

    /** Whether a message's images are large enough to be stored apart from it. */
    public static boolean areDetached(List<Message.Image> images) {
        return Sizes.of(images) >= Extent.MIN_BYTES;
    }

    /** The images that the message itself holds. */
    public List<Message.Image> images() {
        return message instanceof Message.User user ? user.images() : List.of();
    }

    public long imageSize() {
        return detachedImages + Sizes.of(images());
    }

    public long textSize() {
        return Sizes.of(message) + (reasoning == null ? 0 : Sizes.of(reasoning));
    }

    public StoredMessage withImagesDetached() {
        return new StoredMessage(new Message.User(message.text()), turn, audience, reference, reasoning, imageSize());
    }

    public StoredMessage withImages(List<Message.Image> images) {
        return new StoredMessage(new Message.User(message.text(), images), turn, audience, reference, reasoning);
    }

    /** What remains after a caller has deleted part of the message. */
    public StoredMessage editedTo(Message rest) {
        return new StoredMessage(rest, turn, audience);
    }

    public boolean fromAgent() {
        return turn != 0;
    }
}
