package dev.holdpoint.audit;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import java.time.Instant;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Which entries to read.
 *
 * @param actor a name or a principal, in any letter case
 * @param since inclusive
 * @param until exclusive
 */
public record AuditFilter(
        Optional<String> runId,
        Optional<String> actor,
        Optional<String> agent,
        Optional<String> type,
        Optional<Instant> since,
        Optional<Instant> until) {
    public static final AuditFilter ALL = new AuditFilter(
            Optional.empty(), Optional.empty(), Optional.empty(), Optional.empty(), Optional.empty(), Optional.empty());

    private static final String KEY = "key:";

    boolean matches(StoredEntry entry) {
        Facts facts = entry.facts();
        return runId.map(facts.runId()::equals).orElse(true)
                && agent.map(facts.agent()::equals).orElse(true)
                && type.map(facts.type()::equals).orElse(true)
                && actor.map(name ->
                                namesOfActor(entry).map(AuditFilter::folded).anyMatch(folded(name)::equals))
                        .orElse(true)
                && overlaps(facts.at(), facts.at());
    }

    boolean mayMatch(Segment segment) {
        return overlaps(segment.earliest(), segment.latest())
                && Stream.of(actor, agent, type).flatMap(Optional::stream).allMatch(segment.facets()::mayHave);
    }

    private boolean overlaps(long earliest, long latest) {
        return since.map(time -> !Instant.ofEpochMilli(latest).isBefore(time)).orElse(true)
                && until.map(Instant.ofEpochMilli(earliest)::isBefore).orElse(true);
    }

    /** A key's name is also in its principal, so it finds the key's entries after their words are erased. */
    static Stream<String> namesOfActor(StoredEntry entry) {
        String principal = entry.facts().actorId();
        String key = principal != null && principal.startsWith(KEY) ? principal.substring(KEY.length()) : null;
        return Stream.of(entry.actor(), principal, key).filter(Objects::nonNull);
    }

    static String folded(String name) {
        return name.toLowerCase(Locale.ROOT);
    }

    /** The conditions that are set, by the names of their query parameters. */
    ObjectNode toJson() {
        ObjectNode json = Json.object();
        runId.ifPresent(value -> json.put("run_id", value));
        actor.ifPresent(value -> json.put("actor", value));
        agent.ifPresent(value -> json.put("agent", value));
        type.ifPresent(value -> json.put("type", value));
        since.ifPresent(value -> json.put("since", value.toString()));
        until.ifPresent(value -> json.put("until", value.toString()));
        return json;
    }
}
