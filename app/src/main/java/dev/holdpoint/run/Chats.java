package dev.holdpoint.run;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.holdpoint.api.Agent;
import dev.holdpoint.api.AnswerForm;
import dev.holdpoint.api.Inputs;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Update;
import dev.holdpoint.json.Json;
import dev.holdpoint.run.data.Caller;
import dev.holdpoint.run.data.Id;
import dev.holdpoint.run.data.Origin;
import dev.holdpoint.run.data.QuestionRecord;
import dev.holdpoint.run.data.RunStatus;
import dev.holdpoint.run.data.ThreadId;
import dev.holdpoint.run.data.Turn;
import dev.holdpoint.run.ledger.Doc;
import dev.holdpoint.run.ledger.Ledger;
import dev.holdpoint.run.ledger.ThreadDraft;
import dev.holdpoint.run.transition.Turns;
import dev.holdpoint.runtime.CompiledAgent;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Threads as conversations: a message answers the open question if there is one, and starts a run if not. */
public final class Chats {
    /** A repeat of an answer that arrives this soon is a double send. Nobody has read the reply yet. */
    private static final Duration DOUBLE_SEND = Duration.ofSeconds(3);

    private final Ledger ledger;
    private final Agents agents;
    private final Intake intake;

    /** {@code question} names the one that the text answers. */
    public record Said(String text, @Nullable Id question) {}

    public Chats(Ledger ledger, Agents agents, Intake intake) {
        this.ledger = ledger;
        this.agents = agents;
        this.intake = intake;
    }

    /** The metadata's declared inputs apply to every run on the thread. */
    public ThreadId open(Caller caller, CompiledAgent compiled, ObjectNode metadata) {
        Agent agent = compiled.agent();
        // Tried now, so that metadata of the wrong type is refused here and not at every turn.
        var _ = Intake.checkingInput(
                name -> "metadata." + name,
                () -> agent.initialState(agent.fromChat("Hello", Inputs.of(agent, metadata))));
        return ledger.create(ThreadId.random(), thread -> {
                    thread.create(Origin.Kind.OPENED, caller.owner(), agent.name(), null);
                    thread.put(Doc.METADATA, (ObjectNode) Json.mapText(metadata, agent::clean));
                    thread.replicate();
                    return thread.id();
                })
                .result();
    }

    public Intake.Accepted send(Caller caller, ThreadId id, Said said, @Nullable Idempotency idempotency) {
        var answering = new Answering(agents);
        return intake.accept(caller, idempotency, id, List.of(Doc.METADATA), thread -> {
            thread.requireVisible(caller, "session");
            RunStatus status = thread.latestTurn().map(Turn::status).orElse(RunStatus.COMPLETE);
            if (status == RunStatus.RUNNING) throw Turns.busy();
            answering.requireSameQuestions(thread);
            thread.latestTurn().ifPresent(thread::fetchAround);
            if (status == RunStatus.INTERRUPTED || said.question() != null) answer(thread, said, answering);
            else start(thread, said.text());
        });
    }

    private void answer(ThreadDraft thread, Said said, Answering answering) {
        if (said.question() != null || thread.openQuestions().size() == 1) {
            QuestionRecord question = Turns.questionFor(thread, said.question());
            Optional<JsonNode> value = answering.read(thread, question, TextNode.valueOf(said.text()));
            if (value.isPresent()) {
                Turns.answer(
                        thread,
                        Map.of(question, value.get()),
                        ModelOptions.NONE,
                        intake.leaseToContinue(thread, thread.run()));
                return;
            }
        }
        Turns.askAgain(thread, answering.clean(thread, said.text()));
    }

    private void start(ThreadDraft thread, String given) {
        refuseDoubleSend(thread, given);
        CompiledAgent compiled = agents.require(requireNonNull(thread.origin().agent()));
        Agent agent = compiled.agent();
        String text = agent.clean(given);
        Inputs metadata = Inputs.of(agent, thread.find(Doc.METADATA).orElseGet(Json::object));
        Update state = Intake.checkingInput(_ -> "input", () -> agent.initialState(agent.fromChat(text, metadata)));
        Turns.start(
                thread,
                new Turns.Opening(compiled, state, List.of(new Message.User(text)), ModelOptions.NONE),
                intake.leaseForNewRun(thread));
    }

    /** The loser of two simultaneous answers can arrive after the winner's run has ended. It must not start a new one. */
    private static void refuseDoubleSend(ThreadDraft thread, String text) {
        Turn turn = thread.head().turn();
        if (turn == null || turn.number() == turn.run() || thread.now() - turn.startedAt() > DOUBLE_SEND.toMillis())
            return;
        for (QuestionRecord question : thread.questionsOf(thread.turn(turn.number() - 1))) {
            AnswerForm form = question.posed().form();
            Optional<JsonNode> value = form.read(TextNode.valueOf(text));
            boolean repeats = form instanceof AnswerForm.FreeText
                    ? question.settlement() != null
                            && value.equals(Optional.of(question.settlement().answer()))
                    : value.isPresent();
            if (repeats) throw Turns.settled(question);
        }
    }

    /** Removes the thread with all its runs. A worker on one of them loses its lease and stops. */
    public void delete(Caller caller, ThreadId id, String what) {
        var _ = ledger.change(id, List.of(), thread -> {
            thread.requireVisible(caller, what);
            thread.delete();
            return true;
        });
    }
}
