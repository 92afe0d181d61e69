package dev.holdpoint.service;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.json.Json;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.LookupKey;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.StoredMessage;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.thread.Turn;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** Finds threads, turns and questions by what callers know them by. Reading changes nothing. */
public final class ThreadReader {
    private final ThreadRepository repository;

    /** A turn, with the content of its attachment. */
    public record AttachedTurn(Id id, Turn turn, String agent, ObjectNode attachment) {}

    public record Conversation(long createdAt, ObjectNode metadata) {}

    public ThreadReader(ThreadRepository repository) {
        this.repository = repository;
    }

    /** The thread whose id is embedded in the name, if the caller can see it. Otherwise the caller's own thread of that name, which may not exist yet. */
    public ThreadId conversationNamed(Caller caller, String name, Optional<ThreadId> held) {
        return held.filter(id -> repository.isVisible(id, caller))
                .orElseGet(() -> new LookupKey(caller.owner(), LookupKey.Kind.CONVERSATION, name).thread());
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

    /** The message at a position, with its images. */
    public Optional<Message> message(Caller caller, ThreadId id, int position) {
        return read(
                caller,
                id,
                List.of(Doc.message(position), Doc.images(position)),
                thread -> Optional.of(thread.withImages(position).message()));
    }

    /** Large images are left detached. */
    public Optional<List<StoredMessage>> messages(Caller caller, ThreadId id) {
        return read(
                caller,
                id,
                List.of(),
                thread -> Optional.of(thread.messages(0, thread.header().messages())));
    }

    public Optional<AttachedTurn> attached(Caller caller, Id id) {
        return read(
                caller,
                id.thread(),
                List.of(Doc.attachment(id.number()), Doc.run(id.number())),
                thread -> thread.find(Doc.attachment(id.number())).map(attachment -> {
                    Turn turn = thread.turn(id.number());
                    return new AttachedTurn(id, turn, thread.runOf(turn).agent(), attachment);
                }));
    }

    public Optional<AttachedTurn> attachedAs(Caller caller, String name) {
        return named(caller, LookupKey.Kind.RESPONSE, name).flatMap(id -> attached(caller, id));
    }

    public Optional<QuestionRecord> question(Caller caller, Id id) {
        return read(
                caller,
                id.thread(),
                List.of(Doc.question(id.number())),
                thread -> thread.find(Doc.question(id.number())));
    }

    /** The question, or the waiting run, that chat text refers to. */
    public Optional<Id> withReference(Caller caller, String reference) {
        return named(caller, LookupKey.Kind.REFERENCE, reference);
    }

    /** Follows a turn from its start. It checks no access, so the turn must have come from a call that did. */
    public EventCursor follow(Id run, Id turn) {
        var watcher = new CommitWatcher(repository, run.thread());
        watcher.add(CommitWatcher.UNKNOWN);
        return new EventCursor(repository, run, turn.number(), 0, watcher);
    }

    private Optional<Id> named(Caller caller, LookupKey.Kind kind, String text) {
        return repository.search(index -> index.find(new LookupKey(caller.owner(), kind, text))).stream()
                .findFirst();
    }

    private <T> Optional<T> read(
            Caller caller, ThreadId id, List<? extends Doc<?>> prefetch, Function<ThreadView, Optional<T>> reader) {
        return repository.read(
                id, prefetch, thread -> thread.isVisibleTo(caller) ? reader.apply(thread) : Optional.empty());
    }
}
