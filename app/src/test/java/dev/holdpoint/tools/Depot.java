package dev.holdpoint.tools;

import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Loopback;
import io.modelcontextprotocol.modern.McpSchema;
import io.modelcontextprotocol.modern.server.McpRequestContext;
import io.modelcontextprotocol.modern.server.McpServer;
import io.modelcontextprotocol.modern.server.McpSyncResponse;
import io.modelcontextprotocol.modern.server.RequestStateCodec;
import io.modelcontextprotocol.modern.server.feature.McpSyncTool;
import io.modelcontextprotocol.modern.server.feature.McpSyncToolRepository;
import io.modelcontextprotocol.modern.server.feature.ToolsFeature;
import io.modelcontextprotocol.modern.server.feature.ToolsPage;
import io.modelcontextprotocol.modern.server.transport.HttpServletMcpTransport;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import org.eclipse.jetty.ee10.servlet.ServletContextHandler;
import org.eclipse.jetty.ee10.servlet.ServletHolder;
import org.eclipse.jetty.server.Server;

/** An MCP server that speaks only 2026-07-28, on the official SDK, which checks every header and {@code _meta}. */
final class Depot implements AutoCloseable {
    /** Longer than the strings that a result keeps. */
    static final String STATE = "opaque-state-" + "s".repeat(50_000);

    static final String IMAGE = "AAAA".repeat(20_000);

    private final int port = Loopback.freePort();
    private final Server jetty = new Server(new InetSocketAddress(InetAddress.getLoopbackAddress(), port));
    private final List<McpSchema.CallToolRequest> calls = new CopyOnWriteArrayList<>();

    Depot() throws Exception {
        List<McpSyncTool> tools = List.of(
                tool("ship", Depot::ship),
                tool(
                        "nag",
                        _ -> McpSchema.InputRequiredResult.builder()
                                .requestState("again")
                                .build()),
                tool("photo", _ -> result("{'type':'image','mimeType':'image/png','data':'" + IMAGE + "'}")));
        McpServer server = McpServer.builder()
                .serverInfo(McpSchema.Implementation.builder("depot", "1").build())
                .requestStateCodec(new RequestStateCodec() {
                    @Override
                    public String seal(McpRequestContext context, String state) {
                        return state;
                    }

                    @Override
                    public String open(McpRequestContext context, String state) {
                        return state;
                    }
                })
                .feature(ToolsFeature.ofSync(new McpSyncToolRepository() {
                    @Override
                    public ToolsPage list(McpRequestContext context, String cursor) {
                        return ToolsPage.of(
                                tools.stream().map(McpSyncTool::definition).toList());
                    }

                    @Override
                    public McpSyncTool find(McpRequestContext context, String name) {
                        return tools.stream()
                                .filter(tool -> tool.definition().name().equals(name))
                                .findFirst()
                                .orElseThrow();
                    }
                }))
                .build();
        var servlet = new ServletHolder(
                HttpServletMcpTransport.builder(server).endpoint("/mcp").build());
        servlet.setAsyncSupported(true);
        var context = new ServletContextHandler();
        context.addServlet(servlet, "/*");
        jetty.setHandler(context);
        jetty.start();
    }

    private McpSyncTool tool(String name, Function<McpSchema.CallToolRequest, McpSchema.CallToolOutcome> work) {
        String schema = "{'type':'object','properties':{'region':{'type':'string','x-mcp-header':'Region'}}}";
        return McpSyncTool.of(
                McpJson.record(Api.json("{'name':'" + name + "','inputSchema':" + schema + "}"), McpSchema.Tool.class),
                (_, call) -> {
                    calls.add(call);
                    return McpSyncResponse.result(work.apply(call));
                });
    }

    private static McpSchema.CallToolOutcome ship(McpSchema.CallToolRequest call) {
        if (call.requestState() != null) return result("{'type':'text','text':'Shipped.'}");
        var form = Api.json("{'type':'object','properties':{'street':{'type':'string'}},'required':['street']}");
        return McpSchema.InputRequiredResult.builder()
                .elicit(
                        "address",
                        McpSchema.ElicitFormRequest.builder("Where to?", McpJson.plain(form))
                                .build())
                .elicitUrl("payment", "Pay the postage.", "https://pay.example.com/1")
                .requestState(STATE)
                .build();
    }

    private static McpSchema.CallToolResult result(String content) {
        return McpJson.record(
                Json.object().set("content", Json.array().add(Api.json(content))), McpSchema.CallToolResult.class);
    }

    String url() {
        return "http://127.0.0.1:" + port + "/mcp";
    }

    List<McpSchema.CallToolRequest> calls() {
        return List.copyOf(calls);
    }

    @Override
    public void close() throws Exception {
        jetty.stop();
    }
}
