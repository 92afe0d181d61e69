package dev.holdpoint.thread;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** What a protocol stores with a turn in order to show it again. The engine does not read its content. */
public interface Attachment {
    /** A name of the caller's choosing, by which the turn can be found. */
    @Nullable
    String name();

    /** Whether the caller may read the turn back, which makes its thread one to keep. */
    boolean stored();

    /** The content to store. All of the caller's text in it must pass through {@code clean}. */
    ObjectNode content(UnaryOperator<String> clean);
}
