package dev.holdpoint.thread;

import org.jspecify.annotations.Nullable;

/**
 * The right to write a running turn's progress.
 *
 * @param holder the replica, or null while the turn is unclaimed
 * @param epoch a fencing token: it increases with each claim, and every write must carry it
 * @param batches how many of the holder's batches are applied, so that a resent batch is applied only once
 * @param takeovers consecutive takeovers from dead holders with no progress between them
 */
public record Lease(@Nullable String holder, int epoch, long until, int batches, int takeovers) {
    public static Lease heldBy(String holder, long until) {
        return new Lease(holder, 1, until, 0, 0);
    }

    public static Lease unclaimed(long now) {
        return new Lease(null, 0, now, 0, 0);
    }
}
