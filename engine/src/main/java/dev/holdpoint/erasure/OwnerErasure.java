package dev.holdpoint.erasure;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.audit.AuditLog;
import dev.holdpoint.json.Json;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.schedule.ScheduleService;
import dev.holdpoint.service.UsageTotals;
import dev.holdpoint.thread.AuditEntry;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.OwnerSelector;
import dev.holdpoint.thread.RequestException;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Gatherers;

/** Erases owners. Each step is a commit that can be repeated, so an erasure that was cut short is finished by asking again. */
public final class OwnerErasure {
    /** Hides the store's round trips, and lets threads share the log's commits. */
    private static final int CONCURRENT_THREADS = 32;

    private final ThreadRepository repository;
    private final AuditLog log;
    private final UsageTotals usage;
    private final ScheduleService schedules;

    /**
     * What one request erased.
     *
     * @param auditEntries those that lost their words
     * @param unreadable threads that were left because this build cannot tell whose they are
     */
    public record Erased(long threads, int schedules, int auditEntries, long unreadable) {}

    public OwnerErasure(ThreadRepository repository, AuditLog log, UsageTotals usage, ScheduleService schedules) {
        this.repository = repository;
        this.log = log;
        this.usage = usage;
        this.schedules = schedules;
    }

    public Erased erase(Caller caller, OwnerSelector owners) throws InterruptedException {
        requireAdmin(caller);
        // The record comes first, so that nothing is erased without one, and schedules next, so that they start no more
        // runs.
        log.append(List.of(recordOf(caller, owners)));
        int deletedSchedules = schedules.deleteAllOf(owners);
        var eraser = new ThreadEraser(repository, log, caller, owners);
        // No index has a conversation without a run, or a tombstone.
        Map<ThreadEraser.Outcome, Long> outcomes =
                repository.scan(threads -> threads.gather(Gatherers.mapConcurrent(CONCURRENT_THREADS, eraser::visit))
                        .collect(Collectors.groupingBy(outcome -> outcome, Collectors.counting())));
        if (owners.user().isEmpty()) usage.erase(repository, owners.principal());
        // The log comes last, when no outbox holds an entry with their words that it does not have.
        int entries = log.eraseWords(owners);
        repository.purge();
        return new Erased(
                outcomes.getOrDefault(ThreadEraser.Outcome.DELETED, 0L),
                deletedSchedules,
                entries,
                outcomes.getOrDefault(ThreadEraser.Outcome.UNREADABLE, 0L));
    }

    public static void requireAdmin(Caller caller) {
        if (!caller.isAdmin())
            throw new RequestException(
                    RequestException.Kind.FORBIDDEN,
                    "admin_required",
                    "",
                    "Only an admin may erase an owner. Sign in with a key or a token that has the admin role.");
    }

    /** It does not name an end user, whose id is often an address. */
    private AuditEntry recordOf(Caller caller, OwnerSelector owners) {
        ObjectNode scope = Json.object().put("scope", owners.user().isPresent() ? "end_user" : "owner");
        return new AuditEntry(
                UUID.randomUUID().toString(),
                AuditEntry.OWNER_ERASED,
                repository.now(),
                caller.actor().person(),
                "",
                "",
                owners.principal(),
                new AuditEntry.Asked("", "", null, "", scope),
                AuditEntry.Detail.NONE,
                null);
    }
}
