package dev.holdpoint.docs;

import static dev.holdpoint.api.Node.node;
import static org.bsc.langgraph4j.StateGraph.END;
import static org.bsc.langgraph4j.StateGraph.START;
import static org.bsc.langgraph4j.action.AsyncEdgeAction.edge_async;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Findings;
import dev.holdpoint.api.History;
import dev.holdpoint.api.Input;
import dev.holdpoint.api.Inputs;
import dev.holdpoint.api.JsonValues;
import dev.holdpoint.api.Key;
import dev.holdpoint.api.Library;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ModelException;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Passage;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.RunContext;
import dev.holdpoint.api.State;
import dev.holdpoint.api.Text;
import dev.holdpoint.api.Update;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.StateGraph;

/** Searches a library, and answers from what it finds, with citations. */
public final class AskDocsAgent implements Agent {
    static final Key<String> CONTEXT = Key.of("context", String.class);
    static final Key<List<Passage>> PASSAGES = Key.listOf("passages", Passage.class);
    static final Key<Boolean> PARTIAL = Key.of("still_indexing", Boolean.class);
    static final Key<Boolean> UNREAD = Key.of("source_unread", Boolean.class);

    private static final Input CONTEXT_INPUT =
            Input.text("context", "Where the user is, such as the title of the page that they are reading.");
    private static final int EARLIER_QUESTIONS = 2;
    private static final int EARLIER_MESSAGES = 6;
    private static final int MAX_EARLIER_LENGTH = 2_000;
    private static final int OFFLINE_PASSAGES = 3;

    private final Library library;
    private final List<String> examples;

    public AskDocsAgent(Library library, List<String> examples) {
        this.library = library;
        this.examples = List.copyOf(examples);
    }

    public Library library() {
        return library;
    }

    @Override
    public String name() {
        return "ask_docs";
    }

    @Override
    public String description() {
        return "Answers from the documentation, and cites the passages that it used.";
    }

    @Override
    public List<Key<?>> keys() {
        return List.of(CONTEXT, PASSAGES, PARTIAL, UNREAD);
    }

    @Override
    public List<Input> inputs() {
        return List.of(Input.MESSAGE, Input.MESSAGES, CONTEXT_INPUT);
    }

    @Override
    public List<String> instructions() {
        return List.of("answer");
    }

    @Override
    public List<String> examples() {
        return examples;
    }

    @Override
    public Update initialState(Inputs inputs) {
        var _ = inputs.conversation();
        return Update.of(CONTEXT, Text.shorten(inputs.text(CONTEXT_INPUT).orElse(""), MAX_EARLIER_LENGTH));
    }

    @Override
    public StateGraph<State> graph() throws GraphStateException {
        return State.graph()
                .addNode("search", node(this::search))
                .addNode("answer", node(AskDocsAgent::answer))
                .addNode("nothing_found", node(AskDocsAgent::nothingFound))
                .addEdge(START, "search")
                .addConditionalEdges(
                        "search",
                        edge_async(state -> state.get(PASSAGES).isEmpty() ? "nothing" : "found"),
                        Map.of("found", "answer", "nothing", "nothing_found"))
                .addEdge("answer", END)
                .addEdge("nothing_found", END);
    }

    private Update search(State state, RunContext run) throws InterruptedException {
        Stream<String> earlier = earlier(state).reversed().stream()
                .filter(Message.User.class::isInstance)
                .map(Message::text)
                .limit(EARLIER_QUESTIONS);
        Library.Results results = library.search(
                question(state),
                Stream.concat(earlier, Stream.of(state.get(CONTEXT)))
                        .filter(text -> !text.isEmpty())
                        .toList());
        return Update.of(PASSAGES, results.passages())
                .and(PARTIAL, results.partial())
                .and(UNREAD, library.hasUnreadSource());
    }

    private static Update answer(State state, RunContext run) {
        var findings = Findings.of(state.get(PASSAGES));
        var messages = new ArrayList<Message>(List.of(new Message.Instruction(run.instructions("answer"))));
        String context =
                state.get(CONTEXT).isEmpty() ? "" : "\n\nWhere the user is: " + JsonValues.of(state.get(CONTEXT));
        messages.add(new Message.User(findings.forModel(1) + context + "\n\nThe question: " + question(state)));
        var alone = new Prompt(messages, ModelOptions.NONE).groundedIn(findings.shown(1));
        List<Message> earlier = earlier(state);
        messages.addAll(1, earlier);
        try {
            run.reply("answer", new Prompt(messages, ModelOptions.NONE).groundedIn(findings.shown(1)));
        } catch (ModelException e) {
            if (earlier.isEmpty() || !e.code().equals(ModelException.CONTEXT_LENGTH_EXCEEDED)) throw e;
            run.part("alone").reply("answer", alone);
        }
        if (state.get(PARTIAL)) run.say("The documents are still being indexed, so this answer may have missed some.");
        else if (isUnread(state))
            run.say("Some of the documents could not be read, so this answer may be incomplete or out of date.");
        return Update.none();
    }

    private static Update nothingFound(State state, RunContext run) {
        run.say(
                state.get(PARTIAL)
                        ? "The documents are still being indexed, and I have found nothing so far. Ask again in a moment."
                        : isUnread(state)
                                ? "The documentation could not be read, so I cannot tell whether it has an answer. Ask again in a few minutes."
                                : "I could not find anything about that in the documentation. Try other words, or ask about something that it covers.");
        return Update.none();
    }

    /** A run that an earlier version began has no such value. */
    private static boolean isUnread(State state) {
        return state.find(UNREAD).orElse(false);
    }

    private static String question(State state) {
        return new Prompt(state.messages(), ModelOptions.NONE).userText();
    }

    /** The most recent messages before the question, shortened and as text only. */
    private static List<Message> earlier(State state) {
        List<Message> spoken = History.forModel(state.messages()).reversed().stream()
                .dropWhile(message -> !(message instanceof Message.User))
                .skip(1)
                .filter(message -> (message instanceof Message.User || message instanceof Message.Assistant)
                        && !Text.isBlank(message.text()))
                .limit(EARLIER_MESSAGES)
                .<Message>map(message -> message instanceof Message.User
                        ? new Message.User(Text.shorten(message.text(), MAX_EARLIER_LENGTH))
                        : new Message.Assistant(Text.shorten(message.text(), MAX_EARLIER_LENGTH)))
                .toList();
        return spoken.reversed();
    }

    @Override
    public String offlineReply(String step, Prompt prompt) {
        return prompt.userText()
                .lines()
                .takeWhile(line -> !line.isEmpty())
                .flatMap(line -> JsonValues.parse(line).stream())
                .limit(OFFLINE_PASSAGES)
                .map(passage -> "**%s** [%d]\n\n%s"
                        .formatted(
                                unnumbered(passage.path("title").asText()),
                                passage.path("number").asInt(),
                                unnumbered(passage.path("text").asText())))
                .collect(Collectors.joining(
                        "\n\n", "With no model configured, here are the passages that match best.\n\n", ""));
    }

    /** Inserts an invisible word joiner, so that a passage's own footnote, such as [1], is not read as a citation. */
    private static String unnumbered(String text) {
        var parts = text.split("`", -1);
        for (int i = 0; i < parts.length; i += 2) parts[i] = parts[i].replaceAll("\\[(?=\\d)", "[\u2060");
        return String.join("`", parts);
    }

    @Override
    public void start() {
        library.start();
    }

    @Override
    public void stop() {
        library.stop();
    }
}
