package dev.holdpoint.runtime;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Model;
import java.util.Optional;

/** Passes everything to another listener. A subclass overrides the part that it changes. */
public class ForwardingListener implements Model.Listener {
    private final Model.Listener target;

    protected ForwardingListener(Model.Listener target) {
        this.target = target;
    }

    @Override
    public void text(String piece) {
        target.text(piece);
    }

    @Override
    public void restart() {
        target.restart();
    }

    @Override
    public void saveReasoning(JsonNode reasoning) {
        target.saveReasoning(reasoning);
    }

    @Override
    public Optional<JsonNode> savedReasoning(Message.Assistant earlier) {
        return target.savedReasoning(earlier);
    }
}
