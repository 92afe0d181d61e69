/** Serves MCP over streamable HTTP. An agent is a tool, a call is a run, and a question is an elicitation. Internal. */
@NullMarked
package dev.holdpoint.http.mcp;

import org.jspecify.annotations.NullMarked;
