package dev.holdpoint.service;

import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Dismissal;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.QuestionRecord;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/**
 * Lets a request that has shown a question in a client's dialog wait for the reply, which comes in another request and
 * perhaps to another replica. The caller must be the run's owner or an admin.
 */
public final class DialogService {
    private final ThreadRepository repository;

    /** How a dialog ended. */
    public sealed interface End {}

    public record Settled(QuestionRecord.Settlement how) implements End {}

    /** The question is still open. */
    public record Dismissed(String reason) implements End {}

    public DialogService(ThreadRepository repository) {
        this.repository = repository;
    }

    /** Records why a dialog closed without settling its question. The question does not change, and the first reason stays. */
    public void dismiss(Caller caller, Id question, String reason) {
        Doc<Dismissal> dismissal = Doc.dismissal(question.number());
        var _ = repository.change(question.thread(), docsOf(question), thread -> {
            if (ResumeService.require(thread, caller, question).isOpen()
                    && thread.find(dismissal).isEmpty()) thread.put(dismissal, new Dismissal(reason));
            return true;
        });
    }

    /** Waits for the thread's next commit at most, and is empty if the dialog has not ended by then. */
    public Optional<End> await(Caller caller, Id question, Duration timeout) throws InterruptedException {
        // Before the read, so that no commit falls between the two.
        try (var commits = new CommitWatcher(repository, question.thread())) {
            Optional<End> end = read(caller, question);
            return end.isEmpty() && commits.await(timeout.toNanos()).isPresent() ? read(caller, question) : end;
        }
    }

    private Optional<End> read(Caller caller, Id question) {
        try {
            return repository.read(
                    question.thread(),
                    docsOf(question),
                    thread -> Optional.ofNullable(ResumeService.require(thread, caller, question)
                                    .settlement())
                            .<End>map(Settled::new)
                            .or(() -> thread.find(Doc.dismissal(question.number()))
                                    .map(stored -> new Dismissed(stored.reason()))));
        } finally {
            repository.memory().releaseReads();
        }
    }

    private static List<Doc<?>> docsOf(Id question) {
        return List.of(Doc.question(question.number()), Doc.dismissal(question.number()));
    }
}
