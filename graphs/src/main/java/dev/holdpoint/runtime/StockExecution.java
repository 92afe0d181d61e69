package dev.holdpoint.runtime;

import static org.bsc.langgraph4j.GraphDefinition.END;
import static org.bsc.langgraph4j.GraphDefinition.START;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.GraphAgent;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.State;
import dev.holdpoint.json.Digests;
import dev.holdpoint.json.Json;
import dev.holdpoint.report.NodeReport;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.bsc.langgraph4j.RunnableConfig;
import org.bsc.langgraph4j.state.AgentState;
import org.jspecify.annotations.Nullable;

/** One execution of a plain langgraph4j graph, from a checkpoint to a pause or the end. */
final class StockExecution<S extends AgentState> implements GraphRunner.Observer {
    private static final String CHAT = "#chat";

    private final CompiledAgent agent;
    private final GraphAgent definition;
    private final GraphRunner<S> runner;
    private final GraphMessages messages;
    private final ExecutionInput input;
    private final Journal journal;
    private final RunnableConfig config;
    private Checkpoint checkpoint;
    private Chat chat = new Chat(0, "", "");

    /**
     * What the chat has had of the graph's messages.
     *
     * @param stored how many of them are in the conversation
     * @param streamed the digest of the text that was streamed last, which is not said again as the reply
     * @param written the last text that the graph wrote as the AI. It is the reply if its channel dropped it as a duplicate
     */
    record Chat(int stored, String streamed, String written) {}

    StockExecution(
            CompiledAgent agent,
            GraphAgent definition,
            GraphPlan<S> plan,
            Function<GraphPlan<S>, StateCodec> codecs,
            ExecutionInput input,
            Journal journal) {
        this.agent = agent;
        this.definition = definition;
        this.input = input;
        this.journal = journal;
        this.checkpoint = input.checkpoint();
        this.messages = new GraphMessages(definition, input.reasoning());
        this.runner =
                new GraphRunner<>(plan, codecs, new Gates(definition.answerKeys(), definition.terms(), true), this);
        // A run's id is its thread's, with the run's number in the last eight digits.
        this.config = RunnableConfig.builder()
                .threadId(input.runId().replaceFirst("^([^/]{28})[^/]{8}$", "$100000000"))
                .build();
    }

    void run() {
        GraphRunner.Position at;
        if (checkpoint.steps().get(GraphRunner.POSITION) instanceof Step.Done(JsonNode stored)) {
            at = Json.convert(stored, GraphRunner.Position.class);
            if (checkpoint.steps().get(CHAT) instanceof Step.Done(JsonNode had)) chat = Json.convert(had, Chat.class);
        } else {
            List<?> opening = messages.from(input.messages()
                    .subList(
                            0,
                            Math.min(checkpoint.messagesSeen(), input.messages().size())));
            at = runner.start(runner.codec.update(checkpoint.values()), opening);
            List<Message> all = messages.in(runner.codec.load(at.state()));
            // Strings that the caller gave are not the graph's words, so they are not taken for its reply.
            chat = new Chat(all.size(), "", "");
            save(at, null, messages.changes(START, GraphMessages.convert(opening), all));
        }
        // After a pause, the reply is said even if it was streamed before.
        if (checkpoint.steps().keySet().stream().anyMatch(step -> step.endsWith(Checkpoint.ASKED)))
            chat = new Chat(chat.stored(), "", chat.written());
        if (Gates.refusedIn(contextOf(at).scope())) endRefused(at);
        else while (!at.next().equals(END)) at = advance(at);
    }

    private NodeContext contextOf(GraphRunner.Position at) {
        return new NodeContext(
                new NodeExecution(agent, at.name(), checkpoint.visit(), input, input.messages()), checkpoint, journal);
    }

    private GraphRunner.Position advance(GraphRunner.Position at) {
        NodeVisit.Visited visited = runner.visit(contextOf(at), at, config, false);
        GraphRunner.Position next = visited.position();
        if (next.next().equals(END)) runner.finish();
        save(next, visited.report(), chatEntries(at, next));
        return next;
    }

    /** The conversation gets the messages up to the gate, so that a later turn knows what was drafted and which tools ran. */
    private void endRefused(GraphRunner.Position at) {
        Map<String, Object> state = runner.codec.load(at.state());
        List<Message> stored = messages.in(state).subList(0, chat.stored());
        Map<String, Object> reached = NodeVisit.stateSoFar(runner, contextOf(at), at);
        var entries = new ArrayList<>(messages.changes(at.name(), stored, messages.in(reached)));
        // A delegate's messages are its result, so they must tell the calling agent of the refusal.
        boolean delegated = input.runId().contains("/");
        entries.add(messages.entry(
                at.name(),
                new Message.Assistant("Stopped, since the answer was no."),
                delegated ? Audience.ALL : Audience.RELAYED));
        entries.add(new JournalEntry.NodeFinished(null, checkpoint.ended()));
        journal.addAll(entries);
    }

    @Override
    public void streamed(String text) {
        chat = new Chat(chat.stored(), Digests.of(text), chat.written());
    }

    @Override
    public void wrote(JsonNode update) {
        JsonNode written = update.path(State.MESSAGES);
        JsonNode last = written.isArray() ? written.path(written.size() - 1) : written;
        if (last.isTextual()) noteReply(last.asText());
        else if (last.path("role").asText().equals("ai"))
            noteReply(last.path("content").asText());
    }

    private void noteReply(String text) {
        if (!text.isEmpty()) chat = new Chat(chat.stored(), chat.streamed(), text);
    }

    private List<JournalEntry> chatEntries(GraphRunner.Position at, GraphRunner.Position next) {
        boolean ends = next.next().equals(END);
        Map<String, Object> state = runner.codec.load(next.state());
        if (!definition.hasMessages()) {
            boolean fromChat = checkpoint.messagesSeen() > 0;
            return ends && fromChat
                    ? List.of(messages.entry(
                            at.name(),
                            new Message.Assistant(runner.codec.view(state).toString()),
                            chat.streamed().isEmpty() ? Audience.ALL : Audience.MODELS))
                    : List.of();
        }
        List<Message> stored = messages.in(runner.codec.load(at.state())).subList(0, chat.stored());
        List<Message> now = messages.in(state);
        // An update shows only its last message, and a subgraph's updates from before a pause are not seen again.
        now.stream()
                .skip(stored.size())
                .filter(message -> message instanceof Message.Assistant
                        && message.toolCalls().isEmpty()
                        && !stored.contains(message))
                .forEach(message -> noteReply(message.text()));
        // A last message that may become the reply is held back, so that it is stored once, for people and models
        // alike.
        boolean holdsBack = !now.equals(stored)
                && !now.isEmpty()
                && now.getLast() instanceof Message.Assistant last
                && last.toolCalls().isEmpty();
        List<Message> settled = holdsBack ? now.subList(0, now.size() - 1) : now;
        var entries = new ArrayList<>(messages.changes(at.name(), stored, settled));
        chat = new Chat(settled.size(), chat.streamed(), chat.written());
        if (!ends) return entries;

        String reply = holdsBack ? now.getLast().text() : chat.written();
        boolean unsaid = !reply.isEmpty() && !Digests.of(reply).equals(chat.streamed());
        if (holdsBack) entries.add(messages.entry(at.name(), now.getLast(), unsaid ? Audience.ALL : Audience.MODELS));
        else if (unsaid) entries.add(messages.entry(at.name(), new Message.Assistant(reply), Audience.RELAYED));
        return entries;
    }

    /** Stores the position with the entries that go with it. It may wait for the next commit, since its result is recorded. */
    private void save(GraphRunner.Position at, @Nullable NodeReport report, List<JournalEntry> entries) {
        Map<String, Step> steps = at.next().equals(END)
                ? Map.of()
                : Map.of(GraphRunner.POSITION, new Step.Done(Json.tree(at)), CHAT, new Step.Done(Json.tree(chat)));
        checkpoint = new Checkpoint(
                runner.codec.view(runner.codec.load(at.state())),
                at.next(),
                at.number() + 1,
                checkpoint.messagesSeen(),
                steps);
        journal.addAll(Stream.concat(entries.stream(), Stream.of(new JournalEntry.NodeFinished(report, checkpoint)))
                .toList());
    }
}
