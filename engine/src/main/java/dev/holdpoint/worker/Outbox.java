package dev.holdpoint.worker;

import static java.util.Objects.requireNonNull;

import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.thread.AuditEntry;
import dev.holdpoint.thread.Notice;
import dev.holdpoint.thread.Origin;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.transition.OutboxTransitions;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Delivers the audit entries and the notices of threads that are due. */
final class Outbox {
    private static final Logger LOG = LoggerFactory.getLogger(Outbox.class);
    private static final int MAX_CONCURRENT = 256;
    private static final Duration BUSY_RETRY_DELAY = Duration.ofSeconds(2);

    private final ThreadRepository repository;
    private final Consumers consumers;
    private final Set<ThreadId> auditing = ConcurrentHashMap.newKeySet();
    private final Semaphore slots = new Semaphore(MAX_CONCURRENT);

    Outbox(ThreadRepository repository, Consumers consumers) {
        this.repository = repository;
        this.consumers = consumers;
    }

    /** Returns when nothing in the thread's outbox is due. */
    void deliver(ThreadView thread) throws InterruptedException {
        Notice.Outbox outbox = repository.readFrom(thread, ThreadView::outbox);
        if (!outbox.audit().isEmpty()) audit(thread, outbox.audit());
        if (!outbox.notices().isEmpty()) deliverNotices(thread.id());
    }

    /** The log stores an entry once however often it is offered, so no claim is needed. */
    private void audit(ThreadView known, List<AuditEntry> entries) throws InterruptedException {
        ThreadId id = known.id();
        if (!auditing.add(id)) return;
        try {
            consumers.audit().append(entries);
            repository.memory().releaseReads();
            var _ = repository.changeFrom(known, thread -> {
                OutboxTransitions.audited(thread, entries);
                return true;
            });
        } finally {
            auditing.remove(id);
        }
    }

    private void deliverNotices(ThreadId id) throws InterruptedException {
        if (!slots.tryAcquire()) {
            // Postpone the notices. A poll returns a limited batch, so a backlog would delay lease takeovers.
            var _ = repository.change(id, List.of(Doc.OUTBOX), thread -> {
                OutboxTransitions.postpone(thread, BUSY_RETRY_DELAY);
                return true;
            });
            return;
        }
        try {
            while (deliverOne(id)) {}
        } finally {
            slots.release();
        }
    }

    private boolean deliverOne(ThreadId id) throws InterruptedException {
        // Earlier reads of the thread would otherwise count towards the limit on this one.
        repository.memory().releaseReads();
        ThreadRepository.Changed<Optional<Notice>> claimed =
                repository.change(id, List.of(Doc.OUTBOX), OutboxTransitions::claim);
        if (claimed.result().isEmpty()) return false;
        Notice notice = claimed.result().get();
        Origin origin = claimed.thread().origin();
        // Format 1 had no tombstones, and moved a deleted thread's notices to an unkept child with no turn.
        boolean carrier = claimed.thread().exists()
                && origin.kind() == Origin.Kind.UNKEPT
                && claimed.thread().latestTurn().isEmpty();
        ThreadId subject = carrier ? new ThreadId(requireNonNull(origin.parent())) : id;
        ChatSender.Delivery delivery = send(subject, origin.owner(), notice);
        if (repository
                .change(id, List.of(Doc.OUTBOX), thread -> {
                    if (delivery instanceof ChatSender.Delivery.Accepted(String receipt) && receipt != null)
                        OutboxTransitions.received(thread, notice, receipt);
                    return OutboxTransitions.attempted(
                            thread, notice, delivery instanceof ChatSender.Delivery.Accepted);
                })
                .result()) {
            LOG.warn(
                    "The notice {} ({}) was given up after {} attempts.",
                    notice.id(),
                    notice.news().type(),
                    notice.attempts() + 1);
        }
        return true;
    }

    private ChatSender.Delivery send(ThreadId thread, Owner owner, Notice notice) throws InterruptedException {
        if (notice.chat() != null) return consumers.chats().deliver(thread, owner, notice);
        return consumers.webhook().deliver(thread, owner, notice)
                ? new ChatSender.Delivery.Accepted(null)
                : new ChatSender.Delivery.Failed();
    }
}
