package dev.holdpoint.http;

import dev.holdpoint.api.Text;
import dev.holdpoint.auth.SignIn;
import dev.holdpoint.budget.RequestMemory;
import dev.holdpoint.config.HttpSettings;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.VisitorView;
import io.javalin.Javalin;
import io.javalin.compression.CompressionStrategy;
import io.javalin.config.JavalinConfig;
import io.javalin.http.Context;
import io.javalin.http.HttpResponseException;
import jakarta.servlet.DispatcherType;
import java.time.Duration;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.ServerConnector;

/** Serves the protocols' routes, each request on a virtual thread. */
public final class WebServer {
    private static final Duration IDLE_TIMEOUT = Duration.ofSeconds(75);
    private static final int OUTPUT_BUFFER = 4_096;
    private static final int ACCEPT_QUEUE_SIZE = 8_192;

    private final List<Protocol> protocols;
    private final HttpSettings settings;
    private final Origins origins;
    private final Optional<Hosts> hosts;
    private final SignIn signIn;
    private final RequestMemory memory;
    private final Runnable beforeReplyEnds;
    private final String platform;
    private final ActiveRequests active = new ActiveRequests();
    private final Sockets sockets;
    private final Javalin javalin;

    public WebServer(
            HttpSettings settings,
            SignIn signIn,
            String version,
            List<Protocol> protocols,
            RequestMemory memory,
            Runnable beforeReplyEnds) {
        this.memory = memory;
        this.beforeReplyEnds = beforeReplyEnds;
        this.signIn = signIn;
        this.hosts = signIn.isOpen() && settings.host().isLoopbackAddress()
                ? Optional.of(new Hosts(settings.publicUrl()))
                : Optional.empty();
        this.platform = "holdpoint/" + version + " (java/" + Runtime.version().feature() + ")";
        this.protocols = protocols;
        this.settings = settings;
        this.origins = new Origins(settings.origins(), settings.publicUrl());
        this.sockets = new Sockets(active, memory, settings.heartbeat(), IDLE_TIMEOUT, beforeReplyEnds);
        this.javalin = Javalin.create(config -> {
            listen(config, settings);
            route(config);
        });
    }

    private static void listen(JavalinConfig config, HttpSettings settings) {
        config.concurrency.useVirtualThreads = true;
        config.startup.showJavalinBanner = false;
        config.startup.showOldJavalinVersionWarning = false;
        config.startup.startupWatcherEnabled = false;
        config.http.compressionStrategy = CompressionStrategy.NONE;
        config.http.prefer405over404 = true;
        config.jetty.modifyServletContextHandler(
                handler -> handler.addFilter(new PlainUpgrades(), "/*", EnumSet.of(DispatcherType.REQUEST)));
        config.jetty.addConnector((server, http) -> {
            // By default, each of these buffers takes tens of kilobytes for as long as a connection or a stream is
            // open.
            http.setHeaderCacheSize(0);
            http.setOutputBufferSize(OUTPUT_BUFFER);
            http.setOutputAggregationSize(0);
            var connector = new ServerConnector(server, new HttpConnectionFactory(http));
            connector.setHost(settings.host().getHostAddress());
            connector.setPort(settings.port());
            connector.setIdleTimeout(IDLE_TIMEOUT.toMillis());
            connector.setAcceptQueueSize(ACCEPT_QUEUE_SIZE);
            return connector;
        });
    }

    private void route(JavalinConfig config) {
        config.routes.before(context -> {
            context.header("X-Content-Type-Options", "nosniff")
                    .header("x-platform-server", platform)
                    .header(RequestIds.HEADER, RequestIds.of(context));
            hosts.ifPresent(allowed -> allowed.check(context));
            if (origins.check(context)) context.skipRemainingHandlers();
        });
        for (Protocol protocol : protocols) {
            for (Route route : protocol.routes()) {
                config.routes.addHttpHandler(
                        route.method(), route.path(), context -> serve(context, route, protocol.errors()));
            }
        }
        config.routes.exception(RequestException.class, (error, context) -> {
            ErrorFormat errors = errorsFor(context);
            sendError(context, new RequestContext(context, settings, memory), errors, errors.statusOf(error), error);
        });
        config.routes.exception(HttpResponseException.class, (unrouted, context) -> {
            var error = new RequestException(
                    RequestException.Kind.NOT_FOUND,
                    "no_route",
                    "",
                    "There is no route " + context.method() + " " + Text.shorten(context.path(), 200)
                            + ". /docs lists the routes.");
            sendError(
                    context,
                    new RequestContext(context, settings, memory),
                    errorsFor(context),
                    unrouted.getStatus(),
                    error);
        });
    }

    private void serve(Context context, Route route, ErrorFormat errors) {
        var request = new RequestContext(context, settings, memory);
        active.serve(
                route,
                errors,
                () -> {
                    String caller = "";
                    if (route.audience() != Route.Audience.ANYONE) {
                        request.signIn(signIn, route.audience());
                        request.beforeReplyEnds(beforeReplyEnds);
                        request.onUpgrade(
                                handler -> sockets.upgrade(context, request.handshake(route, errors), handler));
                        caller = request.caller().owner().principal();
                    }
                    var _ = memory.scope(caller, () -> {
                        route.action().serve(request);
                        return true;
                    });
                },
                (status, error) -> sendError(context, request, errors, status, error));
    }

    /** For a request that matched no route: the error format of the protocol with the same first path segment. */
    private ErrorFormat errorsFor(Context context) {
        String root = rootOf(context.path());
        return protocols.stream()
                .filter(protocol -> protocol.routes().stream()
                        .anyMatch(route -> rootOf(route.path()).equals(root)))
                .map(Protocol::errors)
                .findFirst()
                .orElseGet(DetailErrors::new);
    }

    private static String rootOf(String path) {
        int end = path.indexOf('/', 1);
        return end < 0 ? path : path.substring(0, end);
    }

    private void sendError(
            Context context, RequestContext request, ErrorFormat errors, int status, RequestException error) {
        if (context.res().isCommitted()) return;
        // OpenAI's SDKs retry these statuses, and the repeated message could then answer a later question.
        if (status == 409 || status == 502) request.setHeader("x-should-retry", "false");
        if (status == 429 || status == 503) request.setHeader("Retry-After", ErrorFormat.retryAfter(error));
        if (status == 401) request.setHeader("WWW-Authenticate", errors.challenge(request));
        RequestException told = signIn.isVisit(request::header) ? VisitorView.error(error) : error;
        context.status(status).contentType("application/json").result(Json.bytes(errors.body(request, status, told)));
    }

    /** Returns the port. */
    public int start() {
        return javalin.start().port();
    }

    /** Gives requests a moment to finish, then interrupts those that are still waiting for a run. */
    public void stop() throws InterruptedException {
        sockets.beginToStop();
        active.stop();
        sockets.closeAll();
        javalin.stop();
    }
}
