package dev.holdpoint.tools;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.toolagent.ToolException;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

/**
 * The open calls to one MCP server. Before 2026-07-28 a server asks for input in the middle of a call, so each call has a
 * Java thread of its own, which stays while the run pauses. Such a call lives only in this process.
 */
final class McpCalls {
    private static final Duration LONGEST_HOLD = Duration.ofMinutes(30);
    private static final int MAX_HELD = 256;
    private static final int MAX_UNREAD_REQUESTS = 16;

    private final String label;
    private final Duration timeout;
    private final Map<String, Held> held = new ConcurrentHashMap<>();

    sealed interface Progress {}

    record Ended(JsonNode result) implements Progress {}

    /** The call is open, and {@link #resume} continues it by this ticket. */
    record Waiting(String ticket, JsonNode params) implements Progress {}

    interface Request {
        JsonNode send(McpExchange.Asker asker) throws InterruptedException;
    }

    private sealed interface Event {}

    private record Returned(JsonNode result) implements Event {}

    private record Threw(Throwable failure) implements Event {}

    private record Asked(JsonNode params, CompletableFuture<JsonNode> answer) implements Event {}

    private record Open(Thread thread, BlockingQueue<Event> events) {}

    private record Held(Open call, CompletableFuture<JsonNode> answer) {}

    McpCalls(String label, Duration timeout) {
        this.label = label;
        this.timeout = timeout;
    }

    Progress begin(Request request) throws InterruptedException {
        var events = new LinkedBlockingQueue<Event>();
        Thread thread = Thread.ofVirtual().name("mcp-call").unstarted(() -> {
            Thread own = Thread.currentThread();
            try {
                events.add(new Returned(request.send(params -> {
                    if (!own.isAlive() || events.size() >= MAX_UNREAD_REQUESTS)
                        return McpExchange.Asker.NOBODY.ask(params);
                    var answer = new CompletableFuture<JsonNode>();
                    events.add(new Asked(params, answer));
                    return answer;
                })));
            } catch (InterruptedException | RuntimeException | Error e) {
                events.add(new Threw(e));
            }
        });
        thread.start();
        return await(new Open(thread, events));
    }

    Progress resume(String ticket, JsonNode answer) throws InterruptedException {
        Held waiting = held.remove(ticket);
        if (waiting == null)
            throw new ToolException("The call was no longer open when the answer came, so " + label
                    + " did not get the answer. Part of the call may have happened. It was not repeated.");
        boolean over = !waiting.call().thread().isAlive();
        waiting.answer().complete(answer);
        Progress progress = await(waiting.call());
        if (over && progress instanceof Ended(JsonNode result))
            return new Ended(
                    McpResults.withNote(result, label + " stopped waiting, and did not get the user's answer."));
        return progress;
    }

    /** Tells the server that no answer will come, and lets it end the call in its own way for as long as a call may take. */
    void abandon(String ticket) {
        Held waiting = held.remove(ticket);
        if (waiting == null) return;
        waiting.answer().complete(McpExchange.Asker.cancelled());
        after(timeout, waiting.call().thread()::interrupt);
    }

    private Progress await(Open call) throws InterruptedException {
        boolean staysOpen = false;
        try {
            return switch (call.events().poll(timeout.toNanos(), TimeUnit.NANOSECONDS)) {
                case null -> throw timedOut(label, timeout);
                case Returned(JsonNode result) -> new Ended(result);
                case Threw(RuntimeException failure) -> throw failure;
                case Threw(Error failure) -> throw failure;
                case Threw _ ->
                    throw new ToolException(
                            "The call to " + label + " was cut short. It may or may not have happened.");
                case Asked(JsonNode params, CompletableFuture<JsonNode> answer) -> {
                    String ticket = UUID.randomUUID().toString();
                    held.put(ticket, new Held(call, answer));
                    staysOpen = true;
                    if (held.size() > MAX_HELD) {
                        abandon(ticket);
                        throw new ToolException(label + " asked for input, but " + MAX_HELD
                                + " of its calls already wait for some. The request was cancelled.");
                    }
                    after(LONGEST_HOLD, () -> abandon(ticket));
                    yield new Waiting(ticket, params);
                }
            };
        } finally {
            if (!staysOpen) call.thread().interrupt();
        }
    }

    static ToolException timedOut(String label, Duration timeout) {
        return new ToolException(
                label + " did not answer in " + timeout.toMillis() + " ms. The call may or may not have happened.");
    }

    private static void after(Duration delay, Runnable action) {
        CompletableFuture.delayedExecutor(delay.toNanos(), TimeUnit.NANOSECONDS).execute(action);
    }

    void close() {
        Set.copyOf(held.keySet()).forEach(this::abandon);
    }
}
