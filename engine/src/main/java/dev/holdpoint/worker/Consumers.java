package dev.holdpoint.worker;

/** Where the entries of a thread's outbox go. */
public record Consumers(NoticeSender webhook, ChatSender chats, AuditSink audit) {}
