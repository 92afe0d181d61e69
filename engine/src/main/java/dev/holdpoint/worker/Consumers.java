package dev.holdpoint.worker;

/** Where the entries of a thread's outbox go. */
public record Consumers(NoticeSender webhook, ChatSender chats, AuditSink audit) {
    /** Drops everything but the webhook's notices. */
    public static Consumers of(NoticeSender webhook) {
        return new Consumers(webhook, ChatSender.NONE, _ -> {});
    }
}
