package dev.holdpoint.http;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.run.data.Refusal;

/** How a protocol says no. */
public interface ErrorShape {
    /** The status for {@link Refusal.Kind#INVALID}, on which protocols differ. */
    int invalidStatus();

    JsonNode body(Call call, int status, Refusal refusal);
}
