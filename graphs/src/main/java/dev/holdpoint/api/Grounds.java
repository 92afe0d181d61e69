package dev.holdpoint.api;

import java.util.List;
import java.util.stream.Stream;

/** The citations, in order, and the cards that a reply refers to. */
public record Grounds(List<Citation> citations, List<Card> cards) {
    public static final Grounds NONE = new Grounds(List.of(), List.of());

    /** A reference that spans the text from {@code start} up to {@code end}, counted in code points. */
    public record Citation(Source source, int start, int end) {}

    public boolean isEmpty() {
        return citations.isEmpty() && cards.isEmpty();
    }

    public List<Source> sources() {
        return citations.stream().map(Citation::source).distinct().toList();
    }

    /** Combines the grounds of two joined texts, where the second text starts at code point {@code at}. */
    public Grounds followedBy(Grounds more, int at) {
        return new Grounds(
                Stream.concat(
                                citations.stream(),
                                more.citations.stream()
                                        .map(cited ->
                                                new Citation(cited.source(), cited.start() + at, cited.end() + at)))
                        .toList(),
                Stream.concat(cards.stream(), more.cards.stream()).distinct().toList());
    }

    String withoutReferences(String text) {
        var plain = new StringBuilder(text);
        for (Citation cited : citations.reversed())
            plain.delete(text.offsetByCodePoints(0, cited.start()), text.offsetByCodePoints(0, cited.end()));
        return plain.toString();
    }
}
