package dev.holdpoint.api;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import java.util.function.Function;
import org.bsc.langgraph4j.RunnableConfig;

/**
 * The durable operations that a node can use: model calls, questions, waits and side effects.
 *
 * <p>After an answer or a crash, a node is replayed from its first line, and each recorded step returns its stored
 * result. Code between steps may therefore run many times, and must take the same path each time. Read anything that
 * can change, such as a price or the time, in a {@link #step}. Step names must be unique within one execution of a
 * node. When the graph loops back to a node, that is a new execution, and its steps run again.
 *
 * <p>If the node catches a step's failure and continues, the failure is recorded and thrown again on each replay. A
 * pause cannot be caught: after it, every call on this context pauses again, and so does returning.
 */
public interface RunContext {
    /** The type of the question that asks whether to repeat an effect whose outcome is unknown. */
    String EFFECT_UNCONFIRMED = "effect_unconfirmed";

    /**
     * The context of the node, edge or hook that was given this configuration.
     *
     * @throws IllegalStateException if the graph is not being run by Holdpoint or its test kit
     */
    static RunContext of(RunnableConfig config) {
        return (RunContext) config.metadata(RunContext.class.getName())
                .orElseThrow(() -> new IllegalStateException("Run this graph through Holdpoint or its test kit."));
    }

    /** The run's id, as callers see it. A delegated agent gets the id of the run that delegated to it. */
    default String id() {
        throw new UnsupportedOperationException("This context belongs to no run.");
    }

    /** Who started the run. It is the same on every replay, whoever answers the run's questions. */
    default Requester caller() {
        return Requester.ANONYMOUS;
    }

    /**
     * Reads something that can change, such as a price or the time, and returns the same value on every replay. {@code
     * read} may run again after a crash, so it must have no side effects.
     *
     * @throws RunFailure if {@code read} throws
     */
    default <T> T step(String name, Class<T> type, Callable<T> read) {
        return idempotentEffect(name, type, _ -> read.call());
    }

    /** The options that the caller gave for this turn, for an agent that passes them on to its model. */
    ModelOptions callerOptions();

    /** The text of one of the agent's {@linkplain Agent#instructions instructions}. */
    String instructions(String name);

    /** Adds a message from the agent to the conversation. A replay does not add it again. */
    void say(String text);

    /**
     * Streams the model's reply to the user, and adds it to the conversation.
     *
     * @throws RunFailure if the model fails, or its reply is filtered, cut off or empty
     */
    Message.Assistant reply(String name, Prompt prompt);

    /**
     * Like {@link #reply}, for a node that runs the model's tool calls itself, so the caller does not see them. If
     * {@code check} throws, the reply is not recorded, and a retry calls the model again.
     */
    Message.Assistant plan(String name, Prompt prompt, Consumer<Message.Assistant> check);

    /** Adds a message that only models see, such as a tool's result or a summary. A replay does not add it again. */
    void note(Message message);

    /** Shows the caller a finished tool call. A replay does not show it again. */
    void report(ToolRun finished);

    /**
     * Asks the model for a record, without showing the reply to the user. If the reply does not fit the record's
     * schema, or the record's constructor rejects it, the model is asked once more.
     *
     * @throws RunFailure if the model fails, or the second reply does not fit either
     */
    <T extends Record> T model(String name, Prompt prompt, Class<T> type);

    /**
     * Pauses the run until a person answers. Each call is a separate question. The answer applies only to the payload
     * that the person saw: if a replay produces a different payload, they are asked again. The run fails if the payload
     * changes a second time, or if another step has already followed the answer.
     */
    <P extends Record, A> A ask(Question<P, A> question, P payload);

    /** Like {@link #ask}, with the comment that came with the answer. */
    <P extends Record, A> Question.Answered<A> consult(Question<P, A> question, P payload);

    /**
     * Who answered the question that this node last got an answer to, in the order of their votes. In a plain graph that
     * can be the interruption which held the node. Empty if a deadline or a rule settled it, or if there was none.
     */
    default List<Vote> votes() {
        return List.of();
    }

    /**
     * Pauses the run for a time, which is counted from the first pass that reaches this call. The run holds no thread or
     * memory meanwhile, and outlives the server. A name may repeat within a node.
     */
    default void sleep(String name, Duration duration) {
        throw new UnsupportedOperationException("This context belongs to no run.");
    }

    /**
     * Pauses the run until a signal of this name is sent to it, or takes the oldest that came earlier. Each call takes one
     * signal. A body that does not fit {@code type} does not end the wait.
     *
     * @return empty if no signal came within the timeout
     */
    default <T> Optional<T> awaitSignal(String name, Class<T> type, Duration timeout) {
        throw new UnsupportedOperationException("This context belongs to no run.");
    }

    /**
     * Performs a side effect once, and records its result. If a crash or an exception leaves the outcome unknown, a
     * person is asked before the effect runs again.
     */
    <T> T effect(String name, Class<T> type, Effect<T> effect);

    /** Like {@link #effect}, with a {@code detail} that tells the person which action is meant. It is not logged. */
    <T> T effect(String name, String detail, Class<T> type, Effect<T> effect);

    /** Like {@link #effect}, for an action that is safe to repeat with the same key. It is repeated without asking. */
    <T> T idempotentEffect(String name, Class<T> type, Effect<T> effect);

    /** A context with its own namespace of step names, so that each iteration of a loop can reuse the same names. */
    RunContext part(String name);

    /**
     * Runs the branches in parallel, each recording its own steps. If some ask questions, the others finish first, and the
     * questions can be answered in any order. A branch's replies arrive whole, and are not streamed.
     */
    <T> List<T> together(String name, List<? extends Function<RunContext, T>> branches);

    /**
     * Runs another of the server's agents on a chat message, and returns the text of its messages. The user sees those
     * messages and answers that agent's questions.
     *
     * @param inputs values for the inputs that the other agent declares
     * @throws RunFailure if the other agent fails
     */
    String delegate(String name, String agent, String message, ObjectNode inputs);

    /** The owner's credentials. They are never stored, so they exist only in a turn the owner began on this replica. */
    Credentials credentials();
}
