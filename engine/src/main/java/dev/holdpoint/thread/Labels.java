package dev.holdpoint.thread;

import dev.holdpoint.json.Digests;
import dev.holdpoint.json.SinceFormat;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a run and its questions can be found by, besides their owner, status and agent. It is fixed when the run starts.
 *
 * @param ofMetadata the labels of the run's metadata
 * @param metadata the digest under which the thread keeps the run's {@link Metadata}
 * @param schedule the id of the schedule that started the run
 * @param ofEndUser whether the run is also indexed under its owner's principal, as an end user's runs are since format 2
 */
@SinceFormat(2)
public record Labels(
        List<String> ofMetadata,
        @Nullable String metadata,
        @Nullable String schedule,
        boolean ofEndUser) {
    public static final Labels NONE = new Labels(List.of(), null, null, false);

    public static Labels of(Owner owner, Metadata metadata, @Nullable String schedule) {
        return new Labels(
                metadata.labels(),
                metadata.isEmpty() ? null : metadata.digest(),
                schedule,
                !owner.user().isEmpty());
    }

    /** A label is a digest, so that any text fits in an index entry, and none of it can be read there. */
    public static String ofMetadata(String key, String value) {
        return Digests.of("metadata", key, value).substring(0, 24);
    }

    public static String ofSchedule(String id) {
        return Digests.of("schedule", id).substring(0, 24);
    }

    public List<String> all() {
        return Stream.concat(ofMetadata.stream(), Stream.ofNullable(schedule).map(Labels::ofSchedule))
                .toList();
    }
}
