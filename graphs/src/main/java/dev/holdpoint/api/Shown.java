package dev.holdpoint.api;

import java.util.List;
import java.util.stream.Stream;

/** The sources and cards that a model was shown, and so may refer to. See {@link Prompt#groundedIn}. */
public record Shown(List<Source> sources, List<Card> cards) {
    public static final Shown NOTHING = new Shown(List.of(), List.of());

    public Shown plus(Shown more) {
        return new Shown(
                Stream.concat(sources.stream(), more.sources.stream()).toList(),
                Stream.concat(cards.stream(), more.cards.stream()).toList());
    }
}
