package dev.holdpoint.worker;

import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.Index;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.transition.QuestionTransitions;
import dev.holdpoint.transition.RuleSelection;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * After start-up and after a change of rules, puts the open questions that were asked before there were rules under them. An answer is checked
 * against the rules in any case; this only brings those questions to the right inboxes.
 */
final class RuleAdoption {
    private static final int PAGE_SIZE = 500;

    private final ThreadRepository repository;
    private final AgentRegistry agents;
    private final Tasks tasks;
    private final AtomicBoolean begun = new AtomicBoolean();

    RuleAdoption(ThreadRepository repository, AgentRegistry agents, Tasks tasks) {
        this.agents = agents;
        this.repository = repository;
        this.tasks = tasks;
    }

    /** Starts the pass, unless it has begun. One that the store cut short starts again at the next call. */
    void start() {
        if (repository.policy().rules().isEmpty() || begun.getAndSet(true)) return;
        var _ = tasks.start(() -> {
            try {
                for (List<String> page = openAfter(null); !page.isEmpty(); page = openAfter(page.getLast()))
                    page.forEach(position -> adopt(Index.idOf(position)));
            } catch (RequestException unavailable) {
                begun.set(false);
            }
        });
    }

    void repeat() {
        begun.set(false);
    }

    private List<String> openAfter(@Nullable String position) {
        var query = new Index.Query(
                Optional.empty(), List.of(Optional.of(QuestionRecord.Status.OPEN.label())), position, false, PAGE_SIZE);
        return repository.search(index -> index.positions(Index.Kind.QUESTIONS, query));
    }

    private void adopt(Id question) {
        List<Doc<QuestionRecord>> docs = List.of(Doc.question(question.number()));
        boolean unscreened = repository
                .readOrSkip(
                        question.thread(),
                        docs,
                        thread -> thread.find(docs.getFirst())
                                .filter(stored -> !RuleSelection.adopted(
                                                thread, repository.policy(), agents.names(), stored)
                                        .equals(stored)))
                .isPresent();
        if (!unscreened) return;
        var _ = repository.change(question.thread(), docs, thread -> {
            QuestionTransitions.adopt(thread, agents.names(), question.number());
            return true;
        });
    }
}
