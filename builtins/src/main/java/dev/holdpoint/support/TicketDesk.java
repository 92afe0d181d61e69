package dev.holdpoint.support;

/** The external system that receives tickets. They are also stored with their run. */
@FunctionalInterface
public interface TicketDesk {
    TicketDesk NONE = (_, _) -> {};

    /** Must be idempotent: it may be called again with the same key and ticket. */
    void submit(String key, Ticket ticket) throws InterruptedException;
}
