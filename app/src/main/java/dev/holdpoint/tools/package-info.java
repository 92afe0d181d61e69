/** Internal. Tools from MCP servers and OpenAPI documents. Only an operator's file gives their addresses. */
@NullMarked
package dev.holdpoint.tools;

import org.jspecify.annotations.NullMarked;
