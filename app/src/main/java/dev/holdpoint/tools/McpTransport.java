package dev.holdpoint.tools;

import dev.holdpoint.toolagent.ToolTarget;
import io.modelcontextprotocol.modern.client.transport.McpClientTransport;

/** The way to one MCP server, in either era. Nothing is opened or started before the first request. */
interface McpTransport {
    ToolTarget target();

    /** For 2025-11-25 and earlier. */
    McpDialect classic();

    /** Carries one exchange of 2026-07-28. */
    McpClientTransport modern(McpExchange exchange);

    void close();
}
