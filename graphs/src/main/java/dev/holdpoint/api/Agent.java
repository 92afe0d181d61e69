package dev.holdpoint.api;

import java.util.List;
import java.util.Optional;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.StateGraph;

/**
 * A named, versioned graph. One instance serves every run, so it must be thread-safe.
 *
 * <p>The defaults suit an agent that takes one chat message and reads it from {@link State#messages()}.
 */
public interface Agent extends Service {
    /** Lower-case letters, digits and underscores, such as {@code code_review}. */
    String name();

    String description();

    /** Returns a new graph on each call. Start from {@link State#graph()}, and wrap nodes with {@link Node#node}. */
    StateGraph<State> graph() throws GraphStateException;

    /** The version recorded with each run. It appears in the error when a paused run no longer fits the graph. */
    default String version() {
        return "1";
    }

    /** The state's keys. A stored value is read back as its key's type, or as plain JSON values if undeclared. */
    default List<Key<?>> keys() {
        return List.of();
    }

    /** The questions that the agent may ask. Start-up checks {@code HOLDPOINT_NEEDS_APPROVER} against them. */
    default List<Question<?, ?>> questions() {
        return List.of();
    }

    /**
     * The instructions that nodes read with {@link RunContext#instructions}, by name. Each is the resource {@code
     * instructions/AGENT/NAME.md}, unless the operator has a file {@code AGENT/NAME.md} in the agents folder.
     */
    default List<String> instructions() {
        return List.of();
    }

    /** Example chat messages for a new user to try. */
    default List<String> examples() {
        return List.of();
    }

    /** The inputs that a caller may supply. Undeclared inputs are dropped before the agent sees them. */
    default List<Input> inputs() {
        return List.of(Input.MESSAGE, Input.MESSAGES);
    }

    /** Whether {@link Inputs} also holds the values that {@link #inputs} does not declare. */
    default boolean takesUndeclaredInputs() {
        return false;
    }

    /** Whether a chat message that is a JSON object is read as inputs. Return false if users must not set inputs. */
    default boolean takesInputsAsText() {
        return true;
    }

    /** Converts a chat message to inputs. {@code given} holds the inputs that the request sent as metadata. */
    default Inputs fromChat(String text, Inputs given) {
        return given.with(Input.MESSAGE, text);
    }

    /** Converts inputs to the opening messages of a run that starts from inputs rather than from a chat message. */
    default List<Message> toChat(Inputs inputs) {
        return inputs.conversation();
    }

    /**
     * The state that a run starts with.
     *
     * @throws InvalidInputException to reject the request before anything is stored
     */
    default Update initialState(Inputs inputs) {
        return Update.none();
    }

    /**
     * Whether nodes read the messages that a {@link Memory} summary replaces. If false, those of earlier runs are not
     * loaded, and are blank in {@link State#messages()}, so a turn's cost does not grow with its conversation.
     */
    default boolean readsSummarisedMessages() {
        return true;
    }

    /** Filters all text from a caller before it is stored or reaches the graph. Override it to redact secrets. */
    default String clean(String text) {
        return text;
    }

    /** A model to use instead of the server's. {@code LangChainModel.of} adapts any langchain4j chat model. */
    default Optional<Model> model() {
        return Optional.empty();
    }

    /** The name of a model or deployment at the server's provider, to use instead of the default. */
    default Optional<String> modelName() {
        return Optional.empty();
    }

    /** The agents that nodes may {@linkplain RunContext#delegate delegate} to. They must exist and form no cycle. */
    default List<String> delegates() {
        return List.of();
    }

    /** The reply to the model call {@code step} when no model is configured: text, or the record that was requested. */
    default Object offlineReply(String step, Prompt prompt) {
        throw new RunFailure("no_model", "The agent " + name() + " has no offline rules. Configure a model.");
    }
}
