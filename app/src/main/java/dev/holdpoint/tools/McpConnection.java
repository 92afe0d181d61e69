package dev.holdpoint.tools;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.Text;
import dev.holdpoint.config.Scrubber;
import dev.holdpoint.json.Json;
import dev.holdpoint.toolagent.ToolException;
import dev.holdpoint.toolagent.ToolTarget;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Sends requests to one MCP server within the limits on replies. Every failure is a {@link ToolException} with no secret. */
final class McpConnection {
    private static final Logger LOG = LoggerFactory.getLogger(McpConnection.class);
    private static final int CONSENT_REQUIRED = -32_006;
    private static final int VISIT_REQUIRED = -32_042;
    private static final Pattern LINK = Pattern.compile("https?://[^\\s\"'<>\\\\]+");

    private final String label;
    private final McpTransport transport;
    private final McpDialect dialect;
    private final McpCalls calls;
    private final Duration timeout;
    private final ReplyRules replies;
    private final boolean foundry;

    McpConnection(String label, McpTransport transport, Duration timeout, ReplyRules replies, boolean foundry) {
        this.label = label;
        this.transport = transport;
        this.timeout = timeout;
        this.replies = replies;
        this.foundry = foundry;
        this.dialect = new McpNegotiation(transport, timeout, this::meter);
        this.calls = new McpCalls(label, timeout);
    }

    ToolTarget target() {
        return transport.target();
    }

    McpCalls calls() {
        return calls;
    }

    Scrubber secrets(Map<String, String> headers) {
        return replies.scrubberFor(headers);
    }

    McpResults results(Map<String, String> headers) {
        return new McpResults(label, secrets(headers));
    }

    /** For requests that change nothing, and whose replies are needed whole. They share one meter. */
    <T> T read(Map<String, String> headers, BiFunction<McpDialect, McpExchange, T> requests)
            throws InterruptedException {
        try {
            return ask(new McpExchange(headers, meter(), Integer.MAX_VALUE, McpExchange.Asker.NOBODY), requests);
        } catch (VisitsRequired refusal) {
            throw new ToolException.NeedsPerson(
                    requireNonNull(refusal.visits().getFirst().link()));
        }
    }

    McpCalls.Progress call(Map<String, String> headers, McpDialect.Call call) throws InterruptedException {
        // An escaped character may count as two, and the result must stay long enough for the agent to see that it is
        // cut.
        int longestString = Math.max(McpExchange.MIN_STRING_LENGTH, 2 * replies.longestResult() + 2);
        return calls.begin(asker -> {
            var exchange = new McpExchange(headers, meter(), longestString, asker);
            return ask(exchange, (spoken, _) -> {
                try {
                    return spoken.callTool(call, exchange);
                } catch (RuntimeException e) {
                    var failure = new McpFailure(e);
                    // A refusal may quote the arguments, so only the model is told of one.
                    if (!failure.isInterrupt() && failure.refusal().isEmpty())
                        LOG.warn("A call to {} failed: {}", label, forLog(fault(failure, exchange)));
                    throw e;
                }
            });
        });
    }

    private ReplyMeter meter() {
        return new ReplyMeter(label, replies.memory(), timeout);
    }

    private <T> T ask(McpExchange exchange, BiFunction<McpDialect, McpExchange, T> request)
            throws InterruptedException {
        try {
            return request.apply(dialect, exchange);
        } catch (RuntimeException e) {
            var failure = new McpFailure(e);
            if (Thread.interrupted() || failure.isInterrupt()) throw new InterruptedException();
            throw fault(failure, exchange);
        } finally {
            exchange.meter().close();
        }
    }

    private ToolException fault(McpFailure failure, McpExchange exchange) {
        Optional<ToolException> known = exchange.meter().refusal().or(() -> failure.find(ToolException.class));
        if (known.isPresent()) return known.get();
        int status = exchange.status().get();
        if (failure.isTimeout() && status < 300) return McpCalls.timedOut(label, timeout);
        return failure.refusal()
                .map(refusal -> refused(refusal, status, exchange.headers()))
                .orElseGet(() -> new ToolException(
                        label + " could not be reached, or broke off (" + failure.reason(status) + ")."));
    }

    private ToolException refused(McpFailure.Refusal refusal, int status, Map<String, String> headers) {
        Scrubber secrets = secrets(headers);
        Matcher link = LINK.matcher(refusal.message() + " " + Json.text(refusal.data()));
        // Only Foundry guarantees that this error code means the call was not made.
        if (foundry && refusal.code() == CONSENT_REQUIRED && link.find())
            return new ToolException.NeedsPerson(secrets.scrub(link.group()));
        JsonNode visits = refusal.data().path("elicitations");
        if (refusal.code() == VISIT_REQUIRED
                && !visits.isEmpty()
                && visits.valueStream().allMatch(visit -> visit.hasNonNull("url")))
            return new VisitsRequired(
                    label,
                    visits.valueStream()
                            .map(visit -> results(headers).request("", visit))
                            .toList());
        return new ToolException(secrets.scrub(label + " refused: " + refusal.message())
                + (status < 400 ? "" : " (HTTP " + status + ")"));
    }

    /** One short line, since the message may hold a server's words. */
    static String forLog(ToolException failure) {
        return Text.shorten(String.valueOf(failure.getMessage()), 500).replaceAll("\\p{Cntrl}", " ");
    }

    void close() {
        calls.close();
        transport.close();
    }
}
