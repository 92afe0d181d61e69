package dev.holdpoint.thread;

import dev.holdpoint.json.SinceFormat;

/** A person, with all that decides whether they may answer a question. */
@SinceFormat(2)
public record Actor(Owner owner, String name, Caller.Role role, Membership membership) {
    public QuestionRecord.Person person() {
        return new QuestionRecord.Person(name, owner.principal());
    }
}
