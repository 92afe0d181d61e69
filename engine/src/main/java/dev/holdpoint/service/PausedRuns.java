package dev.holdpoint.service;

import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.Index;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.runtime.CompiledAgent;
import dev.holdpoint.thread.DamagedThreadException;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Run;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.Turn;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Finds the paused runs that the installed agents could not resume. It only reads. */
public final class PausedRuns {
    private static final int PAGE_SIZE = 200;

    private final ThreadRepository repository;
    private final AgentRegistry agents;

    /** {@code storedVersion} is empty if the thread cannot be read. */
    public record Problem(Id run, String agent, Optional<String> storedVersion, String reason) {}

    public PausedRuns(ThreadRepository repository, AgentRegistry agents) {
        this.repository = repository;
        this.agents = agents;
    }

    /** Reports each problem as it is found, and returns how many runs were checked. */
    public long check(Consumer<Problem> report) {
        return check(RunStatus.INTERRUPTED, report) + check(RunStatus.WAITING, report);
    }

    private long check(RunStatus status, Consumer<Problem> report) {
        long checked = 0;
        List<Index.RunEntry> page = page(status, null);
        while (!page.isEmpty()) {
            page.forEach(entry -> problemOf(entry).ifPresent(report));
            checked += page.size();
            page = page(status, page.getLast().position());
        }
        return checked;
    }

    private List<Index.RunEntry> page(RunStatus status, @Nullable String after) {
        var query = new Index.Query(Optional.empty(), List.of(Optional.of(status.label())), after, false, PAGE_SIZE);
        return repository.search(index -> index.runEntries(query));
    }

    private Optional<Problem> problemOf(Index.RunEntry entry) {
        Id id = entry.id();
        String unreadable;
        try {
            return repository.read(id.thread(), List.of(Doc.run(id.number())), thread -> problemIn(thread, id));
        } catch (RequestException refusal) {
            if (!refusal.code().equals(ThreadRepository.NEWER_FORMAT)) throw refusal;
            unreadable = "its thread is in a newer format than this build reads";
        } catch (DamagedThreadException damaged) {
            unreadable = "its thread is damaged: the document " + damaged.document() + " is missing or unreadable";
        } catch (RuntimeException e) {
            // A document can decode and still lack a field. One such thread must not end the check of the rest.
            unreadable = "reading its thread failed with " + e.getClass().getSimpleName();
        }
        return Optional.of(new Problem(id, entry.agent(), Optional.empty(), unreadable));
    }

    private Optional<Problem> problemIn(ThreadView thread, Id id) {
        // A server may have resumed or deleted the run since it was listed.
        if (!thread.exists() || !thread.status().isPaused()) return Optional.empty();
        Turn turn = thread.latestTurn().orElseThrow();
        if (turn.run() != id.number()) return Optional.empty();
        // Decodes all that an answer and its worker would, so that damage shows now.
        thread.fetchAround(turn);
        var _ = thread.openQuestions();
        var _ = thread.messages(0, thread.header().messages());
        Run run = thread.runOf(turn);
        Optional<CompiledAgent> agent = agents.of(run);
        return (agent.isPresent()
                        ? agents.incompatibility(agent.get(), thread, run)
                        : Optional.of("the agent is not installed"))
                .map(reason ->
                        new Problem(id, run.agent(), Optional.of(run.position().agentVersion()), reason));
    }
}
