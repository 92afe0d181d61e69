package dev.holdpoint.http.mcp;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.holdpoint.http.JsonField;
import dev.holdpoint.http.JsonRpc;
import java.util.Base64;
import java.util.Optional;
import java.util.function.Function;

/** Reads a client's version and capabilities from one request, and checks the headers that mirror its body. */
record PeerDecoder(Function<String, Optional<String>> headers) {
    static final String SESSION_HEADER = "Mcp-Session-Id";
    private static final String VERSION_HEADER = "MCP-Protocol-Version";
    private static final String VERSION = "io.modelcontextprotocol/protocolVersion";
    private static final String CAPABILITIES = "io.modelcontextprotocol/clientCapabilities";

    Peer ofRequest(String method, JsonField params) {
        if (method.equals("initialize")) {
            Revision agreed = Revision.named(params.get("protocolVersion").text())
                    .filter(Revision::hasHandshake)
                    .orElse(Revision.V2025_11_25);
            return Peer.of(agreed, params.get("capabilities").json());
        }
        JsonField meta = params.get("_meta");
        boolean selfContained = meta.get(VERSION).isGiven()
                || method.equals("server/discover")
                || headers.apply(VERSION_HEADER).equals(Optional.of(Revision.V2026_07_28.label()));
        if (!selfContained) return ofSession();
        String version = meta.get(VERSION).text();
        requireHeader(VERSION_HEADER, "the version in _meta", version);
        Revision revision = Revision.named(version).orElseThrow(() -> McpError.unsupportedVersion(version));
        if (revision.hasHandshake()) return ofSession();
        requireHeader("Mcp-Method", "method", method);
        if (method.equals("tools/call"))
            requireHeader("Mcp-Name", "params.name", params.get("name").text());
        return Peer.of(revision, meta.get(CAPABILITIES).object());
    }

    /** A client with no session has declared nothing, so it is never asked. */
    Peer ofSession() {
        Revision revision = headers.apply(VERSION_HEADER)
                .map(version -> Revision.named(version).orElseThrow(() -> McpError.unsupportedVersion(version)))
                .filter(Revision::hasHandshake)
                .orElse(Revision.V2025_06_18);
        return headers.apply(SESSION_HEADER)
                .map(id -> Peer.ofSession(id)
                        .orElseThrow(() -> new McpError(
                                404, JsonRpc.INVALID_REQUEST, "There is no such session. Send initialize again.")))
                .orElseGet(() -> new Peer(revision, false, false));
    }

    private void requireHeader(String header, String field, String value) {
        String encoded = "=?base64?" + Base64.getEncoder().encodeToString(value.getBytes(UTF_8)) + "?=";
        if (headers.apply(header)
                .filter(given -> given.equals(value) || (header.equals("Mcp-Name") && given.equals(encoded)))
                .isEmpty()) throw McpError.headerMismatch(header, field);
    }
}
