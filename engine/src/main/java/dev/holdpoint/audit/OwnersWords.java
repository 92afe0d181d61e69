package dev.holdpoint.audit;

import static java.util.Objects.requireNonNullElse;

import dev.holdpoint.thread.AuditEntry;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.OwnerSelector;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;

/** Tells which entries hold the words of an owner: those about their runs, and what they wrote on other people's. */
record OwnersWords(OwnerSelector owners) {
    /** {@code words} reads the entry's words, which may be stored apart. */
    boolean areIn(StoredEntry entry, Supplier<Optional<Words>> words) {
        if (entry.isErased()) return false;
        Facts facts = entry.facts();
        if (isAboutTheirRun(entry)) return true;
        // The log names a voter by principal alone, so a vote is not one end user's.
        return owners.user().isEmpty()
                && owners.principal().equals(facts.actorId())
                && !words.get().map(this::sayOnlyYesOrNo).orElse(false);
    }

    private boolean isAboutTheirRun(StoredEntry entry) {
        return !entry.facts().type().equals(AuditEntry.OWNER_ERASED)
                && owners.principal().equals(requireNonNullElse(entry.facts().owner(), ""))
                && owners.user()
                        .map(user -> Objects.equals(
                                entry.endUser(), AuditEntry.endUserOf(new Owner(owners.principal(), user))))
                        .orElse(true);
    }

    /** A key's name is in its principal, which stays, so erasing such a vote would only hide which way it went. */
    private boolean sayOnlyYesOrNo(Words words) {
        return words.comment() == null
                && (words.value().isBoolean() || words.value().isNull())
                && owners.principal().equals("key:" + words.actor());
    }
}
