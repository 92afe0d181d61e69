package dev.holdpoint.tools;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.toolagent.ToolException;
import java.time.Duration;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Speaks the era that a server does. It probes with {@code server/discover}, and keeps the verdict until that fails. */
final class McpNegotiation implements McpDialect {
    private static final Duration PROBE = Duration.ofSeconds(5);
    private static final int UNSUPPORTED_VERSION = -32_022;
    private static final Set<Integer> MODERN_ERRORS = Set.of(-32_020, -32_021, UNSUPPORTED_VERSION);

    private final McpTransport transport;
    private final ModernMcp modern;
    private final Supplier<ReplyMeter> meters;
    private volatile @Nullable McpDialect verdict;

    McpNegotiation(McpTransport transport, Duration timeout, Supplier<ReplyMeter> meters) {
        this.transport = transport;
        this.modern = new ModernMcp(transport, timeout);
        this.meters = meters;
    }

    @Override
    public JsonNode listTools(@Nullable String cursor, McpExchange exchange) {
        return ask(exchange, true, dialect -> dialect.listTools(cursor, exchange));
    }

    @Override
    public JsonNode callTool(Call call, McpExchange exchange) {
        return ask(exchange, false, dialect -> {
            if (call.continuation().isEmpty() || dialect instanceof ModernMcp) return dialect.callTool(call, exchange);
            // An old server would ignore the continuation, and begin the call anew. A slow one may only have missed the
            // short probe.
            if (!isModern(exchange, modern.timeout()))
                throw new ToolException("The server no longer speaks MCP " + ModernMcp.VERSION
                        + ", so the call was not continued. Part of it may have happened.");
            return modern.callTool(call, exchange);
        });
    }

    /** Sends a request again only if the server turns out to be of the other era, and the first cannot have had an effect. */
    private JsonNode ask(McpExchange exchange, boolean readOnly, Function<McpDialect, JsonNode> request) {
        McpDialect known = verdict;
        McpDialect first = known == null ? probe(exchange) : known;
        try {
            return request.apply(first);
        } catch (RuntimeException e) {
            var failure = new McpFailure(e);
            if (failure.isInterrupt()
                    || failure.isTimeout()
                    || exchange.meter().refusal().isPresent()) throw e;
            // The SDK's classic client reports a refused version only as its status.
            boolean turnedAway = exchange.status().get() == 400
                    || failure.refusal()
                            .filter(refusal -> refusal.code() == UNSUPPORTED_VERSION)
                            .isPresent();
            boolean harmless = readOnly || (turnedAway && !exchange.begun().get());
            if (harmless || failure.refusal().isEmpty()) verdict = null;
            if (!harmless) throw e;
            McpDialect second = probe(exchange);
            if (!second.equals(first)) return request.apply(second);
            verdict = null;
            throw e;
        }
    }

    private McpDialect probe(McpExchange exchange) {
        McpDialect found = isModern(exchange, PROBE.compareTo(modern.timeout()) < 0 ? PROBE : modern.timeout())
                ? modern
                : transport.classic();
        verdict = found;
        return found;
    }

    /** Old servers meet an unknown method with any status, with silence or by dying, so the handshake gets its chance. */
    private boolean isModern(McpExchange exchange, Duration timeout) {
        try (ReplyMeter meter = meters.get()) {
            var probe =
                    new McpExchange(exchange.headers(), meter, McpExchange.MIN_STRING_LENGTH, McpExchange.Asker.NOBODY);
            try {
                return modern.isOffered(probe, timeout);
            } catch (RuntimeException e) {
                var failure = new McpFailure(e);
                if (failure.isInterrupt()
                        || failure.foundNoServer()
                        || probe.status().get() == 401) {
                    exchange.status().set(probe.status().get());
                    throw e;
                }
                return failure.refusal()
                        .filter(refusal -> MODERN_ERRORS.contains(refusal.code()) && !namesOldVersion(refusal))
                        .isPresent();
            }
        }
    }

    private static boolean namesOldVersion(McpFailure.Refusal refusal) {
        return refusal.data()
                .path("supported")
                .valueStream()
                .anyMatch(version -> version.asText().compareTo(ModernMcp.VERSION) < 0);
    }
}
