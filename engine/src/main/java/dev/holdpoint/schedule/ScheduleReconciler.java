package dev.holdpoint.schedule;

import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.registry.DeclaredSchedule;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.Index;
import dev.holdpoint.repository.ThreadDraft;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.thread.DamagedThreadException;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Schedule;
import dev.holdpoint.thread.ThreadId;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Makes the store's declared schedules match this replica's agent files. Replicas with the same files write the same. */
public final class ScheduleReconciler {
    private static final Logger LOG = LoggerFactory.getLogger(ScheduleReconciler.class);

    /** A replica with older files that restarts during a deploy undoes the newer ones' work, so one pass is not enough. */
    private static final Duration INTERVAL = Duration.ofMinutes(10);

    private final ThreadRepository repository;
    private final AgentRegistry agents;
    private volatile long nextPassAt = Long.MIN_VALUE;
    private volatile Map<ThreadId, DeclaredSchedule> reconciled = Map.of();

    public ScheduleReconciler(ThreadRepository repository, AgentRegistry agents) {
        this.repository = repository;
        this.agents = agents;
    }

    /** Makes a pass at the first call, when the files change, and at intervals. A pass that the store cuts short is repeated at the next call. */
    public void reconcileIfDue() {
        if (repository.now() < nextPassAt && agents.declaredSchedules().equals(reconciled)) return;
        Map<ThreadId, DeclaredSchedule> wanted = agents.declaredSchedules();
        try {
            var declared = new Index.Query(
                    Optional.empty(), List.of(Optional.of(Index.DECLARED)), null, false, Integer.MAX_VALUE);
            for (Id id : repository.search(index -> index.list(Index.Kind.SCHEDULES, declared))) {
                if (!wanted.containsKey(id.thread())) change(id.thread(), this::removeIfOurs);
            }
            wanted.forEach((id, declaration) -> change(id, stored -> declare(stored, declaration)));
            reconciled = wanted;
            nextPassAt = repository.now() + INTERVAL.toMillis();
        } catch (RequestException unavailable) {
            // The poll reports that the store is down.
        }
    }

    /** On a shared store, an agent that this replica lacks may be another replica's. */
    private void removeIfOurs(ThreadDraft stored) {
        if (stored.isSchedule()
                && (repository.exclusive()
                        || agents.find(stored.get(Doc.SCHEDULE).agent()).isPresent())) stored.delete();
    }

    private static void declare(ThreadDraft stored, DeclaredSchedule declaration) {
        Schedule schedule = declaration.schedule();
        if (!stored.isSchedule()) ScheduleTransitions.create(stored, declaration.owner(), schedule);
        else if (!Objects.equals(stored.get(Doc.SCHEDULE).fingerprint(), schedule.fingerprint()))
            ScheduleTransitions.redefine(stored, schedule);
    }

    /** A schedule that cannot be read must not hold up the others. */
    private void change(ThreadId id, Consumer<ThreadDraft> transition) {
        try {
            var _ = repository.change(id, ScheduleTransitions.DOCS, stored -> {
                transition.accept(stored);
                return true;
            });
        } catch (DamagedThreadException _) {
            // The repository has logged it.
        } catch (RequestException refusal) {
            if (!refusal.code().equals(ThreadRepository.NEWER_FORMAT)) throw refusal;
            LOG.warn("The schedule {} is left as it is. {}", id, refusal.getMessage());
        }
    }
}
