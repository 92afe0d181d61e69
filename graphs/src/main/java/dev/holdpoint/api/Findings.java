package dev.holdpoint.api;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The result of a search or a tool: text for the model, passages that it may cite, and cards that it may show. */
public record Findings(String text, List<Passage> passages, List<Card> cards) {
    public Findings {
        passages = List.copyOf(passages);
        cards = List.copyOf(cards);
    }

    public static Findings of(String text, Card... cards) {
        return new Findings(text, List.of(), List.of(cards));
    }

    public static Findings of(List<Passage> passages) {
        return new Findings("", passages, List.of());
    }

    /** Formats the findings for a prompt. Passages count from {@code first}, in JSON so that none can forge another. */
    public String forModel(int first) {
        var parts = new ArrayList<String>();
        if (!passages.isEmpty())
            parts.add("Passages. Cite one by its number in square brackets, as in [" + first + "].");
        for (int i = 0; i < passages.size(); i++)
            parts.add(
                    Json.text(Json.object().put("number", first + i).setAll((ObjectNode) Json.tree(passages.get(i)))));
        if (!text.isEmpty()) parts.add(text);
        if (!cards.isEmpty())
            parts.add("To show the user one of these, write its mark in your answer: "
                    + cards.stream().map(Card::mark).collect(Collectors.joining(" ")));
        return String.join("\n", parts);
    }

    /** The sources and cards that a model may refer to after reading {@link #forModel}. */
    public Shown shown(int first) {
        return new Shown(
                IntStream.range(0, passages.size())
                        .mapToObj(i -> new Source(
                                first + i,
                                passages.get(i).title(),
                                passages.get(i).url()))
                        .toList(),
                cards);
    }
}
