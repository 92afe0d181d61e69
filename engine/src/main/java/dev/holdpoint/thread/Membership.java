package dev.holdpoint.thread;

import dev.holdpoint.json.SinceFormat;
import java.util.List;
import java.util.Locale;

/**
 * What an approval rule can know a person by. A display name is not among it, since people can choose their own.
 *
 * @param name a key's name or a token's {@code oid}, in lower case; may be empty
 * @param subject a token's {@code sub}, whose letter case matters; may be empty
 * @param groups in lower case
 */
@SinceFormat(2)
public record Membership(String name, String subject, List<String> groups) {
    public static final Membership NONE = new Membership("", "", List.of());

    public Membership {
        name = name.toLowerCase(Locale.ROOT);
        groups = groups.stream()
                .map(group -> group.toLowerCase(Locale.ROOT))
                .distinct()
                .toList();
    }
}
