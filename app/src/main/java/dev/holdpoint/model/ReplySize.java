package dev.holdpoint.model;

import dev.holdpoint.api.ModelException;
import java.util.Locale;

/** Counts the parts of one reply as they arrive, and fails the call when one passes its limit. */
final class ReplySize {
    static final String TOO_LONG = "model_reply_too_long";

    /** A reply of 128,000 tokens has about half a million characters. */
    enum Part {
        TEXT(5_000_000, "characters of text"),
        ARGUMENTS(1_000_000, "characters of tool calls"),
        REASONING(2_000_000, "characters of reasoning"),
        CALLS(1_000, "tool calls"),
        ITEMS(10_000, "output items");

        private final int limit;
        private final String unit;

        Part(int limit, String unit) {
            this.limit = limit;
            this.unit = unit;
        }
    }

    private final long[] counts = new long[Part.values().length];
    private long total;

    @SuppressWarnings("EnumOrdinal") // An EnumMap would box a count for every token.
    void add(Part part, int amount) {
        total += amount;
        counts[part.ordinal()] += amount;
        if (counts[part.ordinal()] > part.limit)
            throw over(String.format(Locale.ROOT, "%,d %s", part.limit, part.unit));
    }

    long total() {
        return total;
    }

    /** The failure is permanent, since another attempt would most likely be as long, and cost as much. */
    static ModelException over(String limit) {
        return ModelException.lasting(
                TOO_LONG, "The model's reply passed the limit of " + limit + ", and was stopped.");
    }
}
