/** Provides tools from MCP servers and OpenAPI documents, at addresses that only an operator's agent file sets. Internal. */
@NullMarked
package dev.holdpoint.tools;

import org.jspecify.annotations.NullMarked;
