package dev.holdpoint.runtime;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.Vote;
import dev.holdpoint.approval.Ask;
import dev.holdpoint.json.Json;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A namespace for the steps of one part of a node. Their recorded names start with its prefix. */
record Scope(String prefix, Map<String, Step> recorded, Journal journal) {
    String full(String name) {
        return prefix + name;
    }

    @Nullable
    Step get(String name) {
        return recorded.get(full(name));
    }

    /** The '#' keeps a part's names apart from any that an author can choose. */
    Scope part(String name) {
        return new Scope(full(name) + "#/", recorded, journal);
    }

    /** This part's steps, keyed by name without the prefix. */
    Map<String, Step> own() {
        return recorded.entrySet().stream()
                .filter(step -> step.getKey().startsWith(prefix))
                .collect(Collectors.toMap(step -> step.getKey().substring(prefix.length()), Map.Entry::getValue));
    }

    void record(String name, Step step) {
        journal.add(new JournalEntry.StepRecorded(full(name), step));
    }

    /** Who answered the question whose answer is recorded under this name. */
    List<Vote> votesOn(String name) {
        return get(name + Checkpoint.VOTES) instanceof Step.Done(JsonNode votes)
                ? List.of(Json.convert(votes, Vote[].class))
                : List.of();
    }

    Suspension pause(String name, Ask question) {
        return pause(name, new Wait.Question(question));
    }

    Suspension pause(String name, Wait wait) {
        return new Suspension(new Outcome.Paused(Map.of(full(name), wait)));
    }
}
