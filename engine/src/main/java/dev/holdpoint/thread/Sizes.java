package dev.holdpoint.thread;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.runtime.Checkpoint;
import dev.holdpoint.runtime.Step;
import java.util.List;

/** Estimates of how many bytes content takes as JSON. */
public final class Sizes {
    private static final int PER_VALUE = 16;

    private Sizes() {}

    public static long of(String text) {
        long size = text.length();
        for (int i = 0; i < text.length(); i++) {
            if (text.charAt(i) > 0xFF) size += 2;
        }
        return size;
    }

    /** Without its images. */
    public static long of(Message message) {
        return 4 * PER_VALUE
                + of(message.text())
                + message.toolCalls().stream()
                        .mapToLong(call -> of(call.arguments()))
                        .sum();
    }

    public static long of(JsonNode json) {
        long size = PER_VALUE + (json.isTextual() ? of(json.textValue()) : 0);
        for (JsonNode part : json) size += of(part);
        return size;
    }

    public static long ofSteps(Checkpoint checkpoint) {
        return checkpoint.steps().values().stream()
                .mapToLong(step -> step instanceof Step.Done done ? of(done.result()) : 0)
                .sum();
    }

    public static long of(List<Message.Image> images) {
        return images.stream().mapToLong(image -> image.url().length()).sum();
    }
}
