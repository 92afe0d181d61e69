package dev.holdpoint.model;

import dev.holdpoint.api.Model;
import dev.holdpoint.api.ModelException;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.config.ModelDefaults.Api;
import java.util.Set;
import java.util.regex.Pattern;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Calls a model over Chat Completions or Responses, whichever it accepts. Neither the URL nor the deployment name shows
 * which, so a rejected request is resent over the other API, and the API that works is remembered. Current OpenAI models
 * take tools only over Responses, so the choice is remembered separately for prompts with and without tools.
 */
final class ApiSelectingModel implements Model {
    private static final Logger LOG = LoggerFactory.getLogger(ApiSelectingModel.class);
    private static final Pattern POINTS_TO_RESPONSES = Faults.words(
            "/responses|responses api|/chat/completions|not a chat model|chatCompletion operation does not work"
                    + "|OperationNotSupported|unsupported operation|operation is unsupported");
    private static final Set<String> REJECTION_CODES = Set.of(Faults.REJECTED, Faults.NOT_FOUND, Faults.AUTH);

    private final String name;
    private final Model chat;
    private final Model responses;
    private volatile Api withTools;
    private volatile Api withoutTools;

    ApiSelectingModel(String name, Model chat, Model responses, Api first) {
        this.name = name;
        this.chat = chat;
        this.responses = responses;
        this.withTools = first;
        this.withoutTools = first;
    }

    @Override
    public Reply call(String step, Prompt prompt, Listener listener) throws InterruptedException {
        boolean tools = !prompt.options().tools().offered().isEmpty();
        Api known = tools ? withTools : withoutTools;
        Api first = ResponsesRequests.losesOptionsOf(prompt) ? Api.CHAT : known;
        try {
            return model(first).call(step, prompt, listener);
        } catch (ModelException fault) {
            boolean otherMayWork = (first == Api.CHAT && known == Api.CHAT)
                    ? ProviderError.refused(fault, POINTS_TO_RESPONSES)
                    : REJECTION_CODES.contains(fault.code());
            if (!otherMayWork) throw fault;
            Api other = first == Api.CHAT ? Api.RESPONSES : Api.CHAT;
            listener.restart();
            Reply reply = callOther(other, step, prompt, listener, fault);
            if (other != known) LOG.info("{} refused the {} API, and is now called over {}.", name, first, other);
            if (tools) withTools = other;
            else withoutTools = other;
            return reply;
        }
    }

    /** If both APIs reject the request, throws the error about the request rather than the error about the API. */
    private Reply callOther(Api api, String step, Prompt prompt, Listener listener, ModelException first)
            throws InterruptedException {
        try {
            return model(api).call(step, prompt, listener);
        } catch (ModelException second) {
            boolean aboutTheApi = second.code().equals(Faults.NOT_FOUND)
                    || (api == Api.CHAT
                            && (second.code().equals(Faults.AUTH)
                                    || ProviderError.refused(second, POINTS_TO_RESPONSES)));
            throw aboutTheApi ? first : second;
        }
    }

    private Model model(Api api) {
        return api == Api.CHAT ? chat : responses;
    }
}
