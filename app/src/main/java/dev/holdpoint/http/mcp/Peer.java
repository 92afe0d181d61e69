package dev.holdpoint.http.mcp;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A client's version, and the modes of elicitation that it has declared. */
record Peer(Revision revision, boolean showsForms, boolean opensUrls) {
    private static final Pattern SESSION_ID = Pattern.compile("([\\d-]{10})\\.(f?)(u?)\\.[\\p{XDigit}-]{36}");

    static Peer of(Revision revision, JsonNode capabilities) {
        JsonNode elicitation = capabilities.path("elicitation");
        boolean urls = revision != Revision.V2025_06_18 && elicitation.hasNonNull("url");
        return new Peer(revision, elicitation.isObject() && (elicitation.hasNonNull("form") || !urls), urls);
    }

    static Optional<Peer> ofSession(String id) {
        Matcher parts = SESSION_ID.matcher(id);
        if (!parts.matches()) return Optional.empty();
        return Revision.named(parts.group(1))
                .filter(Revision::hasHandshake)
                .map(revision -> new Peer(
                        revision, !parts.group(2).isEmpty(), !parts.group(3).isEmpty()));
    }

    /** The id holds all that {@code initialize} said, so no replica keeps a session. It grants nothing, and needs no signature. */
    String newSessionId() {
        return revision.label() + "." + (showsForms ? "f" : "") + (opensUrls ? "u" : "") + "." + UUID.randomUUID();
    }
}
