package dev.holdpoint.api;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.databind.JsonNode;
import java.time.Instant;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One person's answer to a question. */
public final class Vote {
    private final String by;
    private final String principal;
    private final JsonNode value;
    private final @Nullable String comment;
    private final Instant at;

    @JsonCreator
    public Vote(
            @JsonProperty("by") String by,
            @JsonProperty("principal") String principal,
            @JsonProperty("value") JsonNode value,
            @JsonProperty("comment") @Nullable String comment,
            @JsonProperty("at") Instant at) {
        this.by = by;
        this.principal = principal;
        this.value = value;
        this.comment = comment;
        this.at = at;
    }

    /** Their name, for people to read. */
    @JsonProperty("by")
    public String by() {
        return by;
    }

    /** Who signed in, such as {@code key:fay} or {@code jwt:ID}. Empty on a server with no sign-in. */
    @JsonProperty("principal")
    public String principal() {
        return principal;
    }

    @JsonProperty("value")
    public JsonNode value() {
        return value.deepCopy();
    }

    @JsonProperty("comment")
    public Optional<String> comment() {
        return Optional.ofNullable(comment);
    }

    @JsonProperty("at")
    public Instant at() {
        return at;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Vote that
                && by.equals(that.by)
                && principal.equals(that.principal)
                && value.equals(that.value)
                && Objects.equals(comment, that.comment)
                && at.equals(that.at);
    }

    @Override
    public int hashCode() {
        return Objects.hash(by, principal, value, comment, at);
    }

    @Override
    public String toString() {
        return by + ": " + value;
    }
}
