package dev.holdpoint.admission;

import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.LookupKey;
import dev.holdpoint.repository.ThreadDraft;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Receipt;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.thread.Turn;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The stored uses of one request's idempotency key. Without a key, it finds and stores nothing. */
record Receipts(Caller caller, @Nullable Idempotency idempotency) {
    /** Finds an earlier use of the key on any thread. {@link #repeatedTurn} catches the uses that race on one thread. */
    Optional<Id> find(ThreadRepository repository) {
        return key().flatMap(key ->
                repository.search(index -> index.find(key)).stream().findFirst());
    }

    List<Doc<Receipt>> docs() {
        return key().map(Receipts::docOf).stream().toList();
    }

    /** Requests with one key all choose the same new thread, so that only one of them can create it. */
    ThreadId newThread() {
        return key().map(LookupKey::thread).orElseGet(ThreadId::random);
    }

    /** The turn that an earlier request with this key began on this thread. */
    Optional<Turn> repeatedTurn(ThreadDraft thread) {
        return key().flatMap(key -> thread.find(docOf(key))).map(receipt -> {
            if (idempotency != null && !receipt.fingerprint().equals(idempotency.fingerprint())) {
                throw RequestException.conflict(
                        "idempotency_key_reused",
                        "This Idempotency-Key or response id was used for a different request.");
            }
            // The first request may have failed for want of replicas, so this one waits for them in its place.
            thread.reschedule();
            thread.replicate();
            return thread.turn(receipt.turn());
        });
    }

    /** Stores that the key began the draft's latest turn. */
    void store(ThreadDraft thread) {
        if (idempotency == null) return;
        LookupKey key = key().orElseThrow();
        thread.put(
                docOf(key), new Receipt(idempotency.fingerprint(), thread.turn().number()));
        thread.index(key.entries(thread.id().id(thread.turn().number())));
    }

    private Optional<LookupKey> key() {
        return Optional.ofNullable(idempotency)
                .map(given -> new LookupKey(caller.owner(), LookupKey.Kind.IDEMPOTENCY_KEY, given.key()));
    }

    private static Doc<Receipt> docOf(LookupKey key) {
        return Doc.receipt(key.thread().key());
    }
}
