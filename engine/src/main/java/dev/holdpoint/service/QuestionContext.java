package dev.holdpoint.service;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ToolRun;
import dev.holdpoint.history.HistoryWindow;
import dev.holdpoint.history.MessageHistory;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.thread.Event;
import dev.holdpoint.thread.LogPage;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.Run;
import dev.holdpoint.thread.Turn;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * What led to a question. It ends with the last turn that left the question open, so nothing that follows the answer is in it.
 *
 * @param startedBy the principal that started the run, which can be an admin and not its owner; empty if none did
 * @param messages the thread's conversation, without the wording of pauses, which can hold a link that is for the owner alone
 * @param earlier the run's questions that were settled before this one was asked
 */
public record QuestionContext(
        QuestionService.Found found,
        String startedBy,
        List<Message> messages,
        List<FinishedNode> nodes,
        List<ToolRun> toolRuns,
        List<QuestionRecord> earlier) {

    /** {@code effects} has each result under its key. */
    public record FinishedNode(String name, long at, Map<String, JsonNode> effects) {}

    static QuestionContext of(ThreadView thread, QuestionService.Found found) {
        QuestionRecord question = found.question();
        List<Turn> turns = turnsUpTo(thread, question);
        var nodes = new ArrayList<FinishedNode>();
        var toolRuns = new ArrayList<ToolRun>();
        for (Turn turn : turns) {
            for (Doc<LogPage> page : thread.logOf(turn)) {
                // The outline leaves the state that nodes wrote unread.
                List<Event> events = thread.outlineOf(page).events();
                for (int i = 0; i < events.size(); i++) {
                    if (events.get(i) instanceof Event.NodeDone done)
                        nodes.add(new FinishedNode(done.report().node(), done.at(), RunReader.effects(thread, done)));
                    if (events.get(i) instanceof Event.ToolRan)
                        toolRuns.add(((Event.ToolRan) thread.get(page).events().get(i)).run());
                }
            }
        }
        int end = thread.messagesAfter(turns.getLast());
        return new QuestionContext(
                found,
                turns.getFirst().source().principal(),
                new MessageHistory(HistoryWindow.withNewestImages(thread, 0, end)).forApprovers(),
                nodes,
                toolRuns,
                earlier(thread, question));
    }

    /**
     * A question that was settled as it was asked was never left open. After an edit it has the turns of the edited one, so
     * that the editor learns no more. Otherwise a rule approved it, and it has the turns that had begun by then.
     */
    private static List<Turn> turnsUpTo(ThreadView thread, QuestionRecord question) {
        Run run = thread.findRunOutline(question.run()).orElseThrow();
        List<Turn> turns = thread.turns(run.number(), run.lastTurn());
        Optional<Turn> leftOpen = turns.reversed().stream()
                .filter(turn -> turn.questions().contains(question.number()))
                .findFirst();
        Integer edited = question.progress().replaces();
        if (leftOpen.isEmpty() && edited != null) return turnsUpTo(thread, thread.get(Doc.question(edited)));
        Turn last = leftOpen.or(() -> turns.reversed().stream()
                        .filter(turn -> turn.startedAt() <= question.askedAt())
                        .findFirst())
                .orElse(turns.getFirst());
        return turns.subList(0, last.number() - run.number() + 1);
    }

    /** A request for a tool's consent is left out, since its link is for the owner alone. */
    private static List<QuestionRecord> earlier(ThreadView thread, QuestionRecord question) {
        int before = question.number() - thread.origin().firstQuestion();
        return IntStream.rangeClosed(1, before)
                .mapToObj(back -> thread.get(Doc.question(question.number() - back)))
                .takeWhile(other -> other.run() == question.run())
                .filter(other -> other.settlement() != null
                        && other.settlement().at() <= question.askedAt()
                        && !other.posed().type().equals(ToolRun.CONSENT))
                .toList()
                .reversed();
    }
}
