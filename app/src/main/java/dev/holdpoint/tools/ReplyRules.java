package dev.holdpoint.tools;

import dev.holdpoint.budget.Pool;
import dev.holdpoint.config.Scrubber;
import java.util.Map;

/**
 * How a toolbox reads replies.
 *
 * @param memory the pool that the replies of all tools share
 * @param longestResult the length to which the agent cuts a result, in characters. Much more need not be kept
 * @param secrets hides the secrets in the tool's entry
 */
public record ReplyRules(Pool memory, int longestResult, Scrubber secrets) {
    /** Also hides the credentials in one request's headers. */
    Scrubber scrubberFor(Map<String, String> headers) {
        return secrets.andPossible(headers.entrySet().stream()
                .filter(header -> header.getKey().matches("(?i).*(auth|key|token|secret|cookie|password).*"))
                .map(Map.Entry::getValue)
                .toList());
    }
}
