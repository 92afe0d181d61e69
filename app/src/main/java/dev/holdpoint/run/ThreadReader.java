package dev.holdpoint.run;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import dev.holdpoint.run.data.Caller;
import dev.holdpoint.run.data.Envelope;
import dev.holdpoint.run.data.Id;
import dev.holdpoint.run.data.QuestionRecord;
import dev.holdpoint.run.data.StoredMessage;
import dev.holdpoint.run.data.ThreadId;
import dev.holdpoint.run.data.Turn;
import dev.holdpoint.run.ledger.Doc;
import dev.holdpoint.run.ledger.Ledger;
import dev.holdpoint.run.ledger.Name;
import dev.holdpoint.run.ledger.ThreadView;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** Finds threads, turns and questions by what callers know them by. Reading changes nothing. */
public final class ThreadReader {
    private final Ledger ledger;

    /** A turn that a response stands for. */
    public record Enclosed(Id id, Turn turn, String agent, Envelope envelope) {}

    public record Conversation(long createdAt, ObjectNode metadata) {}

    public ThreadReader(Ledger ledger) {
        this.ledger = ledger;
    }

    /** The thread that the name holds, if the caller can see it. Otherwise one of the caller's own, which may not exist yet. */
    public ThreadId conversationNamed(Caller caller, String name, Optional<ThreadId> held) {
        return held.filter(id ->
                        read(caller, id, List.of(), _ -> Optional.of(true)).isPresent())
                .orElseGet(() -> new Name(caller.owner(), Name.Kind.CONVERSATION, name).thread());
    }

    public Optional<Conversation> conversation(Caller caller, ThreadId id) {
        return read(
                caller,
                id,
                List.of(Doc.METADATA),
                thread -> Optional.of(new Conversation(
                        thread.origin().createdAt(), thread.find(Doc.METADATA).orElseGet(Json::object))));
    }

    /** Whether the thread is the conversation, or a branch of it. */
    public boolean belongsTo(Caller caller, ThreadId id, ThreadId conversation) {
        return id.equals(conversation)
                || read(
                                caller,
                                id,
                                List.of(),
                                thread -> Optional.ofNullable(thread.origin().parent()))
                        .equals(Optional.of(conversation.key()));
    }

    public Optional<List<StoredMessage>> messages(Caller caller, ThreadId id) {
        return read(
                caller,
                id,
                List.of(),
                thread -> Optional.of(thread.messages(0, thread.head().messages())));
    }

    public Optional<Enclosed> response(Caller caller, Id id) {
        return read(
                caller,
                id.thread(),
                List.of(Doc.envelope(id.number()), Doc.run(id.number())),
                thread -> thread.find(Doc.envelope(id.number())).map(envelope -> {
                    Turn turn = thread.turn(id.number());
                    return new Enclosed(id, turn, thread.runOf(turn).agent(), envelope);
                }));
    }

    public Optional<Enclosed> responseNamed(Caller caller, String name) {
        return named(caller, Name.Kind.RESPONSE, name).flatMap(id -> response(caller, id));
    }

    public Optional<QuestionRecord> question(Caller caller, Id id) {
        return read(
                caller,
                id.thread(),
                List.of(Doc.question(id.number())),
                thread -> thread.find(Doc.question(id.number())));
    }

    public Optional<Id> questionWithReference(Caller caller, String reference) {
        return named(caller, Name.Kind.REFERENCE, reference);
    }

    /** Follows, from its start, a turn that the caller was just shown to have. */
    public Feed follow(Id run, Id turn) {
        var changes = new Changes(ledger, run.thread());
        changes.add(Changes.UNKNOWN);
        return new Feed(ledger, run, turn.number(), 0, changes);
    }

    private Optional<Id> named(Caller caller, Name.Kind kind, String text) {
        return ledger.search(index -> index.find(new Name(caller.owner(), kind, text))).stream()
                .findFirst();
    }

    private <T> Optional<T> read(
            Caller caller, ThreadId id, List<? extends Doc<?>> likely, Function<ThreadView, Optional<T>> reader) {
        return ledger.read(id, likely, thread -> thread.isVisibleTo(caller) ? reader.apply(thread) : Optional.empty());
    }
}
