package dev.holdpoint.audit;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonValue;
import java.util.Base64;
import java.util.BitSet;
import java.util.stream.Stream;

/**
 * A Bloom filter of the types, agents and actors in a segment, so that a search skips most segments without an index entry
 * for each. One bit in 2,048 is too little to give an erased name away.
 */
record Facets(@JsonValue String bits) {
    static final Facets NONE = new Facets("");

    private static final int SIZE = 2_048;

    @JsonCreator(mode = JsonCreator.Mode.DELEGATING)
    Facets {}

    Facets with(StoredEntry entry) {
        BitSet set = decoded();
        Stream.concat(Stream.of(entry.facts().type(), entry.facts().agent()), AuditFilter.namesOfActor(entry))
                .forEach(value -> set.set(bitOf(value)));
        return new Facets(Base64.getEncoder().encodeToString(set.toByteArray()));
    }

    boolean mayHave(String value) {
        return decoded().get(bitOf(value));
    }

    private BitSet decoded() {
        return BitSet.valueOf(Base64.getDecoder().decode(bits));
    }

    private static int bitOf(String value) {
        return Math.floorMod(AuditFilter.folded(value).hashCode(), SIZE);
    }
}
