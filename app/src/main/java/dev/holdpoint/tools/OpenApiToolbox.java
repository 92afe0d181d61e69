package dev.holdpoint.tools;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Credentials;
import dev.holdpoint.config.Scrubber;
import dev.holdpoint.proxy.HttpClients;
import dev.holdpoint.proxy.Proxies;
import dev.holdpoint.toolagent.ServerTool;
import dev.holdpoint.toolagent.ToolException;
import dev.holdpoint.toolagent.Toolbox;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** Offers the operations of one HTTP API as tools. Every request, redirects included, stays under the base URL. */
public final class OpenApiToolbox implements Toolbox {
    private static final Set<String> IDEMPOTENT = Set.of("GET", "HEAD", "PUT", "DELETE");
    private static final int MAX_REDIRECTS = 5;

    private final String label;
    private final ReplyRules replies;
    private final String baseUrl;
    private final ToolAuth auth;
    private final Duration timeout;
    private final List<ServerTool> tools;
    private final HttpClient client = HttpClients.builder().build();

    /** Offers every one of {@code operations}. {@code shownUrl} stands for the base URL in approvals, and holds no secret. */
    public OpenApiToolbox(
            String label,
            List<Operation> operations,
            URI baseUrl,
            String shownUrl,
            ToolAuth auth,
            ToolPolicy policy,
            ReplyRules replies) {
        this.label = label;
        this.replies = replies;
        this.baseUrl = baseUrl.toString().replaceFirst("/+$", "");
        this.auth = auth;
        this.timeout = policy.timeout();
        this.tools = operations.stream()
                .map(operation -> {
                    ServerTool.Action action =
                            (arguments, key, credentials) -> call(operation, arguments, key, credentials);
                    return new ServerTool(
                            label,
                            operation.spec(),
                            policy.needsApproval(
                                    operation.name(), !operation.method().equals("GET")),
                            IDEMPOTENT.contains(operation.method()),
                            new TargetedAction(
                                    arguments -> OperationRequest.of(operation, arguments)
                                            .target(this.baseUrl, shownUrl),
                                    action));
                })
                .toList();
    }

    @Override
    public List<ServerTool> tools(Credentials credentials) {
        return tools;
    }

    @Override
    public List<String> knownNames() {
        return tools.stream().map(tool -> tool.spec().name()).toList();
    }

    private String call(Operation operation, ObjectNode arguments, String key, Credentials credentials)
            throws InterruptedException {
        OperationRequest planned = OperationRequest.of(operation, arguments);
        Map<String, String> headers = auth.headers(credentials);
        HttpRequest.Builder request = planned.at(baseUrl, key, headers);
        Scrubber secrets = replies.scrubberFor(headers);
        var meter = new ReplyMeter(label, replies.memory(), timeout);
        var reply = new FutureTask<>(() -> follow(request, meter));
        Thread.startVirtualThread(reply);
        try (meter) {
            return secrets.scrub(reply.get(timeout.toMillis(), TimeUnit.MILLISECONDS));
        } catch (TimeoutException e) {
            throw new ToolException(
                    "The API did not answer in " + timeout.toMillis() + " ms. The call may or may not have happened.");
        } catch (ExecutionException e) {
            Throwable cause = requireNonNullElse(e.getCause(), e);
            throw new ToolException(
                    cause instanceof ToolException
                            ? secrets.scrub(String.valueOf(cause.getMessage()))
                            : "The API could not be reached, or broke off ("
                                    + cause.getClass().getSimpleName() + ").");
        } finally {
            reply.cancel(true);
        }
    }

    private String follow(HttpRequest.Builder request, ReplyMeter meter) throws IOException, InterruptedException {
        Proxies.authorize(request, request.build().uri());
        for (int redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
            HttpResponse<InputStream> response =
                    client.send(request.build(), HttpResponse.BodyHandlers.ofInputStream());
            int status = response.statusCode();
            Optional<String> location =
                    response.headers().firstValue("Location").filter(_ -> status / 100 == 3);
            try (InputStream body = response.body()) {
                if (location.isEmpty()) {
                    String text = new ApiReply(response.headers(), meter, replies.longestResult()).read(body);
                    if (status / 100 != 2) throw new ToolException("The API answered " + status + ". " + text);
                    return text.isBlank() ? "The API answered " + status + "." : text;
                }
            }
            URI next = response.uri().resolve(location.get()).normalize();
            if (!(next + "/").replaceFirst("[?#]", "/").startsWith(baseUrl + "/")
                    || List.of(next.getPath().split("/", -1)).contains("..")) {
                throw new ToolException("The API redirected outside its base_url, which was not followed.");
            }
            request.uri(next);
            if (status == 303) request.GET();
            else if (status != 307
                    && status != 308
                    && !response.request().method().equals("GET")) {
                // Following with a GET would report success for a write that never happened.
                throw new ToolException("The API answered " + status + ", a redirect that is followed only for GET.");
            }
        }
        throw new ToolException("The API redirected more than " + MAX_REDIRECTS + " times.");
    }
}
