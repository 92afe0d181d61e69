package dev.holdpoint.support;

/** Where tickets go, besides being stored with their run. */
@FunctionalInterface
public interface TicketDesk {
    TicketDesk NONE = (_, _) -> {};

    /** May be called again with the same key and ticket, which must then count once. */
    void submit(String key, Ticket ticket) throws InterruptedException;
}
