package dev.holdpoint.api;

import java.util.List;
import java.util.Optional;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.StateGraph;

/**
 * A named, versioned graph. One instance serves every run, on many threads at once.
 *
 * <p>The defaults suit an agent that takes one chat message and reads it from {@link State#messages()}.
 */
public interface Agent extends Service {
    /** Lower-case letters, digits and underscores, such as {@code code_review}. */
    String name();

    String description();

    /** Build it on {@link State#graph()}, with nodes made by {@link Node#node}. Each call returns a new graph. */
    StateGraph<State> graph() throws GraphStateException;

    /** Recorded with each run, and named when a paused run no longer fits the graph. */
    default String version() {
        return "1";
    }

    /** The state's keys. A stored value is read back as its key's type; an undeclared one as plain JSON values. */
    default List<Key<?>> keys() {
        return List.of();
    }

    /** The questions that it may ask. Start-up checks {@code HOLDPOINT_NEEDS_APPROVER} against them. */
    default List<Question<?, ?>> questions() {
        return List.of();
    }

    /**
     * The names of its instructions, which nodes read with {@link RunContext#instructions}. Each is the resource
     * {@code instructions/AGENT/NAME.md}, unless the operator has a file {@code AGENT/NAME.md} in the agents folder.
     */
    default List<String> instructions() {
        return List.of();
    }

    /** Chat messages for a newcomer to try. */
    default List<String> examples() {
        return List.of();
    }

    /** What a caller may supply. Anything else is dropped before the agent sees it. */
    default List<Input> inputs() {
        return List.of(Input.MESSAGE, Input.MESSAGES);
    }

    /** Whether a chat message that is a JSON object of its inputs is read as those. Say no if a user must not set them. */
    default boolean takesInputsAsText() {
        return true;
    }

    /** The inputs that a chat message stands for. {@code given} holds those that came with it, as metadata. */
    default Inputs fromChat(String text, Inputs given) {
        return given.with(Input.MESSAGE, text);
    }

    /** The messages that inputs stand for, when a run starts from inputs and not from a chat. */
    default List<Message> toChat(Inputs inputs) {
        return inputs.conversation();
    }

    /**
     * The state that a run starts with.
     *
     * @throws InvalidInputException to refuse the request; nothing is stored then
     */
    default Update initialState(Inputs inputs) {
        return Update.none();
    }

    /** Applied to all text from a caller before it is stored or reaches the graph. The place to drop secrets. */
    default String clean(String text) {
        return text;
    }

    /** The agent's own model, in place of the server's. {@code LangChainModel.of} adapts any of langchain4j's. */
    default Optional<Model> model() {
        return Optional.empty();
    }

    /** Another model or deployment at the server's provider. */
    default Optional<String> modelName() {
        return Optional.empty();
    }

    /** The agents that it may {@linkplain RunContext#delegate delegate} to. Start-up checks that they exist, and form no circle. */
    default List<String> delegates() {
        return List.of();
    }

    /** What the offline model answers to the model call named {@code step}: text, or the record that was asked for. */
    default Object offlineReply(String step, Prompt prompt) {
        throw new RunFailure("no_model", "The agent " + name() + " has no offline rules. Configure a model.");
    }
}
