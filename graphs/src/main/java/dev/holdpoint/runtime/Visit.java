package dev.holdpoint.runtime;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.BooleanNode;
import dev.holdpoint.api.Effect;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.RunContext;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.api.Text;
import dev.holdpoint.json.Digests;
import dev.holdpoint.json.Json;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** One visit to a node: replays the steps that are on record, and records the rest. */
final class Visit implements RunContext {
    /** The steps that Holdpoint adds have a '#' in their names, which keeps them apart from an author's. */
    private static final Pattern NAME = Pattern.compile("[^#\\p{Cntrl}]{1,200}");

    private final String node;
    private final Checkpoint checkpoint;
    private final PassInput input;
    private final Journal journal;
    private final ModelSteps modelSteps;
    private final EffectSteps effectSteps;
    private final Set<String> names = ConcurrentHashMap.newKeySet();
    private final List<Message> said = new CopyOnWriteArrayList<>();
    private final List<String> effectKeys = new CopyOnWriteArrayList<>();
    private final AtomicInteger sayings = new AtomicInteger();

    Visit(String node, Checkpoint checkpoint, PassInput input, Journal journal) {
        this.node = node;
        this.checkpoint = checkpoint;
        this.input = input;
        this.journal = journal;
        this.modelSteps = new ModelSteps(node, checkpoint.steps(), input.model(), journal);
        this.effectSteps = new EffectSteps(checkpoint.steps(), journal);
    }

    /** The messages that this pass added; those of earlier passes are in the thread already. */
    List<Message> said() {
        return said;
    }

    List<String> effectKeys() {
        return List.copyOf(effectKeys);
    }

    @Override
    public ModelOptions callerOptions() {
        return input.callerOptions();
    }

    @Override
    public void say(String text) {
        String name = "say#" + sayings.incrementAndGet();
        if (Text.isBlank(text) || checkpoint.steps().containsKey(name)) return;
        add(name, new Message.Assistant(text), BooleanNode.TRUE);
    }

    @Override
    public Message.Assistant reply(String name, Prompt prompt) {
        if (claim(name) instanceof Step.Done(JsonNode result)) return Json.convert(result, Message.Assistant.class);
        Message.Assistant message = modelSteps.stream(name, prompt);
        add(name, message, Json.tree(message));
        journal.commit();
        return message;
    }

    @Override
    public <T extends Record> T model(String name, Prompt prompt, Class<T> type) {
        if (claim(name) instanceof Step.Done(JsonNode result)) return Json.convert(result, type);
        return modelSteps.judge(name, prompt, type);
    }

    @Override
    public <P extends Record, A> A ask(Question<P, A> question, P payload) {
        if (claim(question.type()) instanceof Step.Done(JsonNode answer)) return question.answer(answer);
        throw new Halt(new Outcome.Paused(Map.of(question.type(), question.pose(payload))));
    }

    @Override
    public <T> T effect(String name, Class<T> type, Effect<T> effect) {
        return perform(name, type, effect, false);
    }

    @Override
    public <T> T idempotentEffect(String name, Class<T> type, Effect<T> effect) {
        return perform(name, type, effect, true);
    }

    private <T> T perform(String name, Class<T> type, Effect<T> effect, boolean idempotent) {
        Step recorded = claim(name);
        String key = Digests.of(input.runId(), Integer.toString(checkpoint.visit()), name)
                .substring(0, 32);
        effectKeys.add(key);
        return Json.convert(
                recorded instanceof Step.Done(JsonNode result)
                        ? result
                        : effectSteps.perform(name, key, effect, idempotent),
                type);
    }

    private void add(String name, Message.Assistant message, JsonNode result) {
        said.add(message);
        journal.add(new Fact.Said(node, message, name, new Step.Done(result)));
    }

    /** Takes a name for this visit, and gives what is on record under it. */
    private @Nullable Step claim(String name) {
        if (!NAME.matcher(name).matches()) {
            throw new RunFailure("agent_error", "A step's name needs 1 to 200 characters, and no '#': " + name);
        }
        if (!names.add(name)) {
            throw new RunFailure("agent_error", "The node " + node + " used the step name \"" + name + "\" twice.");
        }
        return checkpoint.steps().get(name);
    }
}
