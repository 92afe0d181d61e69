package dev.holdpoint.thread;

import dev.holdpoint.json.SinceFormat;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What has happened to a question apart from its settlement.
 *
 * @param remindAt when the next reminder is due
 * @param replaces the number of the question whose edit this one is
 * @param replacedBy the number of the question that was asked for this one's edit
 * @param editor who edited this question
 */
@SinceFormat(2)
public record Ballot(
        List<Vote> votes,
        boolean escalated,
        @Nullable Long remindAt,
        @Nullable Integer replaces,
        @Nullable Integer replacedBy,
        @Nullable Actor editor) {
    public static final Ballot EMPTY = new Ballot(List.of(), false, null, null, null, null);

    public Ballot with(Vote vote) {
        return withVotes(Stream.concat(votes.stream(), Stream.of(vote)).toList());
    }

    public Ballot withVotes(List<Vote> changed) {
        return new Ballot(changed, escalated, remindAt, replaces, replacedBy, editor);
    }

    public Ballot asEscalated() {
        return new Ballot(votes, true, remindAt, replaces, replacedBy, editor);
    }

    public Ballot withRemindAt(@Nullable Long time) {
        return new Ballot(votes, escalated, time, replaces, replacedBy, editor);
    }

    public Ballot withReplaces(int question) {
        return new Ballot(votes, escalated, remindAt, question, replacedBy, editor);
    }

    public Ballot withReplacedBy(int question) {
        return new Ballot(votes, escalated, remindAt, replaces, question, editor);
    }

    public Ballot editedBy(Actor actor) {
        return new Ballot(votes, escalated, remindAt, replaces, replacedBy, actor);
    }

    public boolean hasVoted(String principal) {
        return votes.stream().anyMatch(vote -> vote.by().principal().equals(principal));
    }
}
