package dev.holdpoint.testing;

import dev.holdpoint.api.Message;
import dev.holdpoint.api.Model;
import dev.holdpoint.api.ModelException;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.Usage;
import dev.holdpoint.json.Json;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** A fake model that returns scripted replies by step name. The last reply for a step is repeated. */
public final class ScriptedModel implements Model {
    private final Map<String, Deque<Reply>> replies = new HashMap<>();
    private final Map<String, List<Prompt>> prompts = new HashMap<>();

    /** Each reply is text, a record to be sent as JSON, or a whole {@link Model.Reply}. */
    public synchronized ScriptedModel on(String step, Object... scripted) {
        for (Object reply : scripted) {
            replies.computeIfAbsent(step, _ -> new ArrayDeque<>())
                    .add(
                            switch (reply) {
                                case Reply whole -> whole;
                                case String text -> new Reply(new Message.Assistant(text), Finish.WHOLE, Usage.NONE);
                                default -> new Reply(new Message.Assistant(Json.text(reply)), Finish.WHOLE, Usage.NONE);
                            });
        }
        return this;
    }

    /** The prompts that the step sent, one for each call. */
    public synchronized List<Prompt> prompts(String step) {
        return List.copyOf(prompts.getOrDefault(step, List.of()));
    }

    @Override
    public synchronized Reply call(String step, Prompt prompt, Listener listener) {
        prompts.computeIfAbsent(step, _ -> new ArrayList<>()).add(prompt);
        Deque<Reply> waiting = replies.get(step);
        if (waiting == null)
            throw ModelException.lasting("unscripted", "No reply is scripted for the step " + step + ".");
        return waiting.size() > 1 ? waiting.remove() : waiting.element();
    }
}
