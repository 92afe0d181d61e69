package dev.holdpoint.runtime;

import dev.holdpoint.api.Message;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.langchain.internal.CurrentModel;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.bsc.async.AsyncGenerator;
import org.bsc.langgraph4j.GraphResult;
import org.bsc.langgraph4j.streaming.StreamingOutput;
import org.jspecify.annotations.Nullable;

/** Runs one node or edge of a plain graph: gives it the server's model, waits for its future, and drains its stream. */
final class AuthorCode implements CurrentModel {
    private final NodeContext context;
    private final AtomicInteger calls = new AtomicInteger();
    private final List<Thread> background = new CopyOnWriteArrayList<>();

    private AuthorCode(NodeContext context) {
        this.context = context;
    }

    /** A pause inside the code stands, even if a hook or a future swallows it. */
    static <T> T run(NodeContext context, Supplier<T> code) {
        var running = new AuthorCode(context);
        try {
            return ScopedValue.where(OF_THREAD, running)
                    .call(() -> context.run(() -> context.branch().call(code)));
        } catch (RuntimeException failure) {
            running.rejectReplies();
            throw failure;
        } finally {
            running.background.forEach(Thread::interrupt);
        }
    }

    /**
     * The code may have failed on a reply, which a retry must then ask for again. Replies are kept if the code took other
     * steps, since a recorded effect or answer may rest on them.
     */
    private void rejectReplies() {
        if (context.branch().steps() > calls.get()) return;
        for (int call = 1; call <= calls.get(); call++)
            context.scope().record(stepOf(call), new Step.Rejected("its node failed"));
    }

    private static String stepOf(int call) {
        return "model " + call;
    }

    @Override
    public Message.Assistant call(Prompt prompt, @Nullable Consumer<String> text) {
        return context.callModel(stepOf(calls.incrementAndGet()), prompt, text);
    }

    @Override
    public void inBackground(Runnable task) {
        background.add(Thread.startVirtualThread(task));
    }

    static <T> T await(CompletableFuture<T> future) {
        try {
            return future.get();
        } catch (InterruptedException e) {
            throw new Suspension(new Outcome.Abandoned());
        } catch (ExecutionException e) {
            if (e.getCause() instanceof Suspension suspension) throw suspension;
            throw new CompletionException(e.getCause());
        }
    }

    /**
     * Sends a generator's tokens to the user, and returns the update that it ends with.
     *
     * @param streamed gets the whole text, if there was any
     */
    static Map<String, Object> drain(NodeContext context, AsyncGenerator<?> generator, Consumer<String> streamed) {
        Journal journal = context.scope().journal();
        String node = context.execution().node();
        var text = new StringBuilder();
        var whole = new AsyncGenerator.WithEmbed<>(generator);
        AsyncGenerator.Data<?> data = whole.next();
        for (; !data.isDone(); data = whole.next()) {
            if (await(data.future()) instanceof StreamingOutput<?> piece
                    && !piece.isStreamingEnd()
                    && piece.chunk() != null
                    && !piece.chunk().isEmpty()) {
                text.append(piece.chunk());
                if (context.runsAlone()) journal.add(new JournalEntry.TextStreamed(node, piece.chunk()));
            }
        }
        GraphResult result = GraphResult.from(data.resultValue());
        if (result.isCancelled() || Thread.currentThread().isInterrupted())
            throw new Suspension(new Outcome.Abandoned());
        if (result.isInterruptionMetadata())
            throw new RunFailure(
                    "agent_error",
                    "The node " + node
                            + " runs a graph of its own, which was interrupted. Add that graph as a node, so that it can ask.");
        if (!text.isEmpty()) {
            journal.add(new JournalEntry.MessageAdded(
                    node,
                    new Message.Assistant(text.toString()),
                    Audience.RELAYED,
                    context.scope().full("#streamed"),
                    Step.DONE,
                    null));
            streamed.accept(text.toString());
        }
        return result.isEmpty() ? Map.of() : result.asStateDataOrLastCheckpointStateData();
    }
}
