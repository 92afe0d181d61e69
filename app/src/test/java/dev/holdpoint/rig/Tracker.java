package dev.holdpoint.rig;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import io.modelcontextprotocol.server.McpServer;
import io.modelcontextprotocol.server.McpServerFeatures;
import io.modelcontextprotocol.server.McpSyncServer;
import io.modelcontextprotocol.server.transport.HttpServletStreamableServerTransportProvider;
import io.modelcontextprotocol.spec.McpError;
import io.modelcontextprotocol.spec.McpSchema;
import jakarta.servlet.ReadListener;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletInputStream;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import jakarta.servlet.http.HttpServletResponse;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Collectors;
import org.eclipse.jetty.ee10.servlet.ServletContextHandler;
import org.eclipse.jetty.ee10.servlet.ServletHolder;
import org.eclipse.jetty.server.Server;

/** An MCP server on the official SDK. That SDK lists every tool at once, so the list is cut into pages in front of it. */
public final class Tracker implements AutoCloseable {
    public static final String CONSENT_LINK = "https://consent.example.com/login?state=a1";
    public static final String ODD_NAME = "search.issues/by text " + "x".repeat(60);
    private static final int PAGE = 3;

    public record Request(String method, String address, Map<String, String> headers) {}

    private final int port;
    private final Server jetty;
    private final List<Request> requests = new CopyOnWriteArrayList<>();
    private final List<String> calls = new CopyOnWriteArrayList<>();
    private final CountDownLatch released = new CountDownLatch(1);
    private final String path;
    private volatile HttpServletStreamableServerTransportProvider transport;
    private volatile McpSyncServer server;
    private volatile boolean consented;

    public Tracker(String path) {
        this(path, Loopback.freePort());
    }

    public Tracker(String path, int port) {
        this.port = port;
        this.jetty = new Server(new InetSocketAddress(InetAddress.getLoopbackAddress(), port));
        this.path = path;
    }

    public Tracker start() {
        forgetSessions();
        var front = new ServletHolder(new HttpServlet() {
            @Override
            protected void service(HttpServletRequest request, HttpServletResponse response)
                    throws IOException, ServletException {
                take(request, response);
            }
        });
        front.setAsyncSupported(true);
        var context = new ServletContextHandler();
        context.addServlet(front, "/*");
        jetty.setHandler(context);
        try {
            jetty.start();
        } catch (Exception e) {
            throw new AssertionError(e);
        }
        return this;
    }

    /** As a restart would. A call whose id starts with "slow" waits for {@link #release}. */
    public void forgetSessions() {
        transport = HttpServletStreamableServerTransportProvider.builder()
                .mcpEndpoint(path)
                .build();
        server = McpServer.sync(transport)
                .serverInfo("tracker", "1")
                .strictToolNameValidation(false)
                .capabilities(
                        McpSchema.ServerCapabilities.builder().tools(false).build())
                .toolCall(
                        tool("get_issue")
                                .annotations(McpSchema.ToolAnnotations.builder()
                                        .readOnlyHint(true)
                                        .build())
                                .build(),
                        (_, call) -> done(call, "open"))
                .toolCall(tool("close_issue").build(), (_, call) -> done(call, "closed"))
                .toolCall(tool("dump").build(), (_, call) -> done(call, "z".repeat(50_000)))
                .toolCall(
                        tool("broken").build(),
                        (_, _) -> McpSchema.CallToolResult.builder()
                                .addTextContent("No good: "
                                        + requests.getLast().headers().get("authorization"))
                                .isError(true)
                                .build())
                .toolCall(tool(ODD_NAME).build(), (_, call) -> done(call, "found"))
                .toolCall(tool("web_search").meta(approval("never")).build(), (_, call) -> done(call, "searched"))
                .toolCall(tool("send_mail").meta(approval("always")).build(), (_, call) -> done(call, "sent"))
                .toolCall(tool("calendar").meta(approval("never")).build(), (_, call) -> {
                    if (consented) return done(call, "free");
                    throw McpError.builder(-32_006)
                            .message("User consent is required. Please visit: " + CONSENT_LINK)
                            .build();
                })
                .build();
    }

    /** Adds the tool {@code assign}, which asks in the middle of its call who is to have the issue. */
    public Tracker withAskingTool() {
        var form = McpSchema.ElicitFormRequest.builder(
                        "Who takes it?",
                        Map.of(
                                "type",
                                "object",
                                "properties",
                                Map.of("who", Map.of("type", "string")),
                                "required",
                                List.of("who")))
                .build();
        server.addTool(new McpServerFeatures.SyncToolSpecification(
                tool("assign").build(), (exchange, call) -> {
                    calls.add("assign " + call.arguments().get("id"));
                    McpSchema.ElicitResult answer = exchange.createElicitation(form);
                    return McpSchema.CallToolResult.builder()
                            .addTextContent(answer.action() + " " + answer.content())
                            .build();
                }));
        return this;
    }

    private static McpSchema.Tool.Builder tool(String name) {
        return McpSchema.Tool.builder(name, Map.of("type", "object"));
    }

    private static Map<String, Object> approval(String when) {
        return Map.of("tool_configuration", Map.of("require_approval", when));
    }

    private McpSchema.CallToolResult done(McpSchema.CallToolRequest call, String result) {
        String id = String.valueOf(call.arguments().get("id"));
        calls.add(call.name() + " " + id);
        try {
            if (id.startsWith("slow")) released.await();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        return McpSchema.CallToolResult.builder()
                .addTextContent(id + " " + result)
                .build();
    }

    private void take(HttpServletRequest request, HttpServletResponse response) throws IOException, ServletException {
        byte[] body = request.getInputStream().readAllBytes();
        JsonNode rpc = Json.parse(new String(body, UTF_8)).orElseGet(Json::object);
        if (rpc.has("method"))
            requests.add(new Request(
                    rpc.get("method").asText(),
                    request.getRequestURI() + "?" + request.getQueryString(),
                    Collections.list(request.getHeaderNames()).stream()
                            .collect(Collectors.toMap(name -> name.toLowerCase(Locale.ROOT), request::getHeader))));
        if (!rpc.path("method").asText().equals("tools/list")) {
            transport.service(new Reread(request, body), response);
            return;
        }
        int from = rpc.at("/params/cursor").asInt(0);
        List<McpSchema.Tool> all = server.listTools();
        ObjectNode reply = Json.object().put("jsonrpc", "2.0").set("id", rpc.get("id"));
        ObjectNode page = reply.putObject("result");
        page.set(
                "tools",
                new ObjectMapper()
                        .valueToTree(all.stream().skip(from).limit(PAGE).toList()));
        if (from + PAGE < all.size()) page.put("nextCursor", "" + (from + PAGE));
        response.setContentType("application/json");
        response.getOutputStream().write(Json.bytes(reply));
    }

    private static final class Reread extends HttpServletRequestWrapper {
        private final ByteArrayInputStream body;

        Reread(HttpServletRequest request, byte[] body) {
            super(request);
            this.body = new ByteArrayInputStream(body);
        }

        @Override
        @SuppressWarnings("InputStreamSlowMultibyteRead")
        public ServletInputStream getInputStream() {
            return new ServletInputStream() {
                @Override
                public int read() {
                    return body.read();
                }

                @Override
                public boolean isFinished() {
                    return body.available() == 0;
                }

                @Override
                public boolean isReady() {
                    return true;
                }

                @Override
                public void setReadListener(ReadListener listener) {
                    throw new UnsupportedOperationException();
                }
            };
        }
    }

    public String origin() {
        return "http://127.0.0.1:" + port;
    }

    public String url() {
        return origin() + path;
    }

    public List<Request> requests() {
        return List.copyOf(requests);
    }

    /** Those that have begun, each as its tool's name and its argument {@code id}. */
    public List<String> calls() {
        return List.copyOf(calls);
    }

    public void release() {
        released.countDown();
    }

    public void consent() {
        consented = true;
    }

    @Override
    public void close() throws Exception {
        release();
        jetty.stop();
    }
}
