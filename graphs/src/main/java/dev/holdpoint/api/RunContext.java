package dev.holdpoint.api;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * What a node may do durably.
 *
 * <p>After an answer or a crash, a node runs again from its first line, and each step that was recorded returns its
 * stored result. So code between steps may run many times, and must take the same path each time. A step is known by
 * its run, its visit to the node and its name: a loop through the graph asks afresh, and a name used twice in one
 * visit is an error. Read whatever can change, such as a price or the time, in a {@link #step}.
 *
 * <p>A step's failure is recorded too, if the node catches it and goes on, and is thrown again on each later pass. A pause
 * cannot be caught: after it, every call on this context pauses again, as does returning.
 */
public interface RunContext {
    /** The type of the question whether to run an effect again. */
    String EFFECT_UNCONFIRMED = "effect_unconfirmed";

    /** The run's id, as callers know it. An agent that was delegated to gets that of the run which it is part of. */
    default String id() {
        throw new UnsupportedOperationException("This context belongs to no run.");
    }

    /** Who started the run. It is the same on every pass, whoever answers the run's questions. */
    default Requester caller() {
        return Requester.ANONYMOUS;
    }

    /**
     * Reads something that can change, such as a price or the time, and gives the same value on every later pass. It may run
     * again after a crash, so it must change nothing.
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

    /** Adds a message from the agent to the conversation, once. */
    void say(String text);

    /**
     * Streams the model's reply to the user, and adds it to the conversation.
     *
     * @throws RunFailure if the model fails, or its reply is filtered, cut off or empty
     */
    Message.Assistant reply(String name, Prompt prompt);

    /**
     * Like {@link #reply}, where the node itself will run the functions that the model calls. The caller does not see them.
     * A reply for which {@code check} throws is not recorded, so a retry asks afresh.
     */
    Message.Assistant plan(String name, Prompt prompt, Consumer<Message.Assistant> check);

    /** Adds a message to the conversation, once, for models alone: a tool's result, or a summary. */
    void note(Message message);

    /** Shows the caller, once, a tool call that has ended. */
    void report(ToolRun finished);

    /**
     * Asks the model for a record, out of the user's sight. A reply that does not fit the record's schema, or that its
     * constructor rejects, is asked for once more.
     *
     * @throws RunFailure if the model fails, or the second reply does not fit either
     */
    <T extends Record> T model(String name, Prompt prompt, Class<T> type);

    /**
     * Pauses the run until a person answers. The answer holds only for the payload that they were shown. If a later pass
     * gives another, they are asked again; if it then differs once more, or another step has already followed the answer, the
     * run fails. Each call is a question of its own.
     */
    <P extends Record, A> A ask(Question<P, A> question, P payload);

    /** Like {@link #ask}, with the comment that came with the answer. */
    <P extends Record, A> Question.Answered<A> consult(Question<P, A> question, P payload);

    /**
     * Does something to the world, once. If a crash or an exception leaves it unknown whether it happened, a person is
     * asked before it runs again.
     */
    <T> T effect(String name, Class<T> type, Effect<T> effect);

    /** The same, with a detail that tells the person which action is meant. Unlike the name, it reaches no log or trace. */
    <T> T effect(String name, String detail, Class<T> type, Effect<T> effect);

    /** Like {@link #effect}, for an action that is safe to repeat under the same key. Nobody is asked. */
    <T> T idempotentEffect(String name, Class<T> type, Effect<T> effect);

    /** A context whose step names are its own, so that a loop inside a node can use the same ones each time round. */
    RunContext part(String name);

    /**
     * Runs the branches in parallel, each recording its own steps. If some ask questions, the others finish first, and the
     * questions can be answered in any order. A branch's replies arrive whole, and are not streamed.
     */
    <T> List<T> together(String name, List<? extends Function<RunContext, T>> branches);

    /**
     * Runs another of the server's agents on a chat message, and returns all that it said. The person sees its messages and
     * answers its questions.
     *
     * @param inputs values for those that it declares
     * @throws RunFailure if it fails
     */
    String delegate(String name, String agent, String message, ObjectNode inputs);

    /** What the owner's request carried. It is never stored, so it is there only in a turn that the owner began on this replica. */
    Credentials credentials();
}
