package dev.holdpoint.conversation;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Grounds;
import dev.holdpoint.history.MessageHistory;
import dev.holdpoint.history.Transcript;
import dev.holdpoint.json.Json;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.Listing;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.service.RunService;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Page;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Run;
import dev.holdpoint.thread.Sizes;
import dev.holdpoint.thread.ThreadHeader;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.thread.Turn;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Views of threads as conversations. Reading changes nothing. */
public final class ChatReader {
    private final ThreadRepository repository;

    /**
     * One turn.
     *
     * @param userText what the caller said
     * @param agentText the agent's own words, with any that a cancel cut off
     * @param reply the agent's words for a client that shows only text: with the open question, and a list of sources
     * @param asked the questions that the turn left open, as they stand now
     */
    public record TurnText(
            Id id,
            Turn turn,
            String userText,
            String agentText,
            String reply,
            Grounds grounds,
            List<QuestionRecord> asked) {}

    public record SessionTurn(TurnText text, Optional<TurnActions> actions) {}

    public record ThreadTurns(ThreadHeader header, ObjectNode metadata, Page<SessionTurn> turns) {}

    /** One run's turns. {@code conversation} is its thread, by the name that its caller knows. */
    public record RunTurns(Id run, String conversation, List<TurnText> turns) {}

    public ChatReader(ThreadRepository repository) {
        this.repository = repository;
    }

    /** The latest turn of the run that has this turn, for clients that keep polling an older id. */
    public TurnText latestOfRun(Caller caller, ThreadId id, Id turn) {
        return repository.read(id, List.of(Doc.run(turn.number())), thread -> {
            thread.requireVisible(caller, "session");
            Run run = Optional.of(turn)
                    .filter(given -> given.thread().equals(id))
                    .flatMap(given -> thread.findRun(given.number()))
                    .orElseThrow(() -> RequestException.notFound("turn in this session"));
            return textOf(caller, thread, thread.turn(run.lastTurn()));
        });
    }

    public RunTurns ofRun(Caller caller, Id id) {
        return repository.read(
                id.thread(), List.of(Doc.run(id.number()), Doc.NAME), thread -> turnsOf(caller, thread, id));
    }

    /** The first page of these runs. */
    public Page<RunTurns> ofRuns(Caller caller, List<Id> runs, int limit) {
        return Listing.page(
                repository,
                runs.iterator(),
                limit,
                id -> Doc.run(id.number()),
                (thread, id) ->
                        thread.isVisibleTo(caller) ? Optional.of(turnsOf(caller, thread, id)) : Optional.empty());
    }

    private static RunTurns turnsOf(Caller caller, ThreadView thread, Id id) {
        Run run = RunService.requireRun(thread, caller, id);
        var _ = thread.messages(run.start().firstMessage(), thread.messagesAfter(thread.turn(run.lastTurn())));
        return new RunTurns(
                thread.id().id(run.number()),
                thread.find(Doc.NAME).orElse(thread.id().toString()),
                thread.turns(run.number(), run.lastTurn()).stream()
                        .map(turn -> textOf(caller, thread, turn))
                        .toList());
    }

    /** A session with one page of its turns, oldest first. {@code withActions} also reads each turn's log. */
    public ThreadTurns ofThread(Caller caller, ThreadId id, @Nullable Id after, int limit, boolean withActions) {
        return repository.read(id, List.of(Doc.METADATA), thread -> {
            thread.requireVisible(caller, "session");
            if (after != null
                    && (!after.thread().equals(id)
                            || thread.findTurn(after.number()).isEmpty())) {
                throw RequestException.invalid("after", "after must be the id of a turn in this session.");
            }
            int first = after == null ? thread.origin().firstTurn() : after.number() + 1;
            int latest = thread.latestTurn().map(Turn::number).orElse(0);
            List<Turn> turns = thread.turns(first, Math.min(latest, first + limit - 1));
            if (!turns.isEmpty()) {
                thread.fetch(IntStream.range(turns.getFirst().firstMessage(), thread.messagesAfter(turns.getLast()))
                        .mapToObj(Doc::message)
                        .toList());
                thread.fetch(turns.stream()
                        .flatMap(turn -> turn.questions().stream())
                        .map(Doc::question)
                        .toList());
            }
            Page<SessionTurn> loaded = Page.load(
                    turns,
                    limit,
                    turn -> new SessionTurn(
                            textOf(caller, thread, turn),
                            withActions ? Optional.of(TurnActions.of(thread, turn)) : Optional.empty()),
                    turn -> sizeOf(turn.text())
                            + turn.actions().map(TurnActions::size).orElse(0L));
            var page = new Page<>(loaded.items(), loaded.hasMore() || first + limit <= latest);
            return new ThreadTurns(thread.header(), thread.find(Doc.METADATA).orElseGet(Json::object), page);
        });
    }

    private static long sizeOf(TurnText turn) {
        return Sizes.of(turn.userText())
                + Sizes.of(turn.reply())
                + turn.asked().stream()
                        .mapToLong(question -> Sizes.of(question.posed().payload()))
                        .sum();
    }

    private static TurnText textOf(Caller caller, ThreadView thread, Turn turn) {
        var heard = new Transcript();
        var reply = new Transcript();
        var said = new Transcript();
        boolean onlyTold = turn.ending() != null && turn.ending().told();
        for (MessageHistory.Entry entry : MessageHistory.of(thread, turn).forPeople()) {
            entry.messages().forEach((entry.fromAgent() ? reply : heard)::addWhole);
            (onlyTold && entry.fromAgent() ? entry.messages() : entry.agentsOwn()).forEach(said::addWhole);
        }
        said.addWhole(Transcript.cutOff(thread, turn));
        var _ = reply.listSources();
        return new TurnText(
                thread.id().id(turn.number()),
                turn.asSeenBy(caller),
                heard.text(),
                said.text(),
                reply.text(),
                reply.grounds(),
                thread.questionsOf(turn).stream()
                        .map(question -> question.asSeenBy(caller))
                        .toList());
    }
}
