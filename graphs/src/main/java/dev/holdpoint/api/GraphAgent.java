package dev.holdpoint.api;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.json.Json;
import dev.langchain4j.data.message.UserMessage;
import java.io.IOException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.bsc.langgraph4j.CompileConfig;
import org.bsc.langgraph4j.StateGraph;
import org.bsc.langgraph4j.agent.AgentEx;
import org.bsc.langgraph4j.serializer.StateSerializer;
import org.bsc.langgraph4j.state.AgentState;
import org.jspecify.annotations.Nullable;

/**
 * Serves a plain langgraph4j graph, which is not changed and can be used elsewhere too. Each of its interruptions becomes
 * a question. An instance is immutable: each setting returns a copy.
 */
public final class GraphAgent implements Agent {
    /** The type of an interruption's question. That of {@code approvalOn} is {@link ToolRun#APPROVAL}. */
    public static final String INTERRUPT = "interrupt";

    /** The keys through which AgentExecutorEx decides which tool runs. A caller who set one could pass its approval. */
    public static final List<String> RESERVED_KEYS = List.of(AgentEx.APPROVAL_RESULT, "tool_execution_requests");

    private static final StackWalker CALLERS = StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE);

    private final String name;
    private final StateGraph<?> graph;
    private final CompileConfig config;
    private final Class<?> author;
    private final boolean takesChatMessages;
    private String description = "A langgraph4j graph.";
    private String version = "1";
    private @Nullable List<String> inputKeys;
    private @Nullable List<String> answerKeys;
    private List<String> storedPackages = List.of();
    private Question.Terms terms = Question.Terms.NONE;

    private GraphAgent(String name, StateGraph<?> graph, CompileConfig config, Class<?> author) {
        this.name = name;
        this.graph = graph;
        this.config = config;
        this.author = author;
        this.takesChatMessages = hasMessages() && storesChatMessages(graph.getStateSerializer());
    }

    public static <S extends AgentState> GraphAgent of(String name, StateGraph<S> graph) {
        return new GraphAgent(name, graph, CompileConfig.builder().build(), CALLERS.getCallerClass());
    }

    /** The configuration's interruptions and recursion limit apply. Its checkpoint saver is never used. */
    public static <S extends AgentState> GraphAgent of(String name, StateGraph<S> graph, CompileConfig config) {
        return new GraphAgent(name, graph, config, CALLERS.getCallerClass());
    }

    /** A channel does not say what it holds, but only a serializer that was made for LangChain4j can copy its messages. */
    private static boolean storesChatMessages(StateSerializer<?> serializer) {
        Map<String, Object> sample = Map.of(State.MESSAGES, List.of(UserMessage.from("Hello")));
        try {
            return serializer.dataFromBytes(serializer.dataToBytes(sample)).equals(sample);
        } catch (IOException | ClassNotFoundException | RuntimeException unsupported) {
            return false;
        }
    }

    private GraphAgent with(Consumer<GraphAgent> change) {
        var copy = new GraphAgent(name, graph, config, author);
        copy.description = description;
        copy.version = version;
        copy.inputKeys = inputKeys;
        copy.answerKeys = answerKeys;
        copy.storedPackages = storedPackages;
        copy.terms = terms;
        change.accept(copy);
        return copy;
    }

    public GraphAgent withDescription(String text) {
        return with(copy -> copy.description = text);
    }

    public GraphAgent withVersion(String text) {
        return with(copy -> copy.version = text);
    }

    /** The only keys that a caller may set in an input. By default, any key but the {@linkplain #RESERVED_KEYS reserved}. */
    public GraphAgent withInputKeys(String... keys) {
        return with(copy -> copy.inputKeys = List.of(keys));
    }

    /** The only keys that an answer may update. With none, an answer is yes or no. */
    public GraphAgent withAnswerKeys(String... keys) {
        return with(copy -> copy.answerKeys = List.of(keys));
    }

    /** Further packages whose classes may be read back from the store, with the packages below them. */
    public GraphAgent withStoredPackages(String... packages) {
        return with(copy -> copy.storedPackages = List.of(packages));
    }

    /** Only an {@code approver} other than the run's owner may answer the graph's interruptions. */
    public GraphAgent needingApprover() {
        return with(copy -> copy.terms = terms.withApprover());
    }

    /** An interruption that is not answered in this time cancels its run. */
    public GraphAgent within(Duration time) {
        if (!time.isPositive())
            throw new IllegalArgumentException("The deadline of " + name + " must lie in the future.");
        return with(copy -> copy.terms = new Question.Terms(time.toMillis(), terms.fallback(), terms.needsApprover()));
    }

    @Override
    public String name() {
        return name;
    }

    @Override
    public String description() {
        return description;
    }

    @Override
    public String version() {
        return version;
    }

    /** Not supported, since the graph is not over {@link State}. See {@link #stateGraph}. */
    @Override
    public StateGraph<State> graph() {
        throw new UnsupportedOperationException("A GraphAgent cannot be wrapped in another Agent. Serve it as it is.");
    }

    public StateGraph<?> stateGraph() {
        return graph;
    }

    public CompileConfig compileConfig() {
        return config;
    }

    /** The class that called {@link #of}. Stored state is read with its class loader. */
    public Class<?> author() {
        return author;
    }

    public Optional<List<String>> answerKeys() {
        return Optional.ofNullable(answerKeys);
    }

    public List<String> storedPackages() {
        return storedPackages;
    }

    public Question.Terms terms() {
        return terms;
    }

    /** Whether the graph has the channel {@code messages}. */
    public boolean hasMessages() {
        return graph.getChannels().containsKey(State.MESSAGES);
    }

    /** Whether that channel holds LangChain4j's messages. Otherwise a chat gives it strings. */
    public boolean takesChatMessages() {
        return takesChatMessages;
    }

    @Override
    public List<Input> inputs() {
        if (inputKeys == null) return takesChatMessages ? Agent.super.inputs() : List.of();
        return inputKeys.stream()
                .map(key -> new Input(key, false, Json.object()))
                .toList();
    }

    @Override
    public boolean takesUndeclaredInputs() {
        return true;
    }

    @Override
    public boolean takesInputsAsText() {
        return false;
    }

    @Override
    public boolean readsSummarisedMessages() {
        return false;
    }

    /** A request's metadata is not meant for the graph, so only the keys that the author named are taken from it. */
    @Override
    public Inputs fromChat(String text, Inputs given) {
        Inputs named = Inputs.of(this, given.all().retain(inputKeys == null ? List.of() : inputKeys));
        if (hasMessages()) return named;
        return named.overriddenBy(Inputs.of(
                this,
                Json.parse(text)
                        .filter(JsonNode::isObject)
                        .orElseGet(() -> Json.object().put(Input.MESSAGE.name(), text))));
    }

    /** The graph's input is not a chat message. Its own messages join the conversation as it runs. */
    @Override
    public List<Message> toChat(Inputs inputs) {
        return List.of();
    }

    @Override
    public Update initialState(Inputs inputs) {
        var values = new LinkedHashMap<String, Object>();
        inputs.all().forEachEntry((key, value) -> {
            if (RESERVED_KEYS.contains(key)) throw new InvalidInputException(key, "cannot be set by an input");
            if (inputKeys != null && !inputKeys.contains(key))
                throw new InvalidInputException(
                        Text.shorten(key, 80), "is not among this graph's inputs, " + inputKeys);
            values.put(key, value);
        });
        if (takesChatMessages && (values.containsKey(State.MESSAGES) || values.containsKey(Input.MESSAGE.name()))) {
            var _ = inputs.conversation();
        }
        return new Update(values);
    }
}
