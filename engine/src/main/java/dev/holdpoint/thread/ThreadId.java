package dev.holdpoint.thread;

import dev.holdpoint.json.Digests;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.Optional;
import java.util.regex.Pattern;

/** A thread's id: 24 hex digits, which callers see as a UUID whose last eight digits are zeros. */
public record ThreadId(String key) {
    private static final SecureRandom RANDOM = new SecureRandom();
    private static final Pattern KEY = Pattern.compile("[0-9a-f]{24}");

    public static ThreadId random() {
        var bytes = new byte[12];
        RANDOM.nextBytes(bytes);
        return shapedAsUuid(HexFormat.of().formatHex(bytes));
    }

    /** The thread that a caller names. Two owners who choose the same name get different threads. */
    public static ThreadId named(Owner owner, String kind, String name) {
        return shapedAsUuid(Digests.of(owner.principal(), owner.user(), kind, name));
    }

    private static ThreadId shapedAsUuid(String hex) {
        return new ThreadId(hex.substring(0, 12) + "4" + hex.substring(13, 16) + "a" + hex.substring(17, 24));
    }

    public static Optional<ThreadId> parse(String uuid) {
        return Id.parse(uuid).filter(id -> id.number() == 0).map(Id::thread);
    }

    /** Empty for a key of the store that is no thread's, such as one of the audit log. */
    public static Optional<ThreadId> ofKey(String key) {
        return Optional.of(key).filter(KEY.asMatchPredicate()).map(ThreadId::new);
    }

    public Id id(int number) {
        return new Id(this, number);
    }

    @Override
    public String toString() {
        return id(0).toString();
    }
}
