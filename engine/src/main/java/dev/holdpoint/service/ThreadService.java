package dev.holdpoint.service;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.admission.TurnAdmission;
import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Inputs;
import dev.holdpoint.api.Message;
import dev.holdpoint.json.Json;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.Index;
import dev.holdpoint.repository.LookupKey;
import dev.holdpoint.repository.ThreadDraft;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.runtime.Audience;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Origin;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.StoredMessage;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.transition.CallerTransitions;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Commands on threads that start no turn: opening, editing and deleting them. */
public final class ThreadService {
    private final ThreadRepository repository;
    private final AgentRegistry agents;
    private final TurnAdmission admission;

    public ThreadService(ThreadRepository repository, AgentRegistry agents, TurnAdmission admission) {
        this.admission = admission;
        this.repository = repository;
        this.agents = agents;
    }

    /** The metadata's declared inputs apply to every run on the thread. */
    public ThreadId openSession(Caller caller, Agent agent, ObjectNode metadata) {
        caller.requireMayUse(agent.name());
        // A trial run of initialState refuses metadata of the wrong type now, and not at every turn.
        var _ = TurnAdmission.checkingInput(
                name -> "metadata." + name,
                () -> agent.initialState(agent.fromChat("Hello", Inputs.of(agent, metadata))));
        return admission.admitWrite(
                caller,
                () -> open(
                        caller,
                        ThreadId.random(),
                        agent.name(),
                        (ObjectNode) Json.mapText(metadata, agent::clean),
                        List.of()));
    }

    public void openConversation(Caller caller, ThreadId id, ObjectNode metadata, List<Message> messages) {
        var _ = open(caller, id, null, metadata, messages);
    }

    private ThreadId open(
            Caller caller, ThreadId id, @Nullable String agent, ObjectNode metadata, List<Message> messages) {
        return repository
                .create(id, thread -> {
                    thread.create(Origin.Kind.OPENED, caller.owner(), agent, null);
                    thread.put(Doc.METADATA, metadata);
                    append(thread, messages);
                    if (agent != null) thread.index(Index.entriesOfSession(thread, agent));
                    thread.replicate();
                    return id;
                })
                .result();
    }

    public void setMetadata(Caller caller, ThreadId id, ObjectNode metadata) {
        edit(caller, id, thread -> thread.put(Doc.METADATA, metadata));
    }

    /** Appends messages, and returns the position of the first. While a question is open they can answer it, but stay out of the graph's messages. */
    public int addMessages(Caller caller, ThreadId id, List<Message> messages) {
        return repository
                .change(id, List.of(), thread -> {
                    thread.requireVisible(caller, "conversation");
                    if (thread.status() == RunStatus.RUNNING) throw CallerTransitions.busy();
                    int first = thread.header().messages();
                    append(thread, messages);
                    thread.replicate();
                    return first;
                })
                .result();
    }

    private void append(ThreadDraft thread, List<Message> messages) {
        var audience = thread.status().isPaused() ? Audience.PEOPLE : Audience.ALL;
        UnaryOperator<String> clean = thread.latestTurn()
                .map(turn -> agents.cleanerOf(thread.runOf(turn)))
                .orElse(UnaryOperator.identity());
        messages.forEach(message -> thread.append(new StoredMessage(message.mapText(clean), 0, audience)));
        thread.requireWithinLimit();
    }

    /** {@code change} gives replacements by position, from the thread's messages. */
    public void replaceMessages(
            Caller caller, ThreadId id, Function<List<StoredMessage>, Map<Integer, StoredMessage>> change) {
        edit(caller, id, thread -> {
            CallerTransitions.requireIdle(thread);
            thread.replace(change.apply(thread.messages(0, thread.header().messages())));
        });
    }

    /** Removes the thread with all its runs. A worker on one of them loses its lease and stops. A damaged thread is removed with no notice. */
    public void delete(Caller caller, ThreadId id, String what) {
        try {
            deleteIf(caller, id, what, _ -> true);
        } catch (RequestException refusal) {
            throw refusal;
        } catch (RuntimeException damage) {
            if (!repository.isVisible(id, caller)) throw RequestException.notFound(what);
            repository.deleteDamaged(id);
        }
    }

    /** A run that has not ended is cancelled first, so that neither a notice nor the audit log shows a deleted question as open. */
    private void deleteIf(Caller caller, ThreadId id, String what, Predicate<ThreadDraft> goes) {
        var _ = repository.change(id, List.of(), thread -> {
            thread.requireVisible(caller, what);
            if (!goes.test(thread)) return false;
            thread.actFor(caller);
            boolean observed = repository.policy().notices() || thread.header().questions() > 0;
            if (observed && !thread.status().hasEnded()) CallerTransitions.cancel(thread, thread.run());
            thread.delete();
            return true;
        });
    }

    /**
     * Removes a turn's attachment. A thread that was only a chain of such turns is deleted with the last of them, and keeps
     * their messages until then.
     */
    public void deleteAttachment(Caller caller, Id turn, @Nullable String name) {
        deleteIf(caller, turn.thread(), "response", thread -> {
            if (thread.find(Doc.attachment(turn.number())).isEmpty()) throw RequestException.notFound("response");
            thread.remove(Doc.attachment(turn.number()));
            if (name != null)
                thread.unindex(new LookupKey(thread.origin().owner(), LookupKey.Kind.RESPONSE, name).entries(turn));
            List<Doc<ObjectNode>> all = IntStream.rangeClosed(
                            thread.origin().firstTurn(), thread.turn().number())
                    .mapToObj(Doc::attachment)
                    .toList();
            thread.fetch(all);
            boolean needed = thread.origin().kind() == Origin.Kind.OPENED || thread.status() == RunStatus.RUNNING;
            return !needed && all.stream().allMatch(doc -> thread.find(doc).isEmpty());
        });
    }

    /** Deletes a thread that was not to be kept as soon as its caller has received the whole turn, ahead of its grace period. */
    public void delivered(Id turn) {
        var _ = repository.change(turn.thread(), List.of(), thread -> {
            if (thread.exists()
                    && thread.isUnkept()
                    && thread.status().hasEnded()
                    && thread.turn().number() == turn.number()) thread.delete();
            return true;
        });
    }

    private void edit(Caller caller, ThreadId id, Consumer<ThreadDraft> transition) {
        var _ = repository.change(id, List.of(), thread -> {
            thread.requireVisible(caller, "conversation");
            transition.accept(thread);
            thread.touch();
            return true;
        });
    }
}
