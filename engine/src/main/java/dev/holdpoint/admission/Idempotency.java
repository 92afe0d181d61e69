package dev.holdpoint.admission;

/**
 * A caller's promise that requests with the same key are one request.
 *
 * @param fingerprint a digest of the route and the body
 */
public record Idempotency(String key, String fingerprint) {}
