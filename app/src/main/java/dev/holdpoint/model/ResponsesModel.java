package dev.holdpoint.model;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Model;
import dev.holdpoint.api.ModelException;
import dev.holdpoint.api.Prompt;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.regex.Pattern;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A model at any provider that speaks OpenAI's Responses API. The provider stores nothing, so reasoning comes encrypted. */
final class ResponsesModel implements Model {
    private static final Logger LOG = LoggerFactory.getLogger(ResponsesModel.class);
    private static final String PATH = "/responses";
    private static final Pattern ABOUT_INCLUDE = Faults.words("\\binclude\\b|encrypted content is not supported");
    private static final Pattern ABOUT_REASONING = Faults.words("encrypted.content|'reasoning'|reasoning item");

    private final Endpoint endpoint;
    private final StreamingClient client;
    private final String identity;
    private final AtomicBoolean warnedOfOptions = new AtomicBoolean();
    /** Cleared once the model rejects a request for encrypted reasoning. A model's name does not show whether it reasons. */
    private volatile boolean reasons = true;

    ResponsesModel(Endpoint endpoint, Duration silence) {
        this.endpoint = endpoint;
        this.client = new StreamingClient(endpoint, silence);
        this.identity = endpoint.identity(PATH);
    }

    @Override
    public Reply call(String step, Prompt prompt, Listener listener) throws InterruptedException {
        if (ResponsesRequests.losesOptionsOf(prompt) && !warnedOfOptions.getAndSet(true))
            LOG.warn("{} is called over the Responses API, which has no stop, seed or penalty.", endpoint.model());
        ObjectNode body =
                ResponsesRequests.of(endpoint.model(), prompt, reply -> SavedReasoning.of(reply, listener, identity));
        if (reasons) body.putArray("include").add("reasoning.encrypted_content");
        boolean includeRefused = false;
        while (true) {
            try {
                var stream = new ResponsesStream(listener);
                client.post(PATH, body, stream);
                Reply reply = stream.reply();
                if (includeRefused) reasons = false;
                SavedReasoning.save(stream.layout(), reply, listener, identity);
                return reply;
            } catch (ModelException fault) {
                if (ProviderError.refused(fault, ABOUT_INCLUDE) && body.remove("include") != null)
                    includeRefused = true;
                else if (!ProviderError.refused(fault, ABOUT_REASONING) || !removeReasoning(body)) throw fault;
                listener.restart();
            }
        }
    }

    /** Removes reasoning items, which another account or a newer model version cannot decrypt. Returns whether there were any. */
    private static boolean removeReasoning(ObjectNode body) {
        JsonNode input = body.path("input");
        int before = input.size();
        body.withArrayProperty("input")
                .removeIf(item -> item.path("type").asText().equals("reasoning"));
        return input.size() < before;
    }
}
