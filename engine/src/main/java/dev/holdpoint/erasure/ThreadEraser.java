package dev.holdpoint.erasure;

import dev.holdpoint.audit.AuditLog;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.Index;
import dev.holdpoint.repository.ThreadDraft;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.thread.AuditEntry;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.OwnerSelector;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.transition.CallerTransitions;
import dev.holdpoint.transition.OutboxTransitions;
import java.util.List;
import java.util.Optional;

/** Deletes a thread if it is one of the owners', or else removes their comments from it. It leaves no audit entry of theirs in an outbox. */
record ThreadEraser(ThreadRepository repository, AuditLog log, Caller admin, OwnerSelector owners) {
    enum Outcome {
        DELETED,
        /** Someone else's thread, a counter, or a thread that was deleted before. */
        NONE,
        UNREADABLE
    }

    private enum Found {
        THEIRS,
        WITH_THEIR_WORDS,
        OTHER
    }

    Outcome visit(ThreadId id) {
        try {
            return repository.memory().scope(admin.owner().principal(), () -> visitInScope(id));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw RequestException.unavailable("shutting_down", "The erasure was cut short. Send the request again.");
        }
    }

    private Outcome visitInScope(ThreadId id) throws InterruptedException {
        Optional<Found> found = repository.readOrSkip(id, List.of(), thread -> Optional.of(classify(thread)));
        if (found.isEmpty()) return eraseUnreadable(id);
        return switch (found.get()) {
            case THEIRS -> erase(id);
            case WITH_THEIR_WORDS -> eraseComments(id);
            case OTHER -> Outcome.NONE;
        };
    }

    private Found classify(ThreadView thread) {
        if (isTheirs(thread)) return Found.THEIRS;
        // A vote names a principal alone, so it is not one end user's.
        if (owners.user().isPresent() || owners.principal().isEmpty()) return Found.OTHER;
        boolean hasWords = new Comments(owners.principal()).areIn(thread) || hasTheirAuditEntry(thread);
        return hasWords ? Found.WITH_THEIR_WORDS : Found.OTHER;
    }

    private boolean hasTheirAuditEntry(ThreadView thread) {
        return thread.hasOutbox()
                && thread.outlineOf(Doc.OUTBOX).audit().stream()
                        .anyMatch(entry -> entry.actor() != null
                                && entry.actor().principal().equals(owners.principal()));
    }

    private Outcome eraseComments(ThreadId id) throws InterruptedException {
        deliver(
                id,
                repository
                        .change(id, List.of(Doc.OUTBOX), thread -> {
                            new Comments(owners.principal()).removeFrom(thread);
                            thread.replicate();
                            return thread.outbox().audit();
                        })
                        .result());
        return Outcome.NONE;
    }

    /** A tombstone has an owner too. */
    private boolean isTheirs(ThreadView thread) {
        return thread.find(Doc.HEADER)
                .filter(header -> owners.includes(header.origin().owner()))
                .isPresent();
    }

    private Outcome erase(ThreadId id) throws InterruptedException {
        ThreadRepository.Changed<Outcome> changed;
        try {
            changed = repository.change(id, List.of(Doc.OUTBOX), this::erase);
        } catch (RequestException refusal) {
            throw refusal;
        } catch (RuntimeException damage) {
            repository.deleteDamaged(id);
            return Outcome.DELETED;
        }
        deliver(
                id,
                repository.readFrom(changed.thread(), thread -> thread.outbox().audit()));
        return changed.result();
    }

    /** Leaves at most a tombstone, with the audit entries. Notices are dropped, since they quote the thread. */
    private Outcome erase(ThreadDraft thread) {
        if (!isTheirs(thread)) return Outcome.NONE;
        boolean existed = thread.exists();
        thread.actFor(admin);
        if (existed && thread.header().questions() > 0 && !thread.status().hasEnded())
            CallerTransitions.cancel(thread, thread.run());
        if (existed) thread.delete();
        if (thread.hasOutbox()) thread.setNotices(List.of());
        thread.replicate();
        return existed ? Outcome.DELETED : Outcome.NONE;
    }

    /**
     * A replica may have read the outbox earlier and be about to append it, words and all. The log stores an entry once, so
     * after this such a copy is either in the log, where it will be erased, or can never get there.
     */
    private void deliver(ThreadId id, List<AuditEntry> entries) throws InterruptedException {
        if (entries.isEmpty()) return;
        log.append(entries);
        var _ = repository.change(id, List.of(Doc.OUTBOX), thread -> {
            OutboxTransitions.audited(thread, entries);
            return true;
        });
    }

    /** The index may still say whose it is. */
    private Outcome eraseUnreadable(ThreadId id) {
        var owner = new Owner(owners.principal(), owners.user().orElse(""));
        boolean theirs = repository.search(index -> index.isOwnerOf(owner, id)
                || index.list(Index.Kind.RUNS, Index.Query.allOf(owners)).stream()
                        .anyMatch(run -> run.thread().equals(id)));
        if (!theirs) return Outcome.UNREADABLE;
        repository.deleteDamaged(id);
        return Outcome.DELETED;
    }
}
