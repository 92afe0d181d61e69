package dev.holdpoint.thread;

/** The turn that an idempotency key started, and a digest of the request that carried the key. */
public record Receipt(String fingerprint, int turn) {}
