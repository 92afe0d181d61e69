package dev.holdpoint.http;

import dev.holdpoint.api.Text;
import dev.holdpoint.auth.SignIn;
import dev.holdpoint.budget.RequestMemory;
import dev.holdpoint.config.HttpSettings;
import dev.holdpoint.json.Json;
import dev.holdpoint.report.StackTraces;
import dev.holdpoint.thread.DamagedThreadException;
import dev.holdpoint.thread.RequestException;
import io.javalin.Javalin;
import io.javalin.compression.CompressionStrategy;
import io.javalin.config.JavalinConfig;
import io.javalin.http.Context;
import io.javalin.http.HttpResponseException;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.ServerConnector;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Serves the protocols' routes, each request on a virtual thread. */
public final class WebServer {
    private static final Logger LOG = LoggerFactory.getLogger(WebServer.class);
    private static final Duration IDLE_TIMEOUT = Duration.ofSeconds(75);
    private static final Duration SHUTDOWN_GRACE = Duration.ofSeconds(1);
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
    private final Set<Thread> serving = ConcurrentHashMap.newKeySet();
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
        config.routes.exception(
                RequestException.class,
                (error, context) ->
                        reject(context, new RequestContext(context, settings, memory), errorsFor(context), error));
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
        serving.add(Thread.currentThread());
        try {
            String caller = "";
            if (route.audience() != Route.Audience.ANYONE) {
                request.signIn(signIn, route.audience());
                request.beforeReplyEnds(beforeReplyEnds);
                caller = request.caller().owner().principal();
            }
            var _ = memory.scope(caller, () -> {
                route.action().serve(request);
                return true;
            });
        } catch (RequestException error) {
            reject(context, request, errors, error);
        } catch (InterruptedException e) {
            reject(context, request, errors, RequestException.leftRunning());
        } catch (IOException clientHasGone) {
            // The client has disconnected, so no error can be sent.
        } catch (DamagedThreadException damage) {
            sendError(
                    context,
                    request,
                    errors,
                    500,
                    RequestException.unavailable("thread_damaged", damage.getMessage() + " It can be deleted."));
        } catch (Exception e) {
            LOG.error("{} {} failed: {}", route.method(), route.path(), StackTraces.withoutMessages(e));
            sendError(
                    context,
                    request,
                    errors,
                    500,
                    RequestException.unavailable("server_error", "The server failed. Its log has the cause."));
        } finally {
            serving.remove(Thread.currentThread());
        }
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

    private static void reject(Context context, RequestContext request, ErrorFormat errors, RequestException error) {
        int status = switch (error.kind()) {
            case INVALID -> errors.invalidStatus();
            case UNSUPPORTED -> 400;
            case UNAUTHENTICATED -> 401;
            case FORBIDDEN -> 403;
            case NOT_FOUND -> 404;
            case CONFLICT -> 409;
            case TOO_LARGE -> 413;
            case TOO_OFTEN -> 429;
            case RUN_FAILED -> 502;
            case UNAVAILABLE -> 503;
        };
        // OpenAI's SDKs retry these statuses, and the repeated message could then answer a later question.
        if (status == 409 || status == 502) request.setHeader("x-should-retry", "false");
        if (status == 429 || status == 503)
            request.setHeader("Retry-After", Long.toString(error.retryAfter().toSeconds() + 1));
        if (status == 401) request.setHeader("WWW-Authenticate", errors.challenge(request));
        sendError(context, request, errors, status, error);
    }

    private static void sendError(
            Context context, RequestContext request, ErrorFormat errors, int status, RequestException error) {
        if (context.res().isCommitted()) return;
        context.status(status).contentType("application/json").result(Json.bytes(errors.body(request, status, error)));
    }

    /** Returns the port. */
    public int start() {
        return javalin.start().port();
    }

    /** Gives requests a moment to finish, then interrupts those that are still waiting for a run. */
    public void stop() throws InterruptedException {
        awaitIdle();
        serving.forEach(Thread::interrupt);
        awaitIdle();
        javalin.stop();
    }

    private void awaitIdle() throws InterruptedException {
        long deadline = System.nanoTime() + SHUTDOWN_GRACE.toNanos();
        do {
            Thread.sleep(20);
        } while (!serving.isEmpty() && System.nanoTime() - deadline < 0);
    }
}
