package dev.holdpoint.thread;

import dev.holdpoint.json.SinceFormat;
import java.util.List;
import java.util.Locale;

/** The groups and users that an approval rule names, as its file spells them. */
@SinceFormat(2)
public record People(List<String> groups, List<String> users) {
    public boolean isEmpty() {
        return groups.isEmpty() && users.isEmpty();
    }

    public boolean includes(Membership person) {
        return groups.stream().anyMatch(group -> person.groups().contains(group.toLowerCase(Locale.ROOT)))
                || users.stream()
                        .anyMatch(user ->
                                user.toLowerCase(Locale.ROOT).equals(person.name()) || user.equals(person.subject()));
    }
}
