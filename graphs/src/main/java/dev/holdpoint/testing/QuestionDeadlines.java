package dev.holdpoint.testing;

import dev.holdpoint.approval.Ask;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;

/** When each open question of a {@link TestRun} expires, by its step. */
final class QuestionDeadlines {
    private final Map<String, Long> deadlines = new HashMap<>();

    /** A question that was already open, as the sibling of an answered one is, keeps its deadline. */
    void pausedAt(Map<String, Ask> questions, long now) {
        deadlines.keySet().retainAll(questions.keySet());
        questions.forEach((step, ask) -> {
            Long millis = ask.posed().terms().millis();
            if (millis != null) deadlines.putIfAbsent(step, now + millis);
        });
    }

    /** A later visit to the node may ask under the same step, and has a deadline of its own. */
    void settled(String step) {
        deadlines.remove(step);
    }

    LongStream times() {
        return deadlines.values().stream().mapToLong(Long::longValue);
    }

    List<String> overdue(long now) {
        return deadlines.entrySet().stream()
                .filter(deadline -> deadline.getValue() <= now)
                .map(Map.Entry::getKey)
                .toList();
    }
}
