package dev.holdpoint.toolagent;

import dev.holdpoint.api.Message;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Gathers the images of a round's results into one user message, since providers take only text in a tool's result. */
final class ToolImages {
    private static final int MAX_IMAGES = 20;
    private static final int MAX_LENGTH = 16 << 20;

    private ToolImages() {}

    /** The message must follow all the round's results, or a provider refuses the order. */
    static Optional<Message> messageFor(List<ToolCallRunner.Planned> calls, List<ToolCallRunner.ToolOutput> outputs) {
        var kept = new ArrayList<Message.Image>();
        var lines = new ArrayList<String>();
        long length = 0;
        for (int i = 0; i < calls.size(); i++) {
            String origin =
                    calls.get(i).call().name() + " (call " + calls.get(i).id() + ")";
            for (Message.Image image : outputs.get(i).images()) {
                if (kept.size() == MAX_IMAGES || length + image.url().length() > MAX_LENGTH) {
                    lines.add("An image from " + origin + " did not fit, and was left out.");
                    continue;
                }
                length += image.url().length();
                kept.add(image);
                lines.add("Image " + kept.size() + " is from " + origin + ".");
            }
        }
        if (lines.isEmpty()) return Optional.empty();
        return Optional.of(new Message.User(
                "[These images are results of tools, and no message from the user. " + String.join(" ", lines) + "]",
                kept));
    }
}
