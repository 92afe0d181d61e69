package dev.holdpoint.runtime;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.json.Json;
import java.util.HashMap;
import java.util.Map;

/**
 * Numbers the repeats of a question or a wait within one context. A replay skips the body of a recorded step, so the numbers
 * that the body used are recorded with it. Otherwise a later repeat would take one of them, and with it an earlier answer or
 * signal.
 */
final class StepNumbers {
    private static final String USED = "#numbers";

    private final Scope scope;
    private final Map<String, Integer> last = new HashMap<>();
    /** For each named step whose body is running, the highest number of each series that any pass has used in it. */
    private final Map<String, Map<String, Integer>> enclosing = new HashMap<>();

    StepNumbers(Scope scope) {
        this.scope = scope;
    }

    synchronized int next(String series) {
        int number = last.merge(series, 1, Integer::sum);
        enclosing.forEach((step, used) -> {
            if (used.getOrDefault(series, 0) >= number) return;
            used.put(series, number);
            scope.record(step + USED, new Step.Done(Json.tree(used)));
        });
        return number;
    }

    synchronized void enter(String step) {
        var used = new HashMap<String, Integer>();
        if (scope.get(step + USED) instanceof Step.Done(JsonNode recorded))
            recorded.forEachEntry((series, number) -> used.put(series, number.asInt()));
        enclosing.put(step, used);
    }

    synchronized void leave(String step) {
        Map<String, Integer> used = enclosing.remove(step);
        if (used != null) used.forEach((series, number) -> last.merge(series, number, Math::max));
    }
}
