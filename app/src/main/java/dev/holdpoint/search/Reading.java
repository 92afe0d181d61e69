package dev.holdpoint.search;

import java.util.Optional;

/**
 * How one reading of a source went.
 *
 * @param documents how many of its documents the index holds
 * @param skipped how many could not be read. The log names them
 * @param problem why the source, or the embedding model, failed as a whole
 */
public record Reading(String source, int documents, int changed, int skipped, Optional<String> problem) {}
