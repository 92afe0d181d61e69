package dev.holdpoint.model;

import dev.holdpoint.api.Model;
import dev.holdpoint.api.ModelException;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.config.ModelDefaults;
import java.util.EnumSet;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.regex.Pattern;

/**
 * Adapts each prompt to what the provider accepts. Changes that every provider needs are always made. A {@link Workaround}
 * is applied only after the provider rejects a request, so a provider that needs none sees the conversation unchanged.
 */
final class AdaptingModel implements Model {
    private static final Pattern ABOUT_ROLES = Faults.words(
            "\\broles?\\b|template|jinja|alternate|system message|consecutive|successive|user (query|message)");
    private static final Pattern NO_SYSTEM_ROLE = Faults.words(
            "system role.{0,20}not supported|not support.{0,20}system|developer instruction is not enabled");
    private static final Pattern ABOUT_EFFORT = Faults.words("reasoning.effort|does not support thinking");
    private static final Pattern SHARED_CONTEXT_FULL = Faults.words("context size has been exceeded");

    /** Workarounds are tried, and applied, in declaration order. */
    private enum Workaround {
        WITHOUT_DEFAULT_EFFORT,
        WITHOUT_UNANSWERED_IMAGES,
        WITHOUT_EARLIER_IMAGES,
        WITHOUT_SYSTEM_ROLE,
        ALTERNATING_ROLES;

        boolean mayFix(ModelException fault) {
            return switch (this) {
                // Providers word an image error in too many ways to match, so any other rejection counts too.
                case WITHOUT_UNANSWERED_IMAGES, WITHOUT_EARLIER_IMAGES ->
                    fault.code().equals(Faults.IMAGE_REJECTED)
                            || (fault.code().equals(Faults.REJECTED) && !ProviderError.refused(fault, ABOUT_ROLES));
                case WITHOUT_DEFAULT_EFFORT -> ProviderError.refused(fault, ABOUT_EFFORT);
                case WITHOUT_SYSTEM_ROLE -> ProviderError.refused(fault, NO_SYSTEM_ROLE);
                case ALTERNATING_ROLES -> ProviderError.refused(fault, ABOUT_ROLES);
            };
        }

        Prompt apply(Prompt prompt) {
            return switch (this) {
                case WITHOUT_DEFAULT_EFFORT -> prompt;
                case WITHOUT_UNANSWERED_IMAGES -> Prompts.withoutEarlierImages(prompt, true);
                case WITHOUT_EARLIER_IMAGES -> Prompts.withoutEarlierImages(prompt, false);
                case WITHOUT_SYSTEM_ROLE -> Prompts.withoutSystemRole(prompt);
                case ALTERNATING_ROLES -> Prompts.withAlternatingRoles(prompt);
            };
        }

        /** Whether to remember the workaround. A chat template's rules hold for every prompt, but a rejected image does not. */
        boolean isAboutTheModel() {
            return this != WITHOUT_UNANSWERED_IMAGES && this != WITHOUT_EARLIER_IMAGES;
        }
    }

    private final Model model;
    private final ModelDefaults defaults;
    private final Set<Workaround> learned = ConcurrentHashMap.newKeySet();
    private final Lock serialRetry = new ReentrantLock(true);

    AdaptingModel(Model model, ModelDefaults defaults) {
        this.model = model;
        this.defaults = defaults;
    }

    @Override
    public Reply call(String step, Prompt prompt, Listener listener) throws InterruptedException {
        Set<Workaround> applied = EnumSet.noneOf(Workaround.class);
        applied.addAll(learned);
        while (true) {
            Prompt sent = with(applied, prompt);
            try {
                Reply reply = send(step, sent, listener);
                applied.stream().filter(Workaround::isAboutTheModel).forEach(learned::add);
                return reply;
            } catch (ModelException thrown) {
                ModelException fault = Prompts.hasImages(sent) ? Faults.aboutImages(thrown) : thrown;
                Optional<Workaround> next = EnumSet.complementOf(EnumSet.copyOf(applied)).stream()
                        .filter(workaround -> workaround.mayFix(fault))
                        .filter(workaround ->
                                !with(plus(applied, workaround), prompt).equals(sent))
                        .findFirst();
                applied.add(next.orElseThrow(() -> fault));
                listener.restart();
            }
        }
    }

    private static Set<Workaround> plus(Set<Workaround> applied, Workaround another) {
        Set<Workaround> more = EnumSet.of(another);
        more.addAll(applied);
        return more;
    }

    private Prompt with(Set<Workaround> workarounds, Prompt prompt) {
        Prompt changed = prepared(
                prompt,
                workarounds.contains(Workaround.WITHOUT_DEFAULT_EFFORT)
                        ? new ModelDefaults(defaults.api(), Optional.empty(), defaults.maxOutputTokens())
                        : defaults);
        for (Workaround workaround : workarounds) changed = workaround.apply(changed);
        return changed;
    }

    private static Prompt prepared(Prompt prompt, ModelDefaults defaults) {
        ModelOptions options = prompt.options();
        ModelOptions.Tools tools = options.tools();
        return new Prompt(
                Prompts.withWholeReplies(prompt.messages()),
                new ModelOptions(
                        options.instructions(),
                        defaults.fill(options.sampling()),
                        options.format(),
                        new ModelOptions.Tools(
                                tools.offered().stream()
                                        .map(ToolSchemas::portable)
                                        .toList(),
                                tools.use(),
                                tools.forced(),
                                tools.parallel())),
                prompt.shown());
    }

    /** llama.cpp's parallel calls can share one context window. Calls that overflow it together are resent one at a time. */
    private Reply send(String step, Prompt prompt, Listener listener) throws InterruptedException {
        try {
            return model.call(step, prompt, listener);
        } catch (ModelException fault) {
            if (!(fault.getCause() instanceof ProviderError error && error.mentions(SHARED_CONTEXT_FULL))) throw fault;
        }
        listener.restart();
        serialRetry.lockInterruptibly();
        try {
            return model.call(step, prompt, listener);
        } finally {
            serialRetry.unlock();
        }
    }
}
