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
 * @param edit how this question was edited
 */
@SinceFormat(2)
public record Ballot(
        List<StoredVote> votes,
        boolean escalated,
        @Nullable Long remindAt,
        @Nullable Integer replaces,
        @Nullable Integer replacedBy,
        @Nullable Edit edit) {
    public static final Ballot EMPTY = new Ballot(List.of(), false, null, null, null, null);

    /** The change itself is the settlement's answer: a tool call's arguments, or else an update of the state. */
    public record Edit(Actor by, boolean ofArguments) {}

    public Ballot with(StoredVote vote) {
        return withVotes(Stream.concat(votes.stream(), Stream.of(vote)).toList());
    }

    public Ballot withVotes(List<StoredVote> changed) {
        return new Ballot(changed, escalated, remindAt, replaces, replacedBy, edit);
    }

    public Ballot asEscalated() {
        return new Ballot(votes, true, remindAt, replaces, replacedBy, edit);
    }

    public Ballot withRemindAt(@Nullable Long time) {
        return new Ballot(votes, escalated, time, replaces, replacedBy, edit);
    }

    public Ballot withReplaces(int question) {
        return new Ballot(votes, escalated, remindAt, question, replacedBy, edit);
    }

    public Ballot withReplacedBy(int question) {
        return new Ballot(votes, escalated, remindAt, replaces, question, edit);
    }

    public Ballot with(Edit made) {
        return new Ballot(votes, escalated, remindAt, replaces, replacedBy, made);
    }

    public boolean hasVoted(String principal) {
        return votes.stream().anyMatch(vote -> vote.by().principal().equals(principal));
    }
}
