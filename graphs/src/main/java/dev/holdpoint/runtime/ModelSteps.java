package dev.holdpoint.runtime;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.CutShortException;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Model;
import dev.holdpoint.api.ModelException;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.api.Text;
import dev.holdpoint.api.Usage;
import dev.holdpoint.report.CallReport;
import dev.holdpoint.report.ModelExchange;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Makes the model calls of one node execution. */
final class ModelSteps {
    private final NodeContext context;
    private final AtomicInteger calls = new AtomicInteger();

    /** {@code reasoning} is provider data that must be sent back to the provider with the message's tool calls. */
    record Generated(Message.Assistant message, @Nullable JsonNode reasoning) {}

    ModelSteps(NodeContext context) {
        this.context = context;
    }

    private Journal journal() {
        return context.scope().journal();
    }

    Generated reply(String name, Prompt prompt, boolean streamed) {
        return checked(name, prompt, streamed, _ -> {});
    }

    /** A reply that may call the node's own tools. If the prompt has a format, any other reply must fit it. */
    Generated plan(String name, Prompt prompt, boolean streamed, Consumer<Message.Assistant> check) {
        ModelOptions.Format format = prompt.options().format();
        if (format == null) return checked(name, prompt, streamed, check);
        Generated reply = new JsonReplies(this, context.scope()).answerOrCalls(name, prompt, format);
        check.accept(reply.message());
        return reply;
    }

    private Generated checked(String name, Prompt prompt, boolean streamed, Consumer<Message.Assistant> check) {
        var sent = new StringBuilder();
        try {
            Generated reply = call(name, prompt, streamed ? sent : null, null);
            Message.Assistant message = reply.message();
            if (message.text().isBlank() && message.toolCalls().isEmpty() && message.grounds() == null)
                throw new RunFailure("empty_reply", "The model's reply for " + name + " was empty.");
            check.accept(message);
            return reply;
        } catch (RuntimeException failure) {
            context.branch().replyFailedAfter(sent.toString());
            throw failure;
        }
    }

    /** Calls the model without streaming to the user. */
    Generated call(String name, Prompt prompt) {
        return call(name, prompt, null, null);
    }

    /** Passes the text to the node's own code, which cannot take any back. A reply that breaks off after some therefore fails. */
    Generated call(String name, Prompt prompt, @Nullable Consumer<String> text) {
        return call(name, prompt, null, text);
    }

    /**
     * A prompt that overflows the model's context is shortened and sent again, for as long as it can be.
     *
     * @param streamed collects what is streamed to the user; null to stream nothing
     */
    private Generated call(
            String name, Prompt prompt, @Nullable StringBuilder streamed, @Nullable Consumer<String> tap) {
        var shortener = new PromptShortener(context, name + "#shorter" + calls.incrementAndGet(), prompt);
        for (Prompt sent = prompt; ; ) {
            var relay = new Relay(sent, streamed, tap);
            try {
                return send(name, sent, relay);
            } catch (ModelException fault) {
                if (!fault.code().equals(ModelException.CONTEXT_LENGTH_EXCEEDED)) throw fault;
                relay.restart();
                sent = shortener
                        .next()
                        .orElseThrow(() -> ModelException.lasting(
                                fault.code(),
                                "The prompt does not fit the model's context, even with the earlier turns cut. Send a"
                                        + " shorter message, or give the model a larger context. (history_tokens, or"
                                        + " HOLDPOINT_HISTORY_TOKENS, limits only the earlier turns.) "
                                        + fault.getMessage()));
            }
        }
    }

    private Generated send(String name, Prompt prompt, Relay relay) {
        journal().awaitPendingCommits();
        long began = System.nanoTime();
        Model.Reply reply;
        try {
            reply = relay.grounded(context.execution().input().model().call(name, prompt, relay));
        } catch (CutShortException refusal) {
            report(name, prompt, refusal.usage(), began);
            observe(name, prompt, null, refusal, refusal.usage(), began);
            throw refusal;
        } catch (RunFailure failure) {
            observe(name, prompt, null, failure, Usage.NONE, began);
            throw failure;
        } catch (InterruptedException e) {
            throw new Suspension(new Outcome.Abandoned());
        }
        report(name, prompt, reply.usage(), began);
        CutShortException cutShort = reply.finish() == Model.Finish.WHOLE ? null : new CutShortException(reply);
        observe(name, prompt, reply.message(), cutShort, reply.usage(), began);
        if (cutShort != null) throw cutShort;
        return new Generated(reply.message(), relay.reasoning);
    }

    private void observe(
            String name,
            Prompt prompt,
            Message.@Nullable Assistant reply,
            @Nullable RunFailure failure,
            Usage usage,
            long began) {
        long millis = Duration.ofNanos(System.nanoTime() - began).toMillis();
        journal().observe(new ModelExchange(context.execution().node(), name, prompt, reply, failure, usage, millis));
    }

    private void report(String name, Prompt prompt, Usage usage, long began) {
        List<Message> sent = prompt.messages();
        journal()
                .add(new JournalEntry.ModelCalled(new CallReport(
                        context.execution().node(),
                        name,
                        sent.size(),
                        sent.isEmpty() ? "" : Text.shorten(sent.getLast().text(), CallReport.EXCERPT),
                        usage,
                        Duration.ofNanos(System.nanoTime() - began).toMillis())));
    }

    /** Forwards a reply's streamed text to the journal, through the {@link Grounding} filter if there is one. */
    private final class Relay implements Model.Listener {
        private final Prompt prompt;
        private final @Nullable StringBuilder streamed;
        private final @Nullable Consumer<String> tap;
        private @Nullable Grounding grounding;
        private @Nullable JsonNode reasoning;
        private boolean receivedText;

        Relay(Prompt prompt, @Nullable StringBuilder streamed, @Nullable Consumer<String> tap) {
            this.tap = tap;
            this.prompt = prompt;
            this.streamed = streamed;
            this.grounding = freshGrounding(prompt);
        }

        private static @Nullable Grounding freshGrounding(Prompt prompt) {
            return prompt.shown() == null ? null : new Grounding(prompt, prompt.shown());
        }

        @Override
        public void text(String piece) {
            receivedText |= !piece.isEmpty();
            if (tap != null) tap.accept(piece);
            forward(grounding == null ? piece : grounding.add(piece));
        }

        private void forward(String piece) {
            if (streamed == null || piece.isEmpty()) return;
            streamed.append(piece);

            journal().add(new JournalEntry.TextStreamed(context.execution().node(), piece));
        }

        @Override
        public void restart() {
            if (tap != null && receivedText)
                throw new RunFailure("model_stream_broken", "The model's reply broke off before it was whole.");
            receivedText = false;
            grounding = freshGrounding(prompt);
            reasoning = null;
            if (streamed == null) return;
            streamed.setLength(0);
            journal().add(new JournalEntry.StreamRestarted());
        }

        @Override
        public void saveReasoning(JsonNode given) {
            reasoning = given;
        }

        @Override
        public Optional<JsonNode> savedReasoning(Message.Assistant earlier) {
            return context.execution().input().reasoning().of(earlier);
        }

        Model.Reply grounded(Model.Reply reply) {
            Grounding whole = grounding;
            if (whole == null) return reply;
            if (!receivedText) text(reply.message().text());
            forward(whole.finish());
            return new Model.Reply(whole.message(reply.message().toolCalls()), reply.finish(), reply.usage());
        }
    }
}
