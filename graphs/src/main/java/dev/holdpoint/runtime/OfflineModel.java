package dev.holdpoint.runtime;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Model;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.Usage;
import dev.holdpoint.json.Json;
import java.util.regex.Pattern;

/** Streams {@link Agent#offlineReply} word by word, so that an agent can be tried without a model provider. */
public record OfflineModel(Agent agent) implements Model {
    private static final Pattern BEFORE_WORD = Pattern.compile("(?<=\\S)(?=\\s)");

    @Override
    public Reply call(String step, Prompt prompt, Listener listener) {
        Object answer = agent.offlineReply(step, prompt);
        String text = answer instanceof String words ? words : Json.text(answer);
        BEFORE_WORD.splitAsStream(text).forEach(listener::text);
        return new Reply(new Message.Assistant(text), Finish.WHOLE, Usage.NONE);
    }
}
